"""A result in a few lines: who does what, when and with whom."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from covey.analysis.check import Findings, check_result
from covey.analysis.clock import clock_time, start_text
from covey.analysis.remarks import remarks
from covey.analysis.result import AgentRecord, Result
from covey.protocol.log_lines import counted

MOST_VISITS = 100  # a longer timetable has one line for each agent
MOST_AGENTS = 40
MOST_NAMES = 10
TASKS_DIAGNOSED = 200

Row = tuple[str, ...]


def timetable(result: Result) -> list[str]:
    start = [start_text(result.scenario.start)] if result.scenario.start else []
    if sum(len(agent.visits) or 1 for agent in result.agents) <= MOST_VISITS:
        rows = [row for agent in result.agents for row in _visit_rows(result, agent)]
        return [*_aligned([("agent", "start", "task", "sensors", "with"), *rows]), *start]
    rows = [_agent_row(result, agent) for agent in result.agents[:MOST_AGENTS]]
    more = [f"and {len(result.agents) - len(rows):,} more agents"] if len(result.agents) > len(rows) else []
    cure = "`covey explain RESULT AGENT` lists an agent's visits, and `covey export` all of them."
    return [*_aligned([("agent", "visits", "first", "last"), *rows]), *more, *start, cure]


def totals(result: Result) -> list[str]:
    found = check_result(result)
    done = f"{found.tasks_done} of {counted(len(found.timeline.tasks), 'task')}, {found.coalitions} by coalitions"
    wasted = f", {counted(found.wasted_images, 'image')} wasted" if found.wasted_images else ""
    lines = [f"Utility {result.utility:.6g}: {done}{wasted}.", *remarks(result)]
    if result.converged and found.scored and not found.counted:
        lines += _why_empty(result, found)
    if result.duplicated:
        more = ", ..." * (len(result.duplicated) > MOST_NAMES)
        lines.append(f"Done more than once: {', '.join(result.duplicated[:MOST_NAMES])}{more}.")
    return [*lines, _agreement(result)]


def _when(result: Result, time: float) -> str:
    return clock_time(result.scenario.start, time) or f"{time:.1f}"


def _idle(agent: AgentRecord) -> str:
    return "(no task)" if agent.alive else "(dead)"


def _visit_rows(result: Result, agent: AgentRecord) -> Iterator[Row]:
    for visit in agent.visits:
        if visit.turnaround:
            yield agent.id, "", "(turns round at home)", "", ""
        task = visit.task if visit.stopped is None else f"{visit.task} (broken off)"
        yield agent.id, _when(result, visit.start), task, "+".join(visit.sensors), ", ".join(visit.mates)
    if not agent.alive or not agent.visits:
        yield agent.id, "", _idle(agent), "", ""


def _agent_row(result: Result, agent: AgentRecord) -> Row:
    if not agent.visits:
        return agent.id, "0", _idle(agent), ""
    first, last = (f"{visit.task} at {_when(result, visit.start)}" for visit in (agent.visits[0], agent.visits[-1]))
    return agent.id, f"{len(agent.visits):,}", first, last if agent.alive else f"{last} (dead)"


def _aligned(rows: Sequence[Row]) -> list[str]:
    """The second column holds numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.rjust if column == 1 else str.ljust for column in range(len(widths))]
    return [
        "  ".join(pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True)).rstrip() for row in rows
    ]


def _why_empty(result: Result, found: Findings) -> list[str]:
    """One example of each reason, the commonest first."""
    from covey.analysis.explain import Evidence, explain_task

    if not (tasks := found.timeline.tasks):
        if result.scenario.all_tasks:
            return ["Nothing to do: every task comes with an event, which a plan ignores. `covey run` flies them."]
        return ["Nothing to do: the scenario has no task."]
    evidence = Evidence(result, found, running=False)
    names = islice(tasks, 0, None, len(tasks) // TASKS_DIAGNOSED + 1)
    explanations = [explain_task(evidence, name) for name in names]
    lines = ["Why nothing is done:"]
    for reason, count in Counter(one.reason for one in explanations).most_common():
        example = next(one for one in explanations if one.reason == reason)
        lines.append(f"  {example.title}{', and others like it' if count > 1 else ''}. {example.headline}")
        lines += [f"    {note}" for note in example.notes[:2]]
    return lines


def _agreement(result: Result) -> str:
    stats = result.stats
    traffic = f"{counted(stats.messages, 'message')}, {stats.bytes / 1000:,.0f} kB"
    traffic += f", {stats.dropped} bad ones dropped" if stats.dropped else ""
    if not result.converged:
        return f"The agents {'had not finished' if result.cut_short else 'did not agree'} ({traffic})."
    plans = f", and on {counted(stats.plans, 'plan')} in all" if result.kind == "mission" else ""
    takeoff = "" if stats.takeoff_s is None else f" Set off after {stats.takeoff_s:.2f} s."
    return f"Agreed in {stats.agreement_s:.2f} s{plans} ({traffic}).{takeoff}"
