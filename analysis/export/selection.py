"""The part of a result that is exported, with its places and times as other tools want them."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

from covey.analysis.check import Findings
from covey.analysis.check.credit import score_of
from covey.analysis.check.motion import spot_of
from covey.analysis.result import AgentRecord, Result, VisitRecord
from covey.planning.errors import InputError
from covey.planning.model import Task
from covey.planning.travel import Point
from covey.scenarios.reading.spelling import suggestion

Properties = dict[str, Any]

VISIT_COLUMNS = ("agent", "order", "task", "sensors", "mates", "start", "end", "earned")
CLOCK_COLUMNS = ("start_time", "end_time")
HOW_TO_PLACE = "Give positions as {lat: ..., lon: ...}, or add `geo: {lat: ..., lon: ...}` for the origin"


class Selection:
    """The whole fleet, or one agent with the tasks that it visits. Writers add to `warnings`."""

    def __init__(self, result: Result, found: Findings, agent: str | None = None, sortie: int | None = None) -> None:
        self.result, self.found, self.scenario, self.sortie = result, found, result.scenario, sortie
        self.agents, self.warnings = found.timeline.agents, list[str]()
        self.records = [record for record in result.agents if agent in (None, record.id)]
        if not self.records:
            raise InputError(f"--agent: there is no agent {agent!r}. {suggestion(agent or '', self.agents)}")
        visited = {visit.task for record in self.records for visit in record.visits}
        self.tasks = [task for task in found.timeline.tasks.values() if agent is None or task.id in visited]
        self.is_in_orbit = any(one.orbit for one in self.scenario.agents)
        self.is_on_earth = self.is_in_orbit or bool(self.scenario.geo and not self.scenario.places)

    def require_earth(self, ending: str) -> None:
        if self.scenario.places:
            raise InputError(f"{ending} needs real places, and a table of distances has none. Export it as .csv.")
        if not self.is_on_earth:
            raise InputError(f"{ending} needs real places, and the scenario has only x and y. {HOW_TO_PLACE}.")

    def coordinates(self, point: Point) -> Point:
        """Longitude and latitude, if the place is real."""
        if self.is_in_orbit:
            return (point[0] - 360 if point[0] > 180 else point[0]), point[1]
        return self.scenario.geo.to_lat_lon(point)[::-1] if self.scenario.geo else point

    def place_name(self, point: Point) -> Properties:
        return {"place": self.scenario.places.names[int(point[0])]} if self.scenario.places else {}

    def clock(self, time: float, in_utc: bool = False) -> str | None:
        """In ISO 8601, if the scenario has a start. Satellites keep UTC."""
        if not self.scenario.start:
            return None
        try:
            moment: datetime = self.scenario.start + timedelta(seconds=round(time, 3))
            moment = moment.astimezone(UTC) if in_utc or self.is_in_orbit else moment
        except OverflowError:
            return None
        return moment.isoformat(timespec="milliseconds" if moment.microsecond else "seconds").replace("+00:00", "Z")

    def visits(self, record: AgentRecord) -> Iterator[tuple[Properties, Point]]:
        timeline = self.found.timeline
        for order, visit in enumerate(record.visits, 1):
            task, credited = timeline.tasks[visit.task], self.found.credited.get(visit.task, ())
            own = [image for image in credited if (image.agent, image.start) == (record.id, visit.start)]
            earned = sum((task.image_score(len(credited), image.start, image.offset) for image in own), 0.0)
            times = visit.start, timeline.end_of(visit)
            names = "+".join(visit.sensors), "+".join(self.mates(record, visit))
            values = record.id, order, task.id, *names, *(round(number, 6) for number in (*times, earned))
            clock = zip(CLOCK_COLUMNS, map(self.clock, times), strict=True) if self.scenario.start else ()
            yield dict(zip(VISIT_COLUMNS, values, strict=True)) | dict(clock), spot_of(visit, timeline)

    def mates(self, record: AgentRecord, visit: VisitRecord) -> Sequence[str]:
        if self.result.kind == "mission":
            return visit.mates
        return sorted({image.agent for image in self.found.taken.get(visit.task, ())} - {record.id})

    def outcome(self, task: Task) -> Properties:
        images = self.found.credited.get(task.id, ())
        asked = {"task": task.id, "sensors": "+".join(task.sensors), "score": task.score}
        team = "+".join(sorted({image.agent for image in images}))
        return asked | {"done": bool(images), "team": team, "earned": round(score_of(task, images), 6)}
