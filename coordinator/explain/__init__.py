"""Why a task or an agent fared as it did, from the result alone."""

from covey.coordinator.audit import audit
from covey.coordinator.explain.agents import explain_agent
from covey.coordinator.explain.evidence import Evidence
from covey.coordinator.explain.tasks import explain_task
from covey.coordinator.explain.wording import Explanation
from covey.coordinator.result import Result
from covey.protocol.errors import InputError

__all__ = ["Evidence", "Explanation", "evidence_of", "explain_agent", "explain_task"]


def evidence_of(result: Result, where: str = "result", *, running: bool = False) -> Evidence:
    found = audit(result)
    if not found.scored:
        raise InputError(f"{where}: it does not match its own scenario: {'; '.join(found.faults)}. Run it again.")
    return Evidence(result, found, running)
