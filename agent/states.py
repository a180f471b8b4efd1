"""The states of an agent's planning, and the ways between them. The diagram in docs/protocol.md is drawn from this."""

from enum import Enum


class State(Enum):
    STARTING = "starting"  # waiting for the fleet to appear, or catching up with it
    WAITING = "waiting"  # the plan is out of date, and somebody's turn will mend it
    PLANNING = "planning"  # it is our turn
    SETTLED = "settled"  # the plan answers all that we know
    AGREED = "agreed"  # and everybody in reach has said the same of it


class Event(Enum):
    READY = "all are there, or the wait is over"
    OUR_TURN = "the turn is ours"
    TURN_OVER = "claims written, or crossed"
    CURRENT = "a turn has answered all news"
    NEWS = "news, or a change of reach"
    ALL_SETTLED = "all in reach show our digest"
    UNSETTLED = "somebody shows another"


TRANSITIONS: dict[State, dict[Event, State]] = {
    State.STARTING: {Event.READY: State.WAITING},
    State.WAITING: {Event.OUR_TURN: State.PLANNING, Event.CURRENT: State.SETTLED},
    State.PLANNING: {Event.TURN_OVER: State.WAITING},
    State.SETTLED: {Event.NEWS: State.WAITING, Event.ALL_SETTLED: State.AGREED},
    State.AGREED: {Event.NEWS: State.WAITING, Event.UNSETTLED: State.SETTLED},
}


def diagram() -> str:
    """In Mermaid's notation."""
    arrows = [
        f"    {state.value} --> {target.value}: {event.value}"
        for state, ways in TRANSITIONS.items()
        for event, target in ways.items()
    ]
    return "\n".join(["stateDiagram-v2", f"    [*] --> {State.STARTING.value}", *arrows])
