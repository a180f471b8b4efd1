"""A result as GeoJSON."""

import json

from covey.analysis.export.features import Feature, features_of
from covey.analysis.export.selection import Properties, Selection


def to_geojson(selection: Selection) -> str:
    if selection.scenario.places:
        selection.warnings.append("the places of a table have no coordinates, so the features have no geometry")
    elif not selection.is_on_earth:
        selection.warnings.append("the scenario has no real places, so the coordinates are its own x and y")
    features = ",\n".join(json.dumps(_as_json(feature), ensure_ascii=False) for feature in features_of(selection))
    return f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'


def _as_json(feature: Feature) -> Properties:
    return {
        "type": "Feature",
        "geometry": _geometry(feature),
        "properties": {"kind": feature.kind} | feature.properties,
    }


def _geometry(feature: Feature) -> Properties | None:
    match feature.shape, feature.parts:
        case "Point", [[point]]:
            return {"type": "Point", "coordinates": point}
        case "LineString", [line]:
            return {"type": "LineString", "coordinates": line}
        case "LineString", lines:
            return {"type": "MultiLineString", "coordinates": lines}
        case "Polygon", rings:
            return {"type": "Polygon", "coordinates": rings}
    return None
