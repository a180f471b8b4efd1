"""A result in a few lines: who does what, when and with whom."""

from covey.analysis.check import check_result
from covey.analysis.result import AgentRecord, Result, VisitRecord
from covey.protocol.log_lines import counted


def _cells(agent: AgentRecord, visit: VisitRecord) -> tuple[str, ...]:
    return agent.id, f"{visit.start:.1f}", visit.task, "+".join(visit.sensors), ", ".join(visit.mates)


def timetable(result: Result) -> list[str]:
    rows: list[tuple[str, ...]] = [("agent", "start", "task", "sensors", "with")]
    for agent in result.agents:
        rows += [_cells(agent, visit) for visit in agent.visits]
        if not agent.alive or not agent.visits:
            rows.append((agent.id, "", "(stays put)" if agent.alive else "(dead)", "", ""))
    widths = [max(len(row[column]) for row in rows) for column in range(len(rows[0]))]
    aligned = (str.ljust, str.rjust, str.ljust, str.ljust, str.ljust)
    return [
        "  ".join(pad(cell, width) for pad, cell, width in zip(aligned, row, widths, strict=True)).rstrip()
        for row in rows
    ]


def remarks(result: Result) -> list[str]:
    """What a reader must know before trusting the figures."""
    stuck = [
        f"{record.id} has been stuck since {record.stuck:g}." for record in result.agents if record.stuck is not None
    ]
    return [*(["The run was cut short: this is the mission so far."] if result.cut_short else []), *stuck]


def totals(result: Result) -> list[str]:
    found, stats = check_result(result), result.stats
    known = len(result.scenario.tasks) + sum(event.kind == "task" for event in result.events)
    done = f"{found.tasks_done} of {counted(known, 'task')}, {found.coalitions} by coalitions"
    wasted = f", {counted(found.wasted_images, 'image')} wasted" if found.wasted_images else ""
    lines = [f"Utility {result.utility:.6g}: {done}{wasted}.", *remarks(result)]
    if result.duplicated:
        lines.append(f"Done more than once: {', '.join(result.duplicated)}.")
    traffic = f"{counted(stats.messages, 'message')}, {stats.bytes / 1000:,.0f} kB"
    traffic += f", {stats.dropped} bad ones dropped" if stats.dropped else ""
    if not result.converged:
        return [*lines, f"The agents did not agree ({traffic})."]
    plans = f", and on {counted(stats.plans, 'plan')} in all" if result.kind == "mission" else ""
    return [*lines, f"Agreed in {stats.agreement_s:.2f} s{plans} ({traffic})."]
