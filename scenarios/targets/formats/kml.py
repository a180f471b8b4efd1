"""The placemarks of a KML file, as Google Earth and GIS tools write it."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from covey.planning.errors import InputError
from covey.scenarios.geo import LatLon
from covey.scenarios.targets.formats.features import Feature, Layer
from covey.scenarios.targets.formats.xml_text import XmlRecord, leaves, text_of, xml_records

NOT_PLACEMARKS = {"networklink": "network link", "groundoverlay": "ground overlay", "photooverlay": "photo overlay"}


def kml_layer(name: str, texts: list[str]) -> Layer:
    """A KMZ file may hold several texts. Network links are never followed."""
    layer = Layer(name, lambda line: f"{name}, line {line}", ("point",), ("path point",), ("polygon",))
    for text in texts:
        for record in xml_records(name, text, {"placemark", *NOT_PLACEMARKS}):
            try:
                for feature in _features(record):
                    layer.add(feature)
            except ValueError:
                cure = "Write longitude,latitude in decimal degrees, such as 8.1,46.5"
                raise InputError(
                    f"{layer.where(record.line)}: this placemark's coordinates are wrong. {cure}."
                ) from None
    return layer


def _features(record: XmlRecord) -> Iterator[Feature]:
    mark, line = record.element, record.line
    properties = _properties(mark) | {"folder": record.parent_name}
    outlines = _shapes(mark, ".//polygon/outerboundaryis//coordinates") or _shapes(mark, "linearring/coordinates")
    has_holes = mark.find(".//innerboundaryis") is not None
    path = [place for shape in _shapes(mark, ".//linestring/coordinates") for place in shape]
    path += [_place(text_of(point).split()) for point in mark.iterfind(".//track/coord")]
    if mark.tag in NOT_PLACEMARKS:
        yield Feature(line, NOT_PLACEMARKS[mark.tag])
    elif points := [place for shape in _shapes(mark, ".//point/coordinates") for place in shape]:
        yield Feature(line, "point", points, properties, outlines, has_holes)
    elif outlines:
        yield Feature(
            line, "polygon", [corner for outline in outlines for corner in outline], properties, outlines, has_holes
        )
    elif path:
        yield from (Feature(line, "path point", [place], properties) for place in dict.fromkeys(path))
    else:
        yield Feature(line, "empty placemark")


def _properties(mark: Element) -> dict[str, str]:
    properties = {"name": text_of(mark.find("name")) or mark.get("id", "")}
    properties["description"] = text_of(mark.find("description"))
    for part in mark.iterfind("extendeddata/*"):
        if part.tag == "data":
            properties[part.get("name", "")] = text_of(part.find("value"))
        elif part.tag == "schemadata":
            properties |= {field.get("name", ""): text_of(field) for field in part}
        else:
            properties |= leaves(part)
    return properties | {
        part.tag: text_of(part) for tag in ("timespan", "timestamp") for part in mark.iterfind(f"{tag}/*")
    }


def _shapes(mark: Element, path: str) -> list[list[LatLon]]:
    """Spaces separate points, but people also type one after a comma."""
    tuples = (re.sub(" ?, ?", ",", text_of(coordinates)).split() for coordinates in mark.iterfind(path))
    return [[_place(point.rstrip(",").split(",")) for point in points] for points in tuples if points]


def _place(numbers: list[str]) -> LatLon:
    if len(numbers) > 3:  # decimal commas
        raise ValueError
    lon, lat, *_ = map(float, numbers)
    return lat, lon
