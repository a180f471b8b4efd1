"""Dates and clock times, as ISO 8601 and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from typing import NamedTuple

from covey.scenarios.reading.document import plain
from covey.scenarios.reading.numerals import PLAIN, tidied

MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
YEAR_LAST = r"(\d\d?)([-/.])(\d\d?)[-/.](\d{4}|\d\d)(?!\d)"
DATES = {  # by the order of their parts
    "ymd": r"(\d{4})[-/.:\u5e74](\d\d?)[-/.:\u6708](\d\d?)\u65e5?",
    "ymd, packed": r"(\d{4})(\d\d)(\d\d)(?=t\d)",
    "dmy": r"(\d\d?)(?:st|nd|rd|th|\.)?[- /]([a-z]{3,9})\.?,?[- /](\d{4}|\d\d)(?![\d:])",
    "mdy": r"([a-z]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})",
}
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
HALF_DAY = r" ?(?:([ap])\.?m\b\.?)"
CLOCKS = (
    re.compile(rf"(?:t|,? (?:at )?)?(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?{HALF_DAY}?"),
    re.compile(rf"(?:,? (?:at )?)?(\d\d?)()(){HALF_DAY}"),
    re.compile(r"t(\d\d)(\d\d)(\d\d(?:[.,]\d+)?)?()"),
)
OFFSET = re.compile(r"(?:utc|gmt)? ?([-+])(\d\d?)(?::?(\d\d))?(?:\[.*\])?")


class WrittenTime(NamedTuple):
    """What the text gave. At least a day or a time of day is there."""

    day: date | None
    since_midnight: timedelta
    zone: tzinfo | None

    def on(self, day: date, zone: tzinfo) -> datetime:
        """The moment, with `day` and `zone` for what the text left out, at a fixed offset. Raises ValueError."""
        try:
            local = datetime.combine(self.day or day, datetime.min.time(), self.zone or zone) + self.since_midnight
            if (offset := local.utcoffset()) != local.replace(fold=1).utcoffset():
                raise ValueError(f"the clocks change at {local:%Y-%m-%d %H:%M} in {local.tzinfo}. Give its offset")
            local.astimezone(UTC)
        except OverflowError:
            raise ValueError("this date is beyond the calendar. Correct its year") from None
        return local.replace(tzinfo=timezone(offset or timedelta()))


def written_time(text: str, day_first: bool | None = None) -> WrittenTime | None:
    """None if the text does not begin as a date or a clock time does. Raises ValueError if it goes wrong later."""
    day, rest = _day_in(WEEKDAY.sub("", tidied(text)), day_first)
    clock = next(filter(None, (pattern.match(rest) for pattern in CLOCKS)), None)
    if not (day or clock):
        return None
    zone = rest[clock.end() if clock else 0 :].strip(" ()")
    as_typed = re.search(re.escape(zone), text, re.IGNORECASE)  # the names of zones have capitals
    since_midnight = _time_of_day(clock) if clock else timedelta()
    return WrittenTime(day, since_midnight, time_zone(as_typed[0] if as_typed else zone) if zone else None)


def proven_orders(cells: Iterable[str]) -> set[bool]:
    """Whether the day comes first, as far as cells prove it: 31/01/2026 does, and 01/02/2026 does not."""
    dates = (re.search(rf"(?<![\d/.-]){YEAR_LAST}", tidied(cell)) for cell in cells if not PLAIN.fullmatch(cell))
    return {int(found[1]) > 12 for found in dates if found and (int(found[1]) > 12) != (int(found[3]) > 12)}


def time_zone(text: str) -> tzinfo:
    """Raises ValueError. Abbreviations such as CST mean different zones in different countries."""
    tidy = tidied(text)
    if tidy in ("z", "utc", "gmt"):
        return UTC
    if (offset := OFFSET.fullmatch(tidy)) and int(offset[2]) < 24 and int(offset[3] or 0) < 60:
        return timezone(timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)) * int(f"{offset[1]}1"))
    if re.fullmatch(r"[A-Za-z]+(/[\w+-]{1,30}){1,2}", text, re.ASCII):
        from zoneinfo import ZoneInfo

        try:
            return ZoneInfo(text)
        except (LookupError, ValueError, OSError):
            pass
    raise ValueError(
        f"{plain(text)!r} does not name one time zone. Write UTC, an offset such as +02:00, or Europe/Paris"
    )


def _day_in(text: str, day_first: bool | None) -> tuple[date | None, str]:
    """The date at the beginning, and what follows it."""
    if found := re.match(YEAR_LAST, text):
        order = "dmy" if _is_day_first(found, day_first) else "mdy"
        return _date(dict(zip(order, found.group(1, 3, 4), strict=True)), found[0]), text[found.end() :]
    for order, pattern in DATES.items():
        if found := re.match(pattern, text):
            return _date(dict(zip(order, found.groups(), strict=False)), found[0]), text[found.end() :]
    return None, text


def _is_day_first(found: re.Match[str], day_first: bool | None) -> bool:
    first, second = int(found[1]), int(found[3])
    if day_first is not None:
        return day_first
    if found[2] == "." or first == second or max(first, second) > 12 or not min(first, second):
        return second <= 12  # no country that writes dots puts the month first
    either = f"{first} {MONTHS[second - 1].title()} or {second} {MONTHS[first - 1].title()}"
    cure = "Write it as YYYY-MM-DD, or for a file of tasks set targets: {day_first: true} or false"
    raise ValueError(f"{found[0]} could be {either}. {cure}")


def _date(parts: dict[str, str], written: str) -> date:
    named = [number for number, name in enumerate(MONTHS, 1) if name.startswith(parts["m"])]
    try:
        return date(
            int(parts["y"]) + 2000 * (len(parts["y"]) == 2), int(named[0] if named else parts["m"]), int(parts["d"])
        )
    except ValueError:
        raise ValueError(f"{written} is not a day of the calendar. Write it as YYYY-MM-DD") from None


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in clock.groups()[:3])
    if minutes >= 60 or seconds >= 61 or (hours > 12 if clock[4] else (hours, minutes, seconds) > (24, 0, 0)):
        raise ValueError(f"{clock[0].strip('t, ')} is not a time of day. Write one such as 09:30")
    if clock[4]:
        hours = hours % 12 + 12 * (clock[4] == "p")
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)
