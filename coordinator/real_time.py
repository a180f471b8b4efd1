"""Say at the start if a mission will keep real processes waiting."""

from covey.planning.worlds import task_windows
from covey.protocol.log_lines import LogLine
from covey.scenarios.scenario import Scenario

WORTH_SAYING = 120.0  # seconds
UNITS = ("years", 365.25 * 86_400), ("days", 86_400), ("hours", 3_600), ("minutes", 60)


def waiting_time(scenario: Scenario) -> LogLine | None:
    """Until the last task opens, or the last event is due."""
    waits = [(windows[0][0], f"task {task.id} opens") for task in scenario.all_tasks if (windows := task_windows(task))]
    time, what = max([(0.0, ""), *waits, *((event.at, "the last event is due") for event in scenario.events)])
    scale = scenario.settings.time_scale
    if (seconds := time / scale) < WORTH_SAYING:
        return None
    unit, length = next((unit, length) for unit, length in UNITS if seconds >= 2 * length)
    return LogLine(
        "warning" if seconds >= 3_600 else "info",
        f"{what} at {time:,.0f}, which is {seconds / length:,.1f} {unit} from take-off at a time scale of {scale:g}. "
        "To wait less, raise --time-scale, or use `covey run --engine sim`.",
    )
