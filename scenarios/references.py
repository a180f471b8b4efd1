"""Check that ids are unique, and that what a scenario names exists."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter

from covey.planning.model import Agent, Task
from covey.protocol.events import BusFailure, Cancel, Event, Join, NewTask, Partition, Restart, SensorFailure
from covey.protocol.network import Network
from covey.scenarios.reading.document import Place, PlacedError
from covey.scenarios.reading.spelling import folded, suggestion

Mention = tuple[Place, str]


def check_references(agents: Sequence[Agent], tasks: Sequence[Task], network: Network, events: Sequence[Event]) -> None:
    """Raises PlacedError at the first fault."""
    placed_agents, placed_tasks = agents_by_place(agents, events), tasks_by_place(tasks, events)
    fleet = {agent.id: agent for agent in placed_agents.values()}
    unique(((*place, "id"), agent.id) for place, agent in placed_agents.items())
    task_ids = unique(((*place, "id"), task.id) for place, task in placed_tasks.items())
    _check_order(placed_tasks, task_ids)
    for place, name in _agents_in_network(network):
        _require(place, "agent", name, fleet)
    for index, event in enumerate(events):
        place = ("events", index)
        if isinstance(event, NewTask):
            for number, name in enumerate(event.heard_by or ()):
                _require((*place, "heard_by", number), "agent", name, fleet)
        if isinstance(event, Cancel):
            _require((*place, "task"), "task", event.task, task_ids)
        if isinstance(event, SensorFailure | BusFailure | Restart):
            _require((*place, "agent"), "agent", event.agent, fleet)
        if isinstance(event, SensorFailure) and folded(event.sensor) not in map(folded, fleet[event.agent].sensors):
            _require((*place, "sensor"), f"sensor on {event.agent} called", event.sensor, fleet[event.agent].sensors)
        if isinstance(event, Partition):
            for member, name in _members(place, event.groups):
                _require(member, "agent", name, fleet)


def _require(place: Place, kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise PlacedError(place, f"there is no {kind} {name}. {suggestion(name, known)}")


def unique(mentions: Iterable[Mention]) -> Collection[str]:
    first: dict[str, Place] = {}
    for place, name in mentions:
        if first.setdefault(name, place) != place:
            section, index = first[name][-2:] if first[name][0] == "places" else first[name][:2]
            raise PlacedError(place, f"duplicate id {name}, which {section}[{index}] has too. Rename one")
    return first


def agents_by_place(agents: Sequence[Agent], events: Sequence[Event]) -> dict[Place, Agent]:
    """Those listed, then those that events bring."""
    listed: dict[Place, Agent] = {("agents", index): agent for index, agent in enumerate(agents)}
    return listed | {("events", at, "agent"): one.agent for at, one in enumerate(events) if isinstance(one, Join)}


def tasks_by_place(tasks: Sequence[Task], events: Sequence[Event]) -> dict[Place, Task]:
    listed: dict[Place, Task] = {("tasks", index): task for index, task in enumerate(tasks)}
    return listed | {("events", at, "task"): one.task for at, one in enumerate(events) if isinstance(one, NewTask)}


def _check_order(tasks: dict[Place, Task], ids: Collection[str]) -> None:
    following = {task.id: (place, task.after) for place, task in tasks.items() if task.after}
    for place, rules in following.values():
        for index, rule in enumerate(rules):
            _require((*place, "after", index, "task"), "task", rule.task, ids)
    try:
        TopologicalSorter({name: [rule.task for rule in rules] for name, (_, rules) in following.items()}).prepare()
    except CycleError as error:
        cycle = error.args[1][::-1]
        chain = " after ".join(cycle if len(cycle) < 8 else [*cycle[:5], "...", cycle[-1]])
        raise PlacedError((*following[cycle[0]][0], "after"), f"a cycle: {chain}. Remove one of these rules") from None


def _members(place: Place, groups: Sequence[Sequence[str]]) -> Iterator[Mention]:
    group_of: dict[str, int] = {}
    for number, group in enumerate(groups):
        for index, name in enumerate(group):
            if group_of.setdefault(name, number) != number:
                raise PlacedError((*place, "groups", number, index), f"{name} is in two groups. Keep it in one")
            yield (*place, "groups", number, index), name


def _ends(place: Place, link: Sequence[str]) -> Iterator[Mention]:
    if len(set(link)) == 1:
        raise PlacedError(place, f"links {link[0]} to itself. Name two agents")
    return (((*place, end), name) for end, name in enumerate(link))


def _agents_in_network(network: Network) -> Iterator[Mention]:
    for index, edge in enumerate(network.edges or ()):
        yield from _ends(("network", "edges", index), edge)
    for index, fault in enumerate(network.faults):
        yield from _ends(("network", "faults", index, "link"), fault.link or ())
        yield from _members(("network", "faults", index), fault.groups or ())
    for name in network.addresses:
        yield ("network", "addresses", name), name
