import shlex
from pathlib import Path
from typing import Annotated

import typer

from covey.cli import options
from covey.cli.output import check_writable, write
from covey.planning.errors import InputError
from covey.protocol.log_lines import counted


@options.takes_overrides
def command(
    overrides: options.Overrides,
    source: options.Source,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The compose file to write.")] = Path("docker-compose.yml"),
) -> None:
    """Write a compose file that flies the scenario, with a container for each agent and one for the coordinator."""
    from covey.agent.process.logs import printable
    from covey.coordinator.compose.document import build_context, compose_text, is_ours
    from covey.scenarios.examples import bundled
    from covey.scenarios.fleet_config import fleet_config
    from covey.scenarios.load import load_scenario, warnings_about

    scenario = overrides.load(source)
    fleet_config(scenario, fly=True)  # refuses now what every container would refuse later
    check_writable(out, Path(source), overrides.tasks)
    if out.exists() and not is_ours(out):
        raise InputError(f"{out}: this is not a file that covey wrote. Remove it, or give --out another name.")
    for warning in warnings_about(scenario):
        typer.echo(f"warning: {printable(warning)}", err=True)

    # The image holds the examples. Any other scenario travels beside the compose file, with its tasks in it.
    if source not in bundled() or scenario != load_scenario(bundled()[source]):
        copy = out.with_name(f"{out.name}.scenario.json")
        write(copy, scenario.model_dump_json(exclude_none=True) + "\n")
        typer.echo(f"Wrote {copy}. Keep it beside the compose file.")
        source = copy.name
    context = build_context(out.parent)
    write(out, compose_text(scenario, source, context))
    typer.echo(f"Wrote {out}: {counted(len(scenario.agents), 'agent')} and a coordinator.")
    if context is None:
        typer.echo("Build the image once, in a clone of covey: docker build -t covey:local .")
    typer.echo(f"Start it: docker compose -f {shlex.quote(str(out))} up")
