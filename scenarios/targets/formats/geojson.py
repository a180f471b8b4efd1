"""The features of a GeoJSON file."""

from collections.abc import Iterator
from typing import Any

from covey.planning.errors import InputError
from covey.scenarios.geo import LatLon
from covey.scenarios.reading.document import Document
from covey.scenarios.targets.formats.crs import ToWgs84, conversion_for
from covey.scenarios.targets.formats.features import Feature, Layer

GEOMETRIES = ("point", "multipoint", "linestring", "multilinestring", "polygon", "multipolygon", "geometrycollection")


def is_geojson(data: Any) -> bool:
    return isinstance(data, dict) and (
        isinstance(data.get("features"), list) or _type_of(data) in ("feature", *GEOMETRIES)
    )


def geojson_layer(document: Document, remarks: list[str]) -> Layer:
    data = document.data
    if not is_geojson(data):
        raise InputError(f"{document.name}: this JSON has no list of `features`. Give places as GeoJSON or CSV.")
    is_collection = isinstance(data.get("features"), list)
    features = data["features"] if is_collection else [data if _type_of(data) == "feature" else {"geometry": data}]
    convert = conversion_for(document, remarks)
    layer = Layer(document.name, lambda at: document.at(("features", at) if is_collection else ()), ("point", "shape"))
    for index, feature in enumerate(features):
        try:
            layer.add(_feature(index, feature, convert))
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
            shape = '{"geometry": {"type": "Point", "coordinates": [longitude, latitude]}, "properties": {...}}'
            raise InputError(f"{layer.where(index)}: not a feature with a place. Write {shape}") from None
    return layer


def _type_of(part: dict[str, Any]) -> str:
    return str(part.get("type")).strip().lower()


def _feature(index: int, feature: dict[str, Any], convert: ToWgs84) -> Feature:
    parts = list(_parts(feature["geometry"]))
    vertices = [place for part in parts for place in _points(part["coordinates"], convert)]
    polygons = [rings for part in parts for rings in _polygons(part) if rings]
    outlines = [list(_points(rings[0], convert)) for rings in polygons]
    properties = {key: value for key, value in (feature.get("properties") or {}).items() if value not in (None, "")}
    if feature.get("id") is not None:
        properties.setdefault(next((key for key in properties if key.lower() == "id"), "id"), feature["id"])
    kind = "shape" if vertices[1:] else "point" if vertices else "empty feature"
    return Feature(index, kind, vertices, properties, outlines, any(rings[1:] for rings in polygons))


def _parts(geometry: Any) -> Iterator[dict[str, Any]]:
    if geometry and "geometries" in geometry:
        for part in geometry["geometries"]:
            yield from _parts(part)
    elif geometry is not None:
        yield geometry


def _polygons(part: dict[str, Any]) -> list[Any]:
    polygons: list[Any] = {"polygon": [part["coordinates"]], "multipolygon": part["coordinates"]}.get(
        _type_of(part), []
    )
    return polygons


def _points(coordinates: Any, convert: ToWgs84) -> Iterator[LatLon]:
    if not isinstance(coordinates, list) or any(isinstance(part, bool) for part in coordinates):
        raise TypeError
    if coordinates and not isinstance(coordinates[0], list):
        lon, lat = convert(float(coordinates[0]), float(coordinates[1]))
        yield lat, lon
    else:
        for part in coordinates:
            yield from _points(part, convert)
