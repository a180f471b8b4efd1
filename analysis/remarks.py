"""What a reader must know of a result before trusting its figures."""

from collections.abc import Iterator

from covey.analysis.clock import clock_time
from covey.analysis.result import Result


def remarks(result: Result, running: bool = False) -> Iterator[str]:
    if result.cut_short and not running:
        yield f"The run was cut short: this is the {result.kind} so far."
    for record in result.agents:
        if record.stuck is not None:
            since = clock_time(result.scenario.start, record.stuck) or f"{record.stuck:.1f}"
            yield f"{record.id} has been stuck since {since}."
