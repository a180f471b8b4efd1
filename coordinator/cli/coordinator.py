from pathlib import Path
from typing import Annotated

import typer

from covey.coordinator.cli import options
from covey.coordinator.cli.output import check_writable, log_beside, present
from covey.coordinator.live import flags


@options.takes_changes
def command(
    changes: options.Changes,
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
) -> None:
    """Record a fleet that was started with `covey agent`, and inject its events. It never plans."""
    from covey.agent.process.logs import open_log
    from covey.coordinator.live.solo import run_coordinator
    from covey.protocol.lines import Line

    scenario = changes.applied_to(source)
    if out:
        check_writable(out, Path(source), changes.tasks, log)
    if fly or stay:
        log = log or log_beside(out)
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
