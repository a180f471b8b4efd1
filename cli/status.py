from typing import TYPE_CHECKING, Annotated

import typer

from covey.cli import flags

if TYPE_CHECKING:
    from covey.coordinator.view import AgentView, FleetView


def command(
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")] = False,
    coordinator: flags.Coordinator = None,
    scenario: flags.FleetScenario = None,
    keys: flags.Keys = None,
    wait: flags.Wait = 5.0,
) -> None:
    """Show a running fleet: where each vehicle is, what it does, who hears whom, and whether they agree."""
    import json

    from covey.coordinator.process.client import ask
    from covey.coordinator.process.requests import Request
    from covey.coordinator.view import FleetView
    from covey.planning.errors import InputError

    [answer] = ask([Request(topic="status")], coordinator, scenario, keys, wait)
    if answer.view is None:
        raise InputError(answer.text)
    typer.echo(json.dumps({"format": 1} | answer.view) if as_json else _in_words(FleetView.model_validate(answer.view)))


def _whom(agent: "AgentView", living: set[str]) -> str:
    if len(agent.hears) > 8 and set(agent.hears) == living - {agent.id}:
        return "all that are alive"
    return " ".join(agent.hears) or "-"


def _where(agent: "AgentView") -> str:
    if agent.lat_lon:
        return "{:.5f},{:.5f}".format(*agent.lat_lon)
    return "{:.1f},{:.1f}".format(*agent.position) if agent.position else "-"


def _row(agent: "AgentView", living: set[str]) -> tuple[str, ...]:
    heard = "never" if agent.heard_s is None else f"{agent.heard_s:.0f} s ago"
    vehicle = _where(agent), agent.activity or "-", heard
    return agent.id, agent.stage, agent.digest or "-", str(agent.dropped), *vehicle, _whom(agent, living)


def _in_words(view: "FleetView") -> str:
    living = {agent.id for agent in view.agents if agent.alive}
    facts = [f"{len(living)} of {len(view.agents)} agents alive", "agreed" if view.agreed else "not agreed"]
    if view.time is not None:
        facts += [f"mission time {view.time:.1f}", f"{view.images} visit{'s' * (view.images != 1)} made"]
    facts += ["idle"] * view.idle
    rows: list[tuple[str, ...]] = [("agent", "state", "plan", "dropped", "at", "doing", "last heard", "hears")]
    rows += [_row(agent, living) for agent in view.agents]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join([f"{view.name}: {', '.join(facts)}", *table])
