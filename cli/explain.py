from pathlib import Path
from typing import Annotated

import typer


def command(
    result: Annotated[Path, typer.Argument(help="A result file, from `plan --out` or `run --out`.")],
    subject: Annotated[
        str | None, typer.Argument(metavar="[TASK_OR_AGENT]", help="An id. Leave it out for an overview.")
    ] = None,
) -> None:
    """Say why a task was done or left, or what an agent did and why."""
    from covey.analysis.explain import evidence_of, text
    from covey.analysis.result_file import load_result

    evidence = evidence_of(load_result(result), str(result))
    typer.echo(text.overview(evidence) if subject is None else text.about(evidence, subject, str(result)))
