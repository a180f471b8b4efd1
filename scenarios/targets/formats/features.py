"""What map and mission files have in common: features with a shape and properties."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

from covey.planning.model import MAX_TASKS
from covey.scenarios.geo import LatLon, is_place, middle
from covey.scenarios.positions import AXIS_OF
from covey.scenarios.targets.table import Row, Table, too_many_rows

EXCLUSION_FENCE = "exclusion fence"


class Feature(NamedTuple):
    number: int  # its line or index, for `Layer.where`
    kind: str  # in the file's own words
    vertices: Sequence[LatLon] = ()
    properties: dict[str, Any] = {}  # noqa: RUF012 (never changed)
    outlines: Sequence[Sequence[LatLon]] = ()  # of the areas that it covers
    has_holes: bool = False


class Layer:
    """The features of one file. Its tasks are those of the first group in `task_kinds` of which it has any."""

    def __init__(self, name: str, where: Callable[[int], str], *task_kinds: Collection[str]) -> None:
        self.name, self.where, self._task_kinds = name, where, task_kinds
        self.features: list[Feature] = []
        self.counts: Counter[str] = Counter()

    def add(self, feature: Feature) -> None:
        """A long track beside a few waypoints is only counted."""
        self.counts[feature.kind] += 1
        if self.counts[feature.kind] <= MAX_TASKS:
            self.features.append(feature)
        elif feature.kind in self._task_kinds[0]:
            raise too_many_rows(self.name)

    def table(self, remarks: list[str]) -> Table:
        kinds = next((kinds for kinds in self._task_kinds if any(self.counts[kind] for kind in kinds)), ())
        if sum(self.counts[kind] for kind in kinds) > MAX_TASKS:
            raise too_many_rows(self.name)
        features = [feature for feature in self.features if feature.kind in kinds]
        remarks += self._remarks(kinds, features)
        columns: dict[str, int] = {"latitude": 0, "longitude": 1}
        rows = []
        for feature in features:
            cells = {columns.setdefault(key, len(columns)): value for key, value in _filled(feature).items()}
            rows.append(Row(feature.number, cells | dict(enumerate(_one_place(feature.vertices)))))
        return Table(self.name, list(columns), rows, self.where, noun="property")

    def _remarks(self, kinds: Collection[str], features: list[Feature]) -> list[str]:
        remarks = []
        if skipped := described(
            {kind: count for kind, count in self.counts.items() if kind not in (*kinds, EXCLUSION_FENCE)}
        ):
            areas = any(feature.outlines and feature.kind not in (*kinds, EXCLUSION_FENCE) for feature in self.features)
            cure = ". To keep out of the polygons, name the file under `zones`" if areas else ""
            remarks.append(f"{self.name}: skipped, as they are not places to observe: {skipped}{cure}")
        if shapes := sum(len(feature.vertices) > 1 for feature in features):
            remarks.append(f"{self.name}: {shapes} feature(s) are not single points; each is one task, at its middle")
        elif features and kinds is not self._task_kinds[0]:
            remarks.append(
                f"{self.name}: it marks no places, so each of its {len(features):,} {features[0].kind}(s) is a task"
            )
        return remarks


def described(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {kind}(s)" for kind, count in counts.items())


def _filled(feature: Feature) -> dict[str, Any]:
    """Without blanks, and without a copy of the place: the geometry says where a feature is."""
    given = feature.properties.items()
    return {key: value for key, value in given if value not in (None, "") and key.strip().lower() not in AXIS_OF}


def _one_place(places: Sequence[LatLon]) -> LatLon:
    """An impossible corner stands for the whole shape, so that it is refused as a point would be."""
    impossible = [place for place in places if not is_place(*place)]
    return middle(places) if len(places) > 1 and not impossible else (impossible or places)[0]
