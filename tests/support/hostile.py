"""Honest frames to damage, and a fleet to give them to."""

from functools import cache

import msgpack

import covey
from covey.protocol.codec import frame
from covey.simulation.simulator import Simulation

HEAD = len(frame(b""))


def mission():
    data = covey.load("toy", effort=0.05, loss=0.2).model_dump(mode="json", exclude_none=True)
    arrival = {"at": 1, "kind": "task", "task": {"id": "C", "position": [2, 2], "sensors": ["IR"], "score": 9}}
    return covey.load(data | {"events": [arrival]})


@cache
def honest_frames():
    simulation, frames = Simulation(mission(), fly=True), []
    simulation.on_message = lambda message, data: message.sender == 1 and frames.append((simulation.now, data))
    simulation.run()
    return frames


def body_of(data):
    return msgpack.unpackb(data[HEAD:])


def reframed(body):
    """With a good checksum, so that it gets as far as it can."""
    return frame(msgpack.packb(body))


def fleet_at(seconds):
    simulation = Simulation(mission(), fly=True)
    simulation.run(until=seconds)
    return simulation
