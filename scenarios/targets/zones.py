"""Zones from the polygons of GeoJSON and KML files, and from the exclusion fences of a plan."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

from covey.planning.errors import InputError
from covey.scenarios.geo import LatLon
from covey.scenarios.reading.document import Place
from covey.scenarios.targets.formats import read_places
from covey.scenarios.targets.formats.features import EXCLUSION_FENCE, Feature, Layer, described
from covey.scenarios.targets.ids import UniqueNames, shortened
from covey.scenarios.targets.options import Targets

ZoneEntry = tuple[dict[str, Any], Callable[[Place], str]]  # its data, and where in which file that is
FORMS = "Give polygons in GeoJSON or KML, or a .plan with exclusion fences"


def zones_of_files(paths: list[Path], task_layer: Layer | None, taken: set[str], remarks: list[str]) -> list[ZoneEntry]:
    """A mission that gives the tasks brings its fences too. `taken` has the ids in use."""
    ids = UniqueNames(taken)
    entries = [entry for path in paths for entry in _entries(*_areas_of(path, remarks), ids)]
    if task_layer and os.path.realpath(task_layer.name) not in map(os.path.realpath, paths):
        fences = [feature for feature in task_layer.features if feature.kind == EXCLUSION_FENCE]
        entries += _entries(task_layer, fences, ids)
        remarks += [f"{task_layer.name}: its {len(fences)} exclusion fence(s) are kept as zones"] * bool(fences)
    return entries


def _areas_of(path: Path, remarks: list[str]) -> tuple[Layer, list[Feature]]:
    if not isinstance(layer := read_places(path, Targets(), remarks), Layer):
        raise InputError(f"{path}: a table cannot give zones. {FORMS}.")
    areas = [feature for feature in layer.features if feature.outlines or _is_circle(feature)]
    others = described(layer.counts - Counter(feature.kind for feature in areas))
    if not areas:
        raise InputError(f"{path}: it has no zone, only: {others or 'nothing'}. {FORMS}.")
    if others:
        remarks.append(f"{path}: skipped, as they are not areas to keep out of: {others}")
    if holed := sum(feature.has_holes for feature in areas):
        remarks.append(f"{path}: {holed} polygon(s) have holes, which count as a part of the zone")
    return layer, areas


def _is_circle(feature: Feature) -> bool:
    return len(feature.vertices) == 1 and bool(feature.properties.get("radius"))


def _entries(layer: Layer, areas: list[Feature], ids: UniqueNames) -> Iterator[ZoneEntry]:
    def where(number: int, _place: Place) -> str:
        return layer.where(number)

    for number, feature in enumerate(areas, 1):
        properties = {key.lower(): value for key, value in feature.properties.items()}
        name = shortened(str(properties.get("name") or properties.get("id") or "")) or f"zone-{number}"
        shapes: list[dict[str, Any]] = [
            {"polygon": [_real(corner) for corner, _ in groupby(_open(ring))]} for ring in feature.outlines
        ]
        for shape in shapes or [{"position": _real(feature.vertices[0]), "radius": properties["radius"]}]:
            yield {"id": ids.like(name), **shape}, partial(where, feature.number)


def _open(ring: Sequence[LatLon]) -> Sequence[LatLon]:
    return ring[:-1] if len(ring) > 1 and ring[0] == ring[-1] else ring


def _real(place: LatLon) -> dict[str, float]:
    return {"lat": place[0], "lon": place[1]}
