"""A result as KML, for Google Earth."""

from itertools import cycle
from xml.etree.ElementTree import Element

from covey.analysis.export.features import Feature, features_of
from covey.analysis.export.markup import add, degrees, document
from covey.analysis.export.selection import Selection

FOLDERS = {"agent": "Agents", "route": "Routes", "task": "Tasks", "visit": "Visits", "zone": "Zones"}
# Opacity, blue, green and red.
ROUTE_COLOURS = ("ff009fe6", "ffe9b456", "ff739e00", "ff42e4f0", "ffb27200", "ff005ed5", "ffa779cc")
ZONE_COLOUR = "600000ff"


def to_kml(selection: Selection) -> str:
    selection.require_earth(".kml")
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    top, folders, colours = add(root, "Document"), dict[str, Element](), cycle(ROUTE_COLOURS)
    add(top, "name", selection.scenario.name)
    for feature in features_of(selection):
        if feature.kind not in folders:
            folders[feature.kind] = add(top, "Folder")
            add(folders[feature.kind], "name", FOLDERS[feature.kind])
        placemark = add(folders[feature.kind], "Placemark")
        add(placemark, "name", feature.name)
        _add_times(placemark, feature)
        if feature.kind == "route":
            line = add(add(placemark, "Style"), "LineStyle")
            add(line, "color", next(colours))
            add(line, "width", 3)
        elif feature.kind == "zone":
            add(add(add(placemark, "Style"), "PolyStyle"), "color", ZONE_COLOUR)
        data = add(placemark, "ExtendedData")
        for key, value in ({"kind": feature.kind} | feature.properties).items():
            add(add(data, "Data", name=key), "value", value)
        _add_geometry(placemark, feature, selection.agents[feature.name].altitude if feature.kind == "route" else None)
    return document(root)


def _add_times(placemark: Element, feature: Feature) -> None:
    if begin := feature.properties.get("start_time"):
        span = add(placemark, "TimeSpan")
        add(span, "begin", begin)
        add(span, "end", feature.properties["end_time"] or begin)


def _add_geometry(placemark: Element, feature: Feature, altitude: float | None) -> None:
    parent = add(placemark, "MultiGeometry") if feature.parts[1:] else placemark
    for part in feature.parts:
        shape = add(parent, str(feature.shape))
        if feature.shape == "Polygon":
            shape = add(add(shape, "outerBoundaryIs"), "LinearRing")
        elif altitude:
            add(shape, "altitudeMode", "relativeToGround")
        elif feature.shape == "LineString":
            add(shape, "tessellate", 1)
        add(shape, "coordinates", " ".join(f"{degrees(lon)},{degrees(lat)},{altitude or 0:g}" for lon, lat in part))
