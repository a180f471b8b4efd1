"""`covey export`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from covey.cli.output import check_writable, write
from covey.planning.errors import InputError

ENDINGS = ".csv, .geojson, .kml or .gpx, or for one drone .plan (QGroundControl) or .waypoints (Mission Planner)"


def command(
    result: Annotated[Path, typer.Argument(help="A result file, from `covey plan --out` or `covey run --out`.")],
    out: Annotated[Path, typer.Option(help=f"The file to write: {ENDINGS}.")],
    agent: Annotated[str | None, typer.Option(metavar="ID", help="Only this agent, and the tasks it visits.")] = None,
    sortie: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="In a .plan or .waypoints, only this flight from home.")
    ] = None,
) -> None:
    """Write a result's routes and visits for a spreadsheet, a map or a ground station."""
    from covey.agent.process.logs import printable
    from covey.analysis.check import check_result
    from covey.analysis.export import FORMATS, Selection
    from covey.analysis.result_file import load_result

    ending = out.suffix.lower()
    if ending not in FORMATS:
        raise InputError(f"{out}: the ending chooses the format. End the name in {ENDINGS}.")
    if sortie and ending not in (".plan", ".waypoints"):
        raise InputError(f"--sortie is for .plan and .waypoints. Leave it out for {ending}.")
    loaded = load_result(result)
    found = check_result(loaded)
    if not found.scored:
        raise InputError(f"{result}: {found.faults[-1]}. Export a result as covey wrote it.")
    check_writable(out, result)
    selection = Selection(loaded, found, agent, sortie)
    write(out, FORMATS[ending](selection))
    faults = [f"the result has faults, which `covey check {result}` lists"] if found.faults else []
    for warning in (*faults, *selection.warnings):
        print(f"warning: {printable(warning)}", file=sys.stderr)
    print(f"Wrote {out}")
