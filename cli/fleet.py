"""What `covey plan` and `covey run` share: their flags, their progress and their output."""

import os
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from covey.cli import options
from covey.cli.output import check_writable, log_beside, present
from covey.protocol.log_lines import LogLine, counted

if TYPE_CHECKING:
    from covey.coordinator.view import FleetView
    from covey.scenarios.scenario import Scenario


class Engine(StrEnum):
    process = "process"
    sim = "sim"


class Console:
    """The story goes to standard error, above a line of progress."""

    def __init__(self, quiet: bool) -> None:
        self._quiet, self._is_terminal = quiet, sys.stderr.isatty()
        self._began_at = time.monotonic()
        self._next_at = self._began_at + 1.0

    def tell(self, line: LogLine) -> None:
        from covey.agent.process.logs import printable

        if line.level in ("warning", "error") or (line.level == "info" and not self._quiet):
            self._print(printable(line.text if line.level == "info" else f"{line.level}: {line.text}"), "\n")

    def progress(self, look: "Callable[[], FleetView]") -> None:
        """Nothing for work that is over at once. Without a terminal, a line now and then."""
        now = time.monotonic()
        if self._quiet or now < self._next_at:
            return
        view = look()
        stages = ", ".join(f"{count} {stage}" for stage, count in Counter(agent.stage for agent in view.agents).items())
        when = "" if view.time is None else f"t={view.time:.1f}: "
        text = f"{when}{stages}; utility {view.utility:,.6g} so far; {now - self._began_at:.0f} s"
        if self._is_terminal or view.time is None:
            self._print(text, "" if self._is_terminal else "\n")
        self._next_at = now + (0.2 if self._is_terminal else 5.0)

    def clear(self) -> None:
        self._print("", "")

    def _print(self, text: str, end: str) -> None:
        print("\r\x1b[K" * self._is_terminal + text, end=end, file=sys.stderr, flush=True)


def _temporary_log() -> Path:
    handle, name = tempfile.mkstemp(prefix="covey-", suffix=".log.jsonl")
    os.close(handle)
    return Path(name)


def _announce(scenario: "Scenario", console: Console) -> None:
    from covey.planning.search import COMPILED, UNCOMPILED_WARNING
    from covey.scenarios.fleet_config import describe_graph
    from covey.scenarios.load import warnings_about

    size = f"{counted(len(scenario.agents), 'agent')}, {counted(len(scenario.tasks), 'task')}"
    console.tell(LogLine("info", f"{scenario.name}: {size}; {describe_graph(scenario)}"))
    for warning in warnings_about(scenario):
        console.tell(LogLine("warning", warning))
    if scenario.settings.method == "polish" and not COMPILED:
        console.tell(LogLine("warning", UNCOMPILED_WARNING))


def fleet_command(*, fly: bool, summary: str) -> Callable[..., None]:
    @options.takes_overrides
    def command(
        overrides: options.Overrides,
        source: options.Source,
        out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the result as JSON.")] = None,
        engine: Annotated[Engine, typer.Option(help="One OS process per agent, or the simulator.")] = Engine.process,
        log: Annotated[
            Path | None, typer.Option(metavar="FILE", help="The event log. A mission always has one.")
        ] = None,
        stay: Annotated[bool, typer.Option("--stay", help="Stay up until Ctrl-C, for `covey inject`.")] = False,
        listen: Annotated[str | None, typer.Option(metavar="HOST:PORT", help="Where `covey inject` finds it.")] = None,
        page: Annotated[str | None, typer.Option(metavar="HOST:PORT", help="Serve the live page here.")] = None,
        quiet: Annotated[bool, typer.Option("--quiet", help="Show no progress.")] = False,
    ) -> None:
        from covey._engines import run_fleet

        scenario = overrides.load(source)
        if out:
            check_writable(out, Path(source), overrides.tasks, log)
        console = Console(quiet)
        _announce(scenario, console)
        if fly and not log:
            log = log_beside(out) or _temporary_log()
            console.tell(LogLine("info", f"the event log is {log}"))
        result = run_fleet(
            scenario,
            engine,
            fly=fly,
            log=log,
            on_line=console.tell,
            on_progress=console.progress,
            stay=stay,
            listen=listen,
            page=page,
        )
        console.clear()
        present(result, out)
        raise typer.Exit(0 if result.converged else 1)

    command.__doc__ = summary
    return command
