from pathlib import Path
from typing import Annotated

import typer

from covey.cli.output import check_writable, present


def command(
    log: Annotated[Path, typer.Argument(help="The event log of a run, finished or not.")],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the result as JSON.")] = None,
) -> None:
    """Give the result so far of a run, from its event log."""
    from covey.analysis.recording import recover

    if out:
        check_writable(out, log)
    present(recover(log), out)
