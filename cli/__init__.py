"""The `covey` command. Each subcommand is the function `command` in the module of its name."""

import io
import sys
from importlib import import_module

from covey.agent.process.startup import tune_startup
from covey.planning.errors import InputError

COMMANDS = {
    "Run a fleet": ("plan", "run", "inject", "status"),
    "Deploy": ("agent", "coordinator", "compose", "keys", "mock-copter"),
    "Scenarios": ("new", "examples", "check", "schema", "generate"),
    "Results": ("report", "explain", "export", "recover"),
    "Experiments": ("study", "campaign", "optimum"),
}


def _overview() -> None:
    """A fleet of vehicles divides observation tasks among itself, with no leader. Try: covey plan toy"""


def main() -> None:
    tune_startup()
    if isinstance(sys.stdout, io.TextIOWrapper):  # an id may hold letters that the terminal's encoding lacks
        sys.stdout.reconfigure(errors="backslashreplace")
    import typer

    if sys.argv[1:] == ["--version"]:
        from importlib.metadata import version

        print(f"covey {version('covey')}")
        return
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_overview)
    panels = {name: panel for panel, names in COMMANDS.items() for name in names}
    # Only the command that was asked for is imported, so that an agent starts quickly.
    for name in [name for name in sys.argv[1:2] if name in panels] or panels:
        app.command(name, rich_help_panel=panels[name])(import_module(f"{__name__}.{name.replace('-', '_')}").command)
    try:
        app(prog_name="covey")
    except InputError as error:
        print(f"covey: {error}", file=sys.stderr)
        sys.exit(2)
