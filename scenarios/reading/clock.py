"""Turn dates and clock times into mission time: seconds since the scenario's `start`."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Self

from covey.scenarios.reading.dates import WrittenTime, written_time
from covey.scenarios.reading.document import plain
from covey.scenarios.reading.numerals import tidied
from covey.scenarios.reading.units import STOPWATCH, TIME, measure

HOW_TO_START = "start: 2026-06-01T09:00+02:00"
HALF_A_DAY = timedelta(hours=12)


@dataclass(frozen=True)
class MissionClock:
    start: datetime | None = None
    zone: tzinfo | None = None  # of times that name none; None if `start` named none either
    day_first: bool | None = None
    assumed: dict[str, str] = field(default_factory=dict)  # by kind of assumption, a remark on its first case

    @classmethod
    def at(cls, start: datetime | None) -> Self:
        """Of a scenario that is checked."""
        return cls(start, start.tzinfo if start else None)

    @classmethod
    def starting(cls, text: str) -> Self:
        """Raises ValueError."""
        written = written_time(text)
        if not written or not written.day:
            raise ValueError(f"{plain(text)!r} is not a date and time. Write `{HOW_TO_START}`")
        clock = cls(written.on(written.day, UTC), written.zone)
        if not written.zone:
            clock.assumed["zone"] = "`start` has no time zone, and is taken as UTC. Add Z, +02:00 or Europe/Paris to it"
        return clock

    def seconds(self, text: str, mark: str | None = ".", heading_unit: str = "") -> float:
        """Of a date, a clock time or a duration since the start. Raises ValueError."""
        if self._is_elapsed(text, heading_unit) or not (written := written_time(text, self.day_first)):
            return measure(text, TIME, mark, heading_unit)
        if not self.start:
            cure = f"Give the scenario one, such as `{HOW_TO_START}`, or write a time counted from the start: 30 min"
            raise ValueError(f"{plain(text)} is a date or a clock time, and the scenario has no `start`. {cure}")
        if written.zone and not self.zone:
            raise ValueError(f"{plain(text)} has a time zone, and `start` has none. Write `{HOW_TO_START}`")
        return (self._moment(written, text, self.start) - self.start).total_seconds()

    def _is_elapsed(self, text: str, heading_unit: str) -> bool:
        """01:30:00 is a time of day if there is a `start`, and else an hour and a half."""
        if not (found := STOPWATCH.fullmatch(tidied(text))):
            return False
        if tidied(heading_unit) in ("m:ss", "mm:ss") or (found[3] and int(found[1]) >= 24):
            return True
        if not self.start and found[3] and int(found[1]):
            cure = f"If it is a time of day, give the scenario a `{HOW_TO_START}`"
            self.assumed.setdefault("elapsed", f"{found[0]} is read as the time since the mission began. {cure}")
        return not self.start and bool(found[3])

    def _moment(self, written: WrittenTime, text: str, start: datetime) -> datetime:
        zone = written.zone or self.zone or UTC
        today = start.astimezone(zone).date()
        moment = written.on(today, zone)
        if not written.day and moment < start - HALF_A_DAY:
            self.assumed.setdefault(
                "day", f"{plain(text)} is read as on the day after `start`. To be sure, add the date"
            )
            return written.on(today + timedelta(days=1), zone)
        if moment < start:
            cure = "Add its date, or for a time since the start write such as 90 s"
            self.assumed.setdefault(
                "past", f"{plain(text)} is before `start`. {cure if not written.day else 'Check both'}"
            )
        return moment
