"""Small random damage to a file, for the tests and the fuzzing of its parser."""

import io
import re
import zipfile

from support.place_files import zipped

ODD_VALUES = (
    *(b"", b" ", b"\0", b"\xff", b"-", b"-1", b"0", b"nan", b"1e999", b"9" * 400, b"null", b"true", b"[]", b"{}"),
    *(b"[[]]", b'"', b"'", b",", b";", b"\n", b"<", b"&", b"&#0;", b"=1", b"1,5", b"25:61", b"31/02/2026", b"5 km"),
    *(b"0001-01-01T00:00+23:59", b"9999-12-31T24:00-12:00", "\u0663\uff15\u00b2".encode(), b"1e308 d", b"\\ud800"),
)
TOKEN = re.compile(rb'[-\w.:+]+|"[^"\n]*"|\[[^][]*\]|\{[^{}]*\}|<[^<>]*>')
# These keep the syntax whole, and so reach what lies behind the parser.
VALUE = re.compile(rb'-?\d[\d.]*|"[^"\n<>]*"(?!:)|\[[^][]*\]|(?<=>)[^<>\n]+')
WELL_FORMED = (
    *(
        b"0",
        b"-1",
        b"1e308",
        b"-1e999",
        b"1e-320",
        b"NaN",
        b"90",
        b"180",
        b"16",
        b"null",
        b"true",
        b"[]",
        b"{}",
        b"[[]]",
    ),
    *(
        b'""',
        b'" "',
        b'"x"',
        b'"-"',
        b'"24:00"',
        b'"1e400 h"',
        b'"\\ud800"',
        b"[1, 2]",
        b"[[1, 2]]",
        b'{"id": []}',
        b"9" * 400,
    ),
)


def damaged(content, rng):
    """An archive is mostly damaged inside, where a checksum does not give it away."""
    if content.startswith(b"PK") and rng.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = rng.choice([name for name in members if "theme" not in name and "docProps" not in name])
        return zipped(members | {name: damaged(members[name], rng)})
    gentle = rng.random() < 0.6
    for _ in range(rng.choice([1, 1, 2, 4])):
        spans = [token.span() for token in (VALUE if gentle else TOKEN).finditer(content)] or [(0, 0)]
        start, end = (
            rng.choice(spans) if gentle or rng.random() < 0.7 else ((at := rng.randint(0, len(content))), at + 1)
        )
        new = [rng.choice(WELL_FORMED)] * 3 if gentle else [rng.choice(ODD_VALUES), rng.randbytes(1)]
        content = content[:start] + rng.choice([content[slice(*rng.choice(spans))], *new]) + content[end:]
    return content
