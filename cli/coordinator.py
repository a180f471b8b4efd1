from pathlib import Path
from typing import Annotated

import typer

from covey.cli import flags, options
from covey.cli.output import check_writable, log_beside, present


@options.takes_overrides
def command(
    overrides: options.Overrides,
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
    from covey.analysis.recording import result_of
    from covey.analysis.report.observer import page_observer
    from covey.coordinator.process.standalone import run_coordinator
    from covey.protocol.log_lines import LogLine

    scenario = overrides.load(source)
    if out:
        check_writable(out, Path(source), overrides.tasks, log)
    if fly or stay:
        log = log or log_beside(out)
    log_line = open_log("coordinator", log_format, log_level)
    recorder = run_coordinator(
        scenario,
        log_line,
        fly=fly,
        stay=stay,
        event_log=log,
        observer=page_observer(page, log_line, may_be_public=insecure),
        keys=keys,
        bind=bind,
        coordinator=coordinator,
        insecure=insecure,
        health_file=health_file,
    )
    result = result_of(recorder)
    if log_format == "text":
        present(result, out)
    else:  # containers join both streams, and every line must stay JSON
        if out:
            result.save(out)
        log_line(LogLine("info", f"{'agreed' if result.converged else 'not agreed'}, utility {result.utility:g}"))
    raise typer.Exit(0 if result.converged else 1)
