from typing import Annotated

import typer

from covey.cli import flags, options


@options.takes_changes
def command(
    changes: options.Changes,
    source: flags.Source,
    agent_id: Annotated[str, typer.Option("--id", envvar="COVEY_ID", metavar="NAME", help="Which agent this is.")],
    fly: flags.Fly = False,
    stay: flags.Stay = False,
    keys: flags.Keys = None,
    bind: flags.Bind = None,
    coordinator: flags.Coordinator = None,
    insecure: flags.Insecure = False,
    health_file: flags.HealthFile = None,
    log_format: flags.Format = "text",
    log_level: flags.Level = "info",
) -> None:
    """Be one agent of a fleet. Start the others, and a coordinator if you want one, anywhere and in any order."""
    from covey._agent import run_one_agent

    scenario = changes.applied_to(source)
    ending = run_one_agent(
        scenario,
        agent_id,
        fly=fly,
        stay=stay,
        keys=keys,
        bind=bind,
        coordinator=coordinator,
        insecure=insecure,
        health_file=health_file,
        log_format=log_format,
        log_level=log_level,
    )
    raise typer.Exit(ending.status)
