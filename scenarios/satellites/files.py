"""Files of elements: TLEs with or without name lines, and OMM as CSV or JSON."""

import csv
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from covey.planning.errors import InputError
from covey.scenarios.reading.dates import written_time
from covey.scenarios.reading.document import plain
from covey.scenarios.reading.json_text import parse_json
from covey.scenarios.reading.numerals import tidied
from covey.scenarios.reading.text import read_text
from covey.scenarios.satellites.elements import ANGLES, Satellite, check_lines, lines_of, tidy_line

ELEMENTS = (*ANGLES, "ECCENTRICITY", "MEAN_MOTION", "BSTAR")
TLE_LINE = re.compile(r"([12]) +[0-9A-Z]{1,5}[A-Z]? .*\d\.\d{4}")
OMM_HEADER = re.compile(r"mean[ _-]?motion", re.IGNORECASE)


def read_satellites(path: Path, remarks: list[str]) -> list[Satellite]:
    """The kind of file is told from its content, since downloads have all sorts of names."""
    text = read_text(path, remarks)
    if text.lstrip().startswith("<"):
        raise InputError(f"{path}: this is XML or a web page. Download the elements as TLE, CSV or JSON.")
    if text.lstrip().startswith(("[", "{")):
        satellites = _from_json(path, text)
    elif OMM_HEADER.search(text):
        satellites = list(_from_csv(path, text.split("\n")))
    else:
        satellites = list(_from_tles(path, [tidy_line(line) for line in text.split("\n")]))
    if not satellites:
        raise InputError(f"{path}: there is no satellite in it. It should hold TLEs, or OMM as CSV or JSON.")
    return satellites


def _from_tles(path: Path, lines: list[str]) -> Iterator[Satellite]:
    name, rest = "", ((number, line) for number, line in enumerate(lines, 1) if line and not line.startswith("#"))
    for number, line in rest:
        if not (found := TLE_LINE.match(line)):
            name = line.removeprefix("0 ").strip()
            continue
        catalogued = line[2:7].strip().lstrip("0")
        satellite = Satellite(name or catalogued, catalogued, (line, next(rest, (0, ""))[1]))
        try:
            if found[1] == "2" or not TLE_LINE.match(satellite.lines[1]):
                raise ValueError(f"line {3 - int(found[1])} of its TLE is missing. Copy both lines again")
            check_lines(satellite.lines)
        except ValueError as error:
            raise InputError(f"{path}, line {number}: satellite {plain(satellite.name)}: {error}.") from None
        name = ""
        yield satellite
    if name.startswith(("1 ", "2 ")):
        raise InputError(f"{path}: it ends in the middle of a TLE. Download it again.")


def _from_json(path: Path, text: str) -> list[Satellite]:
    document = parse_json(str(path), text)
    records = document.data if isinstance(document.data, list) else [document.data]
    return [_from_omm(document.at((index,)), record) for index, record in enumerate(records)]


def _from_csv(path: Path, lines: list[str]) -> Iterator[Satellite]:
    """Rows above the header are titles. The header may come again, where downloads were joined."""
    header = next(line for line in lines if OMM_HEADER.search(line))
    delimiter, titles = max(",;\t|", key=header.count), lines.index(header)
    reader = csv.reader(lines[titles:], delimiter=delimiter, skipinitialspace=True)
    try:
        headings = next(reader)
        for cells in reader:
            if any(cell.strip() for cell in cells) and cells != headings and not cells[0].startswith("#"):
                where = f"{path}, line {titles + reader.line_num}"
                if len(cells) < len(headings) - 2 or any(cell.strip() for cell in cells[len(headings) :]):
                    raise InputError(
                        f"{where}: it has {len(cells)} cells for {len(headings)} columns. Download it again."
                    )
                yield _from_omm(where, dict(zip(headings, cells, strict=False)))
    except csv.Error as error:
        raise InputError(f"{path}, line {titles + reader.line_num}: {error}. Download it again.") from None


def _from_omm(where: str, record: Any) -> Satellite:
    if not isinstance(record, Mapping):
        raise InputError(f"{where}: this is not an OMM record, with keys such as EPOCH and MEAN_MOTION.")
    given = ((re.sub("[^A-Z]", "", str(key).upper()), value) for key, value in record.items() if value is not None)
    fields = {key: tidy_line(str(value)) for key, value in given}
    number = fields.get("NORADCATID", "").removesuffix(".0").lstrip("0")
    name = " ".join(fields.get("OBJECTNAME", "").split()) or number
    try:
        if not name:
            raise ValueError("it has neither OBJECT_NAME nor NORAD_CAT_ID. Add one")
        if fields.get("MEANELEMENTTHEORY", "SGP4").upper() not in ("SGP4", "SGP/SGP4", ""):
            raise ValueError("its MEAN_ELEMENT_THEORY is not SGP4. Download elements that are")
        elements = {key: _number(key, fields) for key in ELEMENTS}
        lines = lines_of(int(number) if number.isdecimal() else 0, _epoch(fields.get("EPOCH", "")), elements)
    except ValueError as error:
        raise InputError(f"{where}: satellite {plain(name or '?')}: {error}.") from None
    return Satellite(name, number, lines)


def _number(key: str, fields: Mapping[str, str]) -> float:
    """No element is as large as a thousand, so a comma can only be a decimal one."""
    text = fields.get(key.replace("_", ""), "")
    try:
        if math.isfinite(number := float(tidied(text).replace(",", "."))):
            return number
    except ValueError:
        pass
    raise ValueError(f"{key} is {plain(text) or 'missing'}, and must be a number")


def _epoch(text: str) -> datetime:
    """A satellite covers 450 km in a minute, so a time that a spreadsheet has cut short will not do."""
    with suppress(ValueError):
        written = written_time(text) if re.search(r"\d:\d\d:\d\d", text) else None
        if written and written.day:
            return written.on(written.day, UTC).astimezone(UTC)
    raise ValueError(f"EPOCH is {plain(text) or 'missing'}, and must be in UTC, such as 2026-06-01T09:30:12.5")
