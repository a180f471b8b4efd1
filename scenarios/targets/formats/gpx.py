"""The waypoints, routes and tracks of a GPX file."""

from covey.planning.errors import InputError
from covey.scenarios.reading.numerals import angle
from covey.scenarios.targets.formats.features import Feature, Layer
from covey.scenarios.targets.formats.xml_text import leaves, text_of, xml_records

KINDS = {"wpt": "waypoint", "rtept": "route point", "trkpt": "track point"}


def gpx_layer(name: str, text: str) -> Layer:
    layer = Layer(name, lambda line: f"{name}, line {line}", *((kind,) for kind in KINDS.values()))
    for point, line, _ in xml_records(name, text, KINDS):
        try:
            place = angle(point.get("lat", ""), "ns"), angle(point.get("lon", ""), "ew")
        except ValueError as error:
            raise InputError(f"{layer.where(line)}: lat and lon of <{point.tag}>: {error}.") from None
        layer.add(Feature(line, KINDS[point.tag], [place], leaves(point) | {"name": text_of(point.find("name"))}))
    return layer
