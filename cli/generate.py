"""`covey generate`."""

import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from covey.cli.output import check_writable, write
from covey.planning.model import MAX_AGENTS, MAX_TASKS

if TYPE_CHECKING:
    from covey.scenarios.scenario import Scenario

DEFAULT = {
    "agents": [{"count": 2, "sensors": [sensor]} for sensor in ("IR", "MW")],
    "tasks": [{"count": 5, "sensors": sensors} for sensors in (["IR", "MW"], ["IR"], ["MW"])],
    "every_agent": {"travel_cost": 0.5, "merge_cost": 2, "split_cost": 1, "resources": 100},
    "every_task": {"score": [30, 100], "cost": 1, "t_corr": 2},
}


def command(
    description: Annotated[Path | None, typer.Argument(help="A description. Default: an IR and MW fleet.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Each seed gives another scenario.")] = 0,
    agents: Annotated[int | None, typer.Option(min=1, max=MAX_AGENTS, help="This many, in the same mix.")] = None,
    tasks: Annotated[int | None, typer.Option(min=0, max=MAX_TASKS, help="This many, in the same mix.")] = None,
    out: Annotated[Path | None, typer.Option(help="A .yaml or .json file. Default: YAML on standard output.")] = None,
) -> None:
    """Make a random scenario from a short description."""
    from covey.protocol.log_lines import counted
    from covey.scenarios.generate import Description, generate
    from covey.scenarios.load import validated

    family = validated(Description, description) if description else Description.model_validate(DEFAULT)
    totals = {key: total for key, total in (("total_agents", agents), ("total_tasks", tasks)) if total is not None}
    scenario = generate(family.model_copy(update=totals), seed)
    if out is None:
        sys.stdout.buffer.write(_as_yaml(scenario).encode())
        return
    check_writable(out, description)
    if out.suffix.lower() == ".json":
        write(out, scenario.model_dump_json(exclude_unset=True, exclude_none=True) + "\n")
    else:
        write(out, _as_yaml(scenario))
    print(f"Wrote {out}: {counted(len(scenario.agents), 'agent')}, {counted(len(scenario.tasks), 'task')}")


def _as_yaml(scenario: "Scenario") -> str:
    """One line for each agent and task."""
    from ruamel.yaml import YAML
    from ruamel.yaml.comments import CommentedMap

    data = {"format": scenario.format, **scenario.model_dump(mode="json", exclude_unset=True, exclude_none=True)}
    if not scenario.events:
        data.pop("events", None)
    for key in ("agents", "tasks"):
        data[key] = [CommentedMap(entry) for entry in data[key]]
        for entry in data[key]:
            entry.fa.set_flow_style()
    yaml, text = YAML(), io.StringIO()
    yaml.width = 10_000
    yaml.indent(sequence=4, offset=2)
    yaml.dump(data, text)
    return text.getvalue()
