"""`covey check`."""

import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from covey.planning.errors import InputError
from covey.protocol.log_lines import counted

if TYPE_CHECKING:
    from covey.scenarios.reading.document import Document
    from covey.scenarios.scenario import Scenario

FAULTS_SHOWN = 100


def command(
    scenario: Annotated[str, typer.Argument(help="A scenario file, an example's name, or a result file alone.")],
    result: Annotated[Path | None, typer.Argument(help="A result to check against the scenario.")] = None,
    tasks: Annotated[Path | None, typer.Option(help="Take the tasks from this CSV or GeoJSON file.")] = None,
) -> None:
    """Check a scenario, or a result against it. Exits with 1 if the result has faults."""
    from covey.scenarios.load import LIMITS, scenario_in, scenario_path
    from covey.scenarios.reading.files import open_document

    path = scenario_path(scenario)
    document = open_document(path, LIMITS)
    if _is_result(document) and not result and not tasks:
        _check_result(document, None)
    elif result:
        _check_result(open_document(result), scenario_in(document, path, tasks))
    else:
        _check_scenario(scenario_in(document, path, tasks))


def _is_result(document: "Document") -> bool:
    return isinstance(document.data, dict) and "kind" in document.data and "agents" in document.data


def _check_scenario(scenario: "Scenario") -> None:
    from covey.scenarios.fleet_config import describe_graph, fleet_config
    from covey.scenarios.load import warnings_about
    from covey.scenarios.reading.spelling import listed

    agents, tasks = scenario.agents, scenario.tasks
    carriers = Counter(sensor for agent in agents for sensor in dict.fromkeys(agent.sensors))
    joint = sum(len(task.sensors) > 1 for task in tasks)
    graph = describe_graph(scenario)
    print(f"{scenario.name}: {counted(len(agents), 'agent')}, {counted(len(tasks), 'task')}", end="")
    print(f", {counted(len(scenario.events), 'event')}" if scenario.events else "")
    print(f"  sensors  {listed(f'{sensor} on {number}' for sensor, number in carriers.items()) or 'none'}")
    print(f"  tasks    total score {sum(task.score for task in tasks):,.10g}; {joint:,} with more than one sensor")
    if geo := scenario.geo:
        points = [*(agent.position for agent in agents), *(task.position for task in scenario.all_tasks)]
        width, height = ((max(axis) - min(axis)) / 1000 for axis in zip(*points, strict=True))
        print(f"  area     {width:,.1f} by {height:,.1f} km, around latitude {geo.lat:g}, longitude {geo.lon:g}")
    print(f"  network  {graph}", flush=True)
    for warning in warnings_about(scenario):
        print(f"warning: {warning}", file=sys.stderr)
    fleet_config(scenario, fly=True)  # refuses a graph that can never be connected


def _check_result(document: "Document", scenario: "Scenario | None") -> None:
    from covey.analysis.check import check_result
    from covey.analysis.remarks import remarks
    from covey.analysis.result import Result
    from covey.analysis.result_file import FORMAT
    from covey.scenarios.reading.files import checked, refuse_newer

    refuse_newer(document, FORMAT)
    if not _is_result(document):
        raise InputError(f"{document.name}: this is not a result. `covey plan SCENARIO --out FILE` writes one.")
    if not scenario and "scenario" not in document.data:
        raise InputError(
            f"{document.name}: this result does not carry its scenario. Use `covey check SCENARIO RESULT`."
        )
    result = checked(Result, document.data | ({"scenario": scenario} if scenario else {}), document.at)
    found = check_result(result)
    verdict = counted(len(found.faults), "fault") if found.faults else "valid so far" if result.cut_short else "valid"
    print(f"{document.name}: a {result.kind} for {result.scenario.name}, {verdict}")
    if found.scored:
        print(f"  utility  {found.utility:,.10g} (score {found.score:,.10g}, cost {found.cost:,.10g})")
        done = f"{found.tasks_done:,} of {len(found.timeline.tasks):,} done, {found.coalitions:,} by coalitions"
        print(f"  tasks    {done}; {counted(found.wasted_images, 'wasted image')}")
    for remark in remarks(result):
        print(f"  note     {remark}")
    for fault in found.faults[:FAULTS_SHOWN]:
        print(f"fault: {fault}")
    if len(found.faults) > FAULTS_SHOWN:
        print(f"and {len(found.faults) - FAULTS_SHOWN:,} more faults")
    if found.faults:
        raise typer.Exit(1)
