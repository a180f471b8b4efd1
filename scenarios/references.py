"""Check that ids are unique, and that what a scenario names exists."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from covey.planning.model import Agent, Task
from covey.protocol.events import BusFailure, Cancel, Event, NewTask, Partition, Restart, SensorFailure
from covey.protocol.network import Network
from covey.scenarios.reading.document import Place, PlacedError
from covey.scenarios.reading.spelling import folded, suggestion

Mention = tuple[Place, str]


def check_references(agents: Sequence[Agent], tasks: Sequence[Task], network: Network, events: Sequence[Event]) -> None:
    """Raises PlacedError at the first fault."""
    fleet = {agent.id: agent for agent in agents}
    _unique((("agents", index, "id"), agent.id) for index, agent in enumerate(agents))
    task_ids = _unique(_task_ids(tasks, events))
    for place, name in _agents_in_network(network):
        _require(place, "agent", name, fleet)
    for index, event in enumerate(events):
        place = ("events", index)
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


def _unique(mentions: Iterable[Mention]) -> Collection[str]:
    first: dict[str, Place] = {}
    for place, name in mentions:
        if first.setdefault(name, place) != place:
            section, index = first[name][:2]
            raise PlacedError(place, f"duplicate id {name}, which {section}[{index}] has too. Rename one")
    return first


def _task_ids(tasks: Sequence[Task], events: Sequence[Event]) -> Iterator[Mention]:
    for index, task in enumerate(tasks):
        yield ("tasks", index, "id"), task.id
    for index, event in enumerate(events):
        if isinstance(event, NewTask):
            yield ("events", index, "task", "id"), event.task.id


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
