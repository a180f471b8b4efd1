"""Turn a file into text, whatever saved it."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from covey.planning.errors import InputError

MAX_BYTES = 100_000_000

BYTE_ORDER_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
ZIP = b"PK\x03\x04"
NOT_TEXT = {
    ZIP: "a workbook or a zip archive, where text is needed. Save it as text, or unpack it",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook, or one with a password. Save it as .xlsx with none, or as CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it",
    b"\xfd7zXZ": "compressed with xz. Unpack it",
    b"\x00\x00\x27\x0a": "a shapefile. Export the layer as GeoJSON",
    b"SQLite format 3": "a GeoPackage or a database. Export the layer as GeoJSON",
    b"{\\rtf": "rich text. Save it as plain text",
    b"%PDF": "a PDF. Save its table as CSV",
}
CHUNK = 1 << 20


def read_text(path: Path, remarks: list[str]) -> str:
    return decoded(str(path), read_bytes(path), remarks)


def decoded(
    name: str, content: bytes, remarks: list[str], encoding: str | None = None, cure: str = "Save it as UTF-8"
) -> str:
    """The text, with plain line ends. `encoding` is for a file that is not Unicode; a guess at it is remarked on."""
    for start, what in NOT_TEXT.items():
        if content.startswith(start):
            raise InputError(f"{name}: this is {what}.")
    try:
        text = content.decode(marked := _marked_encoding(content) or "utf-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        fault = f"{name}, line {line}: byte 0x{content[error.start]:02x} is not {marked.upper()}"
        legacy = None if _marked_encoding(content) else _in_code_page(content, encoding)
        if legacy is None:
            reason = f"nor is the file {encoding}" if encoding else "and the file's encoding is unknown"
            raise InputError(f"{fault}, {reason}. {cure}.") from None
        if not encoding:
            remarks.append(f"{fault}, so the encoding is taken to be Windows-1252. If names look wrong: {cure}.")
        text = legacy
    text = text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError(f"{name}: the file is empty. Save or export it again.")
    return _without_code_fence(text)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            size = path.stat().st_size  # of a pipe it is 0
            content = file.read(MAX_BYTES + 1) if size <= MAX_BYTES else b""
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot read it: {reason}. Check the path.") from None
    if max(size, len(content)) > MAX_BYTES:
        raise InputError(f"{path}: the file is over the limit of {MAX_BYTES // 10**6} MB. Remove what is not needed.")
    return content


def count_keys(path: Path, *keys: str) -> list[int]:
    """About how often each JSON key stands in a large file, and never more: a way to refuse it in little memory."""
    patterns, counts = [re.compile(rb'"%s"\s*:' % key.encode()) for key in keys], [0] * len(keys)
    with suppress(OSError, ValueError):  # reading it will say why
        if CHUNK < path.stat().st_size <= MAX_BYTES:
            with path.open("rb") as file:
                while chunk := file.read(CHUNK).replace(b"\0", b""):  # UTF-16 too
                    counts = [count + len(key.findall(chunk)) for count, key in zip(counts, patterns, strict=True)]
    return counts


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark shows in the zero byte beside each ASCII letter.
    if re.match(rb"([^\0]\0){2}", content):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){2}", content) else None


def _in_code_page(content: bytes, encoding: str | None) -> str | None:
    try:
        return content.decode(encoding or "cp1252") if encoding or _looks_western(content) else None
    except (UnicodeError, LookupError):
        return None


def _looks_western(content: bytes) -> bool:
    """Western text has an accent here and there. Other scripts have runs of high bytes, and so has UTF-8."""
    other_script = rb"[\x80-\xff]{3}|[\xc2-\xdf][\x80-\x9f\xa1-\xbf]|(?<![A-Za-z])[\x80-\xff]{2}(?![A-Za-z])|\x00"
    return not re.search(other_script, content)


def _without_code_fence(text: str) -> str:
    """Text copied from a README or a chat may keep its fence. Line numbers stay as they are."""
    if text.startswith("```") and text.rstrip().endswith("\n```"):
        return text[text.index("\n") : text.rindex("```")]
    return text
