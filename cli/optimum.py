"""`covey optimum`."""

from pathlib import Path
from typing import Annotated

import typer

from covey.cli.output import check_writable
from covey.planning.errors import InputError


def command(
    scenario: Annotated[str, typer.Argument(help="A scenario file, or an example's name.")],
    seconds: Annotated[float, typer.Option(help="Stop after this long, with the best plan and a bound.")] = 60.0,
    out: Annotated[Path | None, typer.Option(help="Write the plan as a result file.")] = None,
) -> None:
    """Find the best plan for a small scenario centrally, with a proof or a bound."""
    from covey.analysis.optimum import optimum
    from covey.scenarios.load import load_scenario, scenario_path

    if not seconds > 0:
        raise InputError(f"--seconds {seconds:g}: give a time above 0")
    if out:
        check_writable(out, scenario_path(scenario))
    best = optimum(load_scenario(scenario), seconds)
    if best.proven:
        print(f"utility {best.result.utility:.10g}, proven optimal")
    else:
        print(f"utility {best.result.utility:.10g}, not proven. No plan earns more than {best.bound:.10g}.")
    if any(zone.radius for zone in best.result.scenario.zones or ()):
        print("A circular zone counts as a polygon round it, so a way along the arc could be up to 0.3% shorter.")
    for agent in best.result.agents:
        visits = (
            f"{'turnaround, ' * bool(visit.turnaround)}{visit.task} ({'+'.join(visit.sensors)}) at {visit.start:.6g}"
            for visit in agent.visits
        )
        print(f"  {agent.id}: {', '.join(visits) or 'stays put'}")
    if out:
        best.result.save(out)
