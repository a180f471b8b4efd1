"""Tell the format of a file of places by its content, and read it: as a table, or as a layer of features."""

from pathlib import Path

from covey.planning.errors import InputError
from covey.planning.model import MAX_TASKS
from covey.scenarios.reading.document import plain
from covey.scenarios.reading.files import PLACE_FILES
from covey.scenarios.reading.json_text import parse_json
from covey.scenarios.reading.spelling import listed
from covey.scenarios.reading.text import ZIP, count_keys, decoded, read_bytes
from covey.scenarios.targets.formats.archive import unpacked
from covey.scenarios.targets.formats.csv_text import csv_table
from covey.scenarios.targets.formats.features import Layer
from covey.scenarios.targets.formats.geojson import geojson_layer
from covey.scenarios.targets.formats.gpx import gpx_layer
from covey.scenarios.targets.formats.kml import kml_layer
from covey.scenarios.targets.formats.missions import WAYPOINTS_MARK, is_plan, plan_layer, waypoints_layer
from covey.scenarios.targets.formats.xml_text import declared_encoding, root_tag
from covey.scenarios.targets.options import Targets
from covey.scenarios.targets.table import Table, too_many_rows

KNOWN = "Give places as CSV, .xlsx, GeoJSON, KML, KMZ, GPX, .plan or .waypoints"


def read_places(path: Path, options: Targets, remarks: list[str]) -> Table | Layer:
    name = str(path)
    if ".tlog" in map(str.lower, path.suffixes[-2:]) and path.suffix.lower() not in PLACE_FILES:
        raise InputError(f"{name}: this is the telemetry log of a flight, and lists no places to visit. {KNOWN}.")
    if min(count_keys(path, "geometry", "coordinates")) > MAX_TASKS:
        raise too_many_rows(name)
    if (content := read_bytes(path)).startswith(ZIP):
        return _from_archive(name, content, options, remarks)
    text = _text(name, content, options, remarks)
    del content
    beginning = text[:10_000].lstrip()
    if beginning.startswith(WAYPOINTS_MARK):
        return waypoints_layer(name, text)
    if beginning.startswith("<") and ">" in beginning:
        return _from_xml(name, text)
    if beginning.startswith("{") or path.suffix.lower() in (".json", ".geojson", ".plan"):
        document = parse_json(name, text)
        return plan_layer(document, remarks) if is_plan(document.data) else geojson_layer(document, remarks)
    return csv_table(name, text, options, remarks)


def _text(name: str, content: bytes, options: Targets, remarks: list[str]) -> str:
    cure = "Save it as UTF-8, or name its code page in the scenario, such as targets: {encoding: cp1251}"
    declared = declared_encoding(content)
    is_code_page = declared and not declared.lower().startswith("utf")
    return decoded(name, content, remarks, options.encoding or (declared if is_code_page else None), cure)


def _from_xml(name: str, text: str) -> Layer:
    root = root_tag(text)
    if root == "gpx":
        return gpx_layer(name, text)
    if root in ("kml", "document", "folder", "placemark"):
        return kml_layer(name, [text])
    raise InputError(f"{name}: this is XML that begins with <{plain(root)}>, and neither KML nor GPX. {KNOWN}.")


def _from_archive(name: str, content: bytes, options: Targets, remarks: list[str]) -> Table | Layer:
    members = unpacked(name, content)
    if any(member.startswith("xl/") and member.endswith(".xml") for member in members):
        from covey.scenarios.targets.formats.workbook import workbook_table

        return workbook_table(name, content, members, options, remarks)
    if documents := [part for member, part in members.items() if member.lower().endswith(".kml")]:
        return kml_layer(name, [_text(name, part, options, remarks) for part in documents])
    raise InputError(
        f"{name}: this archive is neither an Excel workbook nor KMZ: it has {listed(members, 5)}. {KNOWN}."
    )
