"""`covey examples`."""

from typing import Annotated

import typer

from covey.planning.errors import InputError
from covey.scenarios.examples import bundled, bundled_files
from covey.scenarios.reading.spelling import suggestion


def command(
    name: Annotated[str | None, typer.Argument(help="An example, or a file that it names, to print.")] = None,
) -> None:
    """List the bundled scenarios, or print one."""
    if name is None:
        for example, path in bundled().items():
            headline = path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
            print(f"{example:10}{headline}")
        print("\nRun one with `covey plan NAME` or `covey run NAME`. `covey examples NAME` prints it.")
    elif found := (bundled() | bundled_files()).get(name):
        print(found.read_text(encoding="utf-8"), end="")
    else:
        raise InputError(f"there is no example {name}. {suggestion(name, bundled())}")
