"""Keep users' text as text when a spreadsheet opens a CSV file."""

import re

# Where semicolons or tabs separate values, a spreadsheet begins a new cell at each, and heeds no quotes before it.
CELL_START = r"(^|[;|\t\r\n])"
FORMULA = r"""(?=[\s'"]*[-=+@\t\r\n\uff0d\uff1d\uff0b\uff20\ufe63\ufe66\ufe62\ufe6b\u2212])"""


def as_text(cell: str) -> str:
    """An apostrophe before a formula stops a spreadsheet from running it."""
    return re.sub(CELL_START + FORMULA, r"\1'", cell)


def as_written(cell: str) -> str:
    """Undo `as_text`."""
    return re.sub(f"{CELL_START}'{FORMULA}", r"\1", cell) if "'" in cell else cell
