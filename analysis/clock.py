"""Mission times as clock times, for a scenario that has a `start`."""

from datetime import datetime, timedelta


def clock_time(start: datetime | None, seconds: float) -> str | None:
    """In the time zone of `start`, with the date if it is another day. None if no calendar holds it."""
    if start is None:
        return None
    try:
        moment = start + timedelta(seconds=round(seconds + start.microsecond / 1e6), microseconds=-start.microsecond)
    except OverflowError:
        return None
    return f"{moment:%H:%M:%S}" if moment.date() == start.date() else f"{moment:%Y-%m-%d %H:%M:%S}"


def start_text(start: datetime) -> str:
    return f"Times are {start.tzname() or 'UTC'}, from {start:%Y-%m-%d %H:%M:%S}."
