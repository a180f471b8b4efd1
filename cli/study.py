"""`covey study`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from covey.planning.errors import InputError

INTERRUPTED = 130


def command(
    study: Annotated[
        str | None, typer.Argument(help="A study file, or a bundled study. Leave out to list them.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Folder for the results. Default: NAME-results.")] = None,
    quick: Annotated[bool, typer.Option("--quick", help="A short form, with few replicates.")] = False,
    replicates: Annotated[int | None, typer.Option(min=1, max=1000, help="Runs of each combination.")] = None,
    method: Annotated[str | None, typer.Option(help="Only this method: ccbba, polish or optimum.")] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Local processes. Default: one for each core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    show: Annotated[bool, typer.Option("--show", help="Print the study file, to copy and edit.")] = False,
) -> None:
    """Run a factorial experiment in the simulator. Run it again to resume."""
    from covey.analysis.study.design import Study, bundled, find_study
    from covey.analysis.study.runner import run_study
    from covey.scenarios.load import validated

    if study is None:
        for name, path in bundled().items():
            print(f"{name:15}{validated(Study, path).title}")
        return
    path = find_study(study)
    if show:
        sys.stdout.buffer.write(path.read_bytes())
        return
    design = validated(Study, path)
    design = design.shortened() if quick else design
    design = design.with_method(method) if method else design
    design = design.model_copy(update={"replicates": replicates}) if replicates else design
    folder = out or Path(f"{path.stem}-results")
    try:
        all_well = run_study(design, path, folder, workers, scheduler)
    except KeyboardInterrupt:
        print("\nStopped. Finished runs are kept: run the same command again to resume.", file=sys.stderr)
        raise typer.Exit(INTERRUPTED) from None
    except OSError as error:
        raise InputError(
            f"{error.filename or folder}: {error.strerror or error}. Check --out, then run again."
        ) from None
    if not all_well:
        raise typer.Exit(1)
