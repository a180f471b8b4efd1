"""Lay GeoJSON features out as a table of their properties."""

import re
from collections.abc import Iterator
from typing import Any

from covey.planning.errors import InputError
from covey.planning.model import MAX_TASKS
from covey.scenarios.geo import LatLon, is_place, middle
from covey.scenarios.positions import AXIS_OF
from covey.scenarios.reading.document import Document
from covey.scenarios.targets.table import Row, Table, too_many_rows

GEOMETRIES = ("point", "multipoint", "linestring", "multilinestring", "polygon", "multipolygon", "geometrycollection")
IN_DEGREES = re.compile(r"CRS:?8[34]|\b(4326|4979|4269|4258|4283|7844|4167|4617)\b")  # all within metres of WGS 84


def feature_table(document: Document, remarks: list[str]) -> Table:
    features = _features(document)
    if len(features) > MAX_TASKS:
        raise too_many_rows(document.name)

    def where(row: Row) -> str:
        return document.at(("features", row.number) if "features" in document.data else ())

    columns: dict[str, int] = {"latitude": 0, "longitude": 1}
    rows, unplaced, shapes = [], 0, 0
    for index, feature in enumerate(features):
        try:
            places, properties = list(_vertices(feature["geometry"])), _properties(feature)
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
            shape = '{"geometry": {"type": "Point", "coordinates": [longitude, latitude]}, "properties": {...}}'
            raise InputError(f"{where(Row(index, {}))}: not a feature with a place. Write {shape}") from None
        unplaced, shapes = unplaced + (not places), shapes + (len(places) > 1)
        cells = {columns.setdefault(key, len(columns)): value for key, value in properties.items()}
        if places:
            rows.append(Row(index, cells | dict(enumerate(_one_place(places)))))
    if unplaced:
        remarks.append(f"{document.name}: {unplaced} feature(s) have no geometry, and are left out")
    if shapes:
        remarks.append(f"{document.name}: {shapes} feature(s) are not single points; each is one task, at its middle")
    return Table(document.name, list(columns), rows, where, noun="property")


def _features(document: Document) -> list[Any]:
    data = document.data
    kind = str(data.get("type")).strip().lower() if isinstance(data, dict) else None
    if kind and data.get("crs") and not IN_DEGREES.search(str(data["crs"])):
        cure = "Export it again in WGS 84 (EPSG:4326)"
        raise InputError(f"{document.at(('crs',))}: its coordinates are not longitude and latitude. {cure}.")
    if kind and isinstance(data.get("features"), list):
        return list(data["features"])
    if kind == "feature" or kind in GEOMETRIES:
        return [data if kind == "feature" else {"geometry": data}]
    raise InputError(f"{document.name}: this JSON has no list of `features`. Give tasks as GeoJSON or CSV.")


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    """Without blanks, and without a copy of the place: the geometry says where a feature is."""
    given = {key: value for key, value in (feature.get("properties") or {}).items() if value not in (None, "")}
    if feature.get("id") is not None:
        given.setdefault(next((key for key in given if key.lower() == "id"), "id"), feature["id"])
    return {key: value for key, value in given.items() if key.strip().lower() not in AXIS_OF}


def _one_place(places: list[LatLon]) -> LatLon:
    """An impossible corner stands for the whole shape, so that it is refused as a point would be."""
    impossible = [place for place in places if not is_place(*place)]
    return middle(places) if len(places) > 1 and not impossible else (impossible or places)[0]


def _vertices(geometry: Any) -> Iterator[LatLon]:
    if geometry and "geometries" in geometry:
        for part in geometry["geometries"]:
            yield from _vertices(part)
    elif geometry is not None:
        yield from _points(geometry["coordinates"])


def _points(coordinates: Any) -> Iterator[LatLon]:
    if not isinstance(coordinates, list) or any(isinstance(part, bool) for part in coordinates):
        raise TypeError
    if coordinates and not isinstance(coordinates[0], list):
        yield float(coordinates[1]), float(coordinates[0])
    else:
        for part in coordinates:
            yield from _points(part)
