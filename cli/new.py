"""`covey new`."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from covey.planning.errors import InputError


def command(file: Annotated[Path, typer.Argument(help="The YAML file to create.")] = Path("scenario.yaml")) -> None:
    """Write a commented scenario to start from."""
    from covey.scenarios.reading.files import PLACE_FILES

    if file.suffix.lower() in (".json", *PLACE_FILES):
        raise InputError(f"{file}: the starting file is YAML, for its comments. Name it {file.with_suffix('.yaml')}.")
    starter = files("covey.scenarios").joinpath("starter.yaml").read_bytes()
    try:
        with file.open("xb") as created:
            created.write(starter)
    except FileExistsError:
        raise InputError(f"{file}: it exists already, and is left as it is. Choose another name.") from None
    except OSError as error:
        raise InputError(f"{file}: cannot write it: {error.strerror}. Choose another path.") from None
    print(f"Wrote {file}. Edit it, then give it to `covey check` and `covey plan`.")
