from pathlib import Path
from typing import Annotated

import typer

from covey.coordinator.cli import options
from covey.coordinator.live import flags


def command(
    source: flags.Source,
    fly: flags.Fly = False,
    stay: flags.Stay = False,
    out: Annotated[Path | None, typer.Option(envvar="COVEY_OUT", metavar="FILE", help="Write the result here.")] = None,
    log: Annotated[
        Path | None,
        typer.Option(
            envvar="COVEY_LOG", metavar="FILE", help="The event log, to resume from. By default beside --out."
        ),
    ] = None,
    page: Annotated[
        str | None, typer.Option(envvar="COVEY_PAGE", metavar="HOST:PORT", help="Serve the live page here.")
    ] = None,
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
    """Record a fleet that was started with `covey agent`, and inject its events. It never plans."""
    from covey.agent.process.logs import open_log
    from covey.coordinator.cli.fleet import check_writable, present
    from covey.coordinator.live.solo import run_coordinator
    from covey.protocol.lines import Line
    from covey.scenarios.load import load_scenario

    scenario = options.with_overrides(
        load_scenario(source, tasks),
        **{"method": method and method.value, "effort": effort, "seed": seed, "time_scale": time_scale},
        **{"grace": grace, "timeout": timeout, "topology": topology, "loss": loss},
    )
    if out:
        check_writable(out, Path(source), tasks, log)
    if (fly or stay) and not log and out and (out.is_file() or not out.exists()):
        log = out.with_suffix(".log.jsonl")
    say = open_log("coordinator", log_format, log_level)
    result = run_coordinator(
        scenario,
        say,
        fly=fly,
        stay=stay,
        journal=log,
        page=page,
        keys=keys,
        bind=bind,
        coordinator=coordinator,
        insecure=insecure,
        health_file=health_file,
    )
    if log_format == "text":
        present(result, out)
    else:  # containers join both streams, and every line must stay JSON
        if out:
            result.save(out)
        say(Line("info", f"{'agreed' if result.converged else 'not agreed'}, utility {result.utility:g}"))
    raise typer.Exit(0 if result.converged else 1)
