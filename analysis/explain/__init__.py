"""Why a task or an agent fared as it did, from the result alone."""

from covey.analysis.check import check_result
from covey.analysis.explain.agents import explain_agent
from covey.analysis.explain.evidence import Evidence
from covey.analysis.explain.tasks import explain_task
from covey.analysis.explain.wording import Explanation
from covey.analysis.result import Result
from covey.planning.errors import InputError

__all__ = ["Evidence", "Explanation", "evidence_of", "explain_agent", "explain_task"]


def evidence_of(result: Result, where: str = "result", *, running: bool = False) -> Evidence:
    found = check_result(result)
    if not found.scored:
        raise InputError(f"{where}: it does not match its own scenario: {'; '.join(found.faults)}. Run it again.")
    return Evidence(result, found, running)
