"""Where a change to the claims will find each vehicle, from what it last said of its motion."""

from collections.abc import Sequence
from typing import NamedTuple

from covey.agent.flight.flight_model import FlightModel, Stop
from covey.protocol.records import Motion
from covey.protocol.vehicle_state import VehicleState


class Forecast(NamedTuple):
    state: VehicleState  # at the moment, or at the end of the image that it is then taking
    begun: dict[int, float]  # the tasks that it will have begun by then, and their starts
    requests: int = 0  # of the motion that it came from


def _onward(model: FlightModel, forecast: Forecast, stops: Sequence[Stop], moment: float) -> Forecast:
    state, begun = forecast.state, dict(forecast.begun)
    for flight in model.flights(state, (stop for stop in stops if stop.visit.task not in begun)):
        if flight.start > moment:
            return forecast._replace(state=model.travel(state, flight.legs, moment), begun=begun)
        state, begun[flight.stop.visit.task] = flight.after, flight.start
    return forecast._replace(state=model.travel(state, model.legs_home(state), moment), begun=begun)


def forecast(
    model: FlightModel,
    motion: Motion | None,
    stops: Sequence[Stop],
    assumed: Forecast | None,
    time: float,
    moment: float,
) -> Forecast:
    """`assumed` is the forecast that our own last turn was built on. It stands in until the agent has answered that."""
    motion = motion or Motion(model.number, 0, VehicleState(model.agent.position))
    state, imaging = motion.state, [stop for stop in stops if stop.visit.task == motion.imaging]
    known = Forecast(state, {s.visit.task: state.time - s.task.duration for s in imaging}, motion.requests)
    first = next(model.flights(state, (stop for stop in stops if stop not in imaging)), None)
    legs = first.legs if first else model.legs_home(state)
    is_on_course = imaging or motion.goal == (legs[-1].target if legs else None)
    if is_on_course and (motion.s or not first or first.start > time):
        return _onward(model, known, stops, moment)
    if assumed and assumed.requests == motion.requests and assumed.state.time >= state.time:
        return _onward(model, assumed, stops, moment)
    legs = model.legs_to(state.position, motion.goal, lands=motion.goal == model.agent.home) if motion.goal else []
    if not first:  # it flies on to its goal, for all that we know
        return known._replace(state=model.travel(state, legs, moment))
    return _onward(model, known._replace(state=model.travel(state, legs, time)), stops, moment)
