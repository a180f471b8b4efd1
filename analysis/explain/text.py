"""Explanations for a terminal."""

import difflib
from collections import defaultdict
from collections.abc import Iterable, Iterator

from covey.analysis.explain import summary
from covey.analysis.explain.agents import explain_agent
from covey.analysis.explain.evidence import Evidence
from covey.analysis.explain.outcomes import outcome_of
from covey.analysis.explain.tasks import explain_task
from covey.analysis.explain.wording import Explanation, Table, counted, listed
from covey.planning.errors import InputError

FAULTS_SHOWN = 20
ZERO_WIDTH_JOINERS = "\u200c\u200d"  # invisible, but part of Persian words and of emoji


def about(evidence: Evidence, name: str, where: str) -> str:
    """A task and an agent may share an id; then both are explained."""
    explanations = [explain_task(evidence, name)] if name in evidence.timeline.tasks else []
    if name in evidence.agents:
        explanations.append(explain_agent(evidence, name))
    if not explanations:
        known = {other.casefold(): other for other in (*evidence.timeline.tasks, *evidence.agents)}
        close = difflib.get_close_matches(name.casefold(), known, n=1)
        cure = f"Did you mean {known[close[0]]!r}?" if close else "Leave the id out for an overview."
        raise InputError(f"{where}: there is no task or agent {name!r}. {cure}")
    return "\n\n".join(_printable(_explanation_lines(explanation)) for explanation in explanations)


def overview(evidence: Evidence) -> str:
    return _printable(_overview_lines(evidence))


def _overview_lines(evidence: Evidence) -> Iterator[str]:
    result, faults = evidence.result, evidence.findings.faults
    yield f"{result.scenario.name} ({result.kind}): {summary.headline(evidence)}"
    yield from summary.notes(evidence)
    groups: dict[str, list[str]] = defaultdict(list)
    for name, task in evidence.timeline.tasks.items():
        groups[outcome_of(evidence, task).reason].append(name)
    rows: list[tuple[str, ...]] = [
        (text, f"{len(groups[reason]):,}", listed(groups[reason]))
        for reason, text in summary.REASONS.items()
        if reason in groups
    ]
    yield from _table_lines(Table("Tasks", ("Outcome", "Count", "Ids"), rows))
    rows = [(name, explain_agent(evidence, name).headline) for name in evidence.agents]
    yield from _table_lines(Table("Agents", ("Agent", "Work"), rows))
    yield ""
    yield f"The check found {counted(len(faults), 'fault')}:" if faults else "The check found no fault."
    yield from (f"  - {fault}" for fault in faults[:FAULTS_SHOWN])
    if len(faults) > FAULTS_SHOWN:
        yield f"  and {len(faults) - FAULTS_SHOWN:,} more"


def _explanation_lines(explanation: Explanation) -> Iterator[str]:
    yield f"{explanation.title}. {explanation.facts}."
    yield explanation.headline
    yield from (f"  - {note}" for note in explanation.notes)
    for table in explanation.tables:
        yield from _table_lines(table)


def _table_lines(table: Table) -> Iterator[str]:
    rows = [table.columns, *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield from ("", f"{table.title}:")
    yield from ("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _printable(lines: Iterable[str]) -> str:
    """Ids are the user's text, and must not steer the terminal."""
    return "\n".join(
        "".join(c if c.isprintable() or c in ZERO_WIDTH_JOINERS else ascii(c)[1:-1] for c in line) for line in lines
    )
