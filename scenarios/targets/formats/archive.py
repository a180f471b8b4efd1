"""Unpack a workbook or a KMZ file, in bounded time and memory."""

import io
import re
import zlib
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from covey.planning.errors import InputError
from covey.scenarios.reading.text import MAX_BYTES

MAX_MEMBERS = 10_000
MAX_RATIO = 100  # 10,000 placemarks pack to a 19th; a bomb to a 1,000th
ALWAYS_ALLOWED = 8_000_000  # bytes, unpacked
PICTURES = re.compile(r"\.(png|jpe?g|gif|tiff?|bmp|emf|wmf|dae)$|^__MACOSX/", re.IGNORECASE)


def unpacked(name: str, content: bytes) -> dict[str, bytes]:
    """The members by name, but for pictures and models."""
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            members = [member for member in archive.infolist() if not PICTURES.search(member.filename)]
            _check_size(name, members, len(content))
            # With a size to read, a member that lies about its own is not unpacked past it.
            return {member.filename: archive.open(member).read(member.file_size + 1) for member in members}
    except (BadZipFile, zlib.error, EOFError, ValueError, OverflowError, RuntimeError):
        raise InputError(f"{name}: this archive is damaged, or has a password. Save or copy it again.") from None


def _check_size(name: str, members: list[ZipInfo], packed: int) -> None:
    size, limit = sum(member.file_size for member in members), min(max(MAX_RATIO * packed, ALWAYS_ALLOWED), MAX_BYTES)
    if len(members) > MAX_MEMBERS:
        raise InputError(f"{name}: this archive has more files than the limit of {MAX_MEMBERS:,}. Export the places.")
    if size > limit:
        sizes = f"{size / 1e6:,.0f} MB, over the limit of {limit / 1e6:,.0f} MB for an archive of its size"
        raise InputError(f"{name}: it would unpack to {sizes}. Save the places as CSV or KML.")
    if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in members):
        raise InputError(f"{name}: it is packed in a way that workbooks and KMZ files are not. Unpack it.")
