from typing import Annotated

import typer

from covey.coordinator.cli import options
from covey.coordinator.live import flags


def command(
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
    tasks: options.Tasks = None,
    method: options.Method = None,
    effort: options.Effort = None,
    seed: options.Seed = None,
    time_scale: options.TimeScale = None,
    grace: options.Grace = None,
    timeout: options.Timeout = None,
    topology: options.Topology = None,
    loss: options.Loss = None,
) -> None:
    """Be one agent of a fleet. Start the others, and a coordinator if you want one, anywhere and in any order."""
    from covey.coordinator.live.member import run_member
    from covey.scenarios.load import load_scenario

    scenario = options.with_overrides(
        load_scenario(source, tasks),
        **{"method": method and method.value, "effort": effort, "seed": seed, "time_scale": time_scale},
        **{"grace": grace, "timeout": timeout, "topology": topology, "loss": loss},
    )
    ending = run_member(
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
