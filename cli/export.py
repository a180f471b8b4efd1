"""`covey export`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from covey.cli.output import check_writable, write
from covey.planning.errors import InputError


def command(
    result: Annotated[Path, typer.Argument(help="A result file, from `covey plan --out` or `covey run --out`.")],
    out: Annotated[Path, typer.Option(help="The file to write: .geojson for a map, .csv for a spreadsheet.")],
) -> None:
    """Write a result's routes and visits as GeoJSON or CSV."""
    from covey.analysis.check import check_result
    from covey.analysis.export import to_csv, to_geojson
    from covey.analysis.result_file import load_result

    convert = {".geojson": to_geojson, ".csv": to_csv}.get(out.suffix.lower())
    if convert is None:
        raise InputError(f"{out}: the ending chooses the format. End the name in .geojson or .csv.")
    loaded = load_result(result)
    found = check_result(loaded)
    if not found.scored:
        raise InputError(f"{result}: {found.faults[-1]}. Export a result as covey wrote it.")
    check_writable(out, result)
    write(out, convert(loaded, found))
    if found.faults:
        print(f"warning: the result has faults, which `covey check {result}` lists", file=sys.stderr)
    if convert is to_geojson and not loaded.scenario.geo:
        print("warning: the scenario has no real places, so the coordinates are its own x and y", file=sys.stderr)
    print(f"Wrote {out}")
