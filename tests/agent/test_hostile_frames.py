import math
import random

import msgpack
import pytest

import covey
from covey.agent.node import Node
from covey.analysis.recording import result_of
from covey.protocol.codec import MAX_FRAME, WIRE_VERSION, BadFrame, decode, encode, frame
from covey.protocol.messages import Message
from covey.protocol.records import KINDS, Announcement, Auction, Bids, Claim, Links, Newcomer, unpack_record
from covey.scenarios.fleet_config import fleet_config

from support.hostile import HEAD, body_of, fleet_at, honest_frames, reframed
from support.simulated import released_frame, sound

ABSURD = [None, -1, 2**63 - 1, 2**64 - 1, 999, math.nan, math.inf, -1e300, 1e29, "x" * 200, b"\xff" * 300, [], [[]], {}]


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


def mangled(rng, data):
    """One field of the message, or of a record in it, is made absurd."""
    body = body_of(data)
    holder, key = rng.choice(list(places(body)))
    if isinstance(holder[key], bytes):
        record = msgpack.unpackb(holder[key])
        inner, field = rng.choice(list(places(record)))
        inner[field] = rng.choice(ABSURD)
        holder[key] = msgpack.packb(record)
    else:
        holder[key] = rng.choice(ABSURD)
    return reframed(body)


def read_whole(data):
    return [unpack_record(record) for record in decode(Message, data).records]


def dropped_by(node, data, now):
    before = node.dropped
    node.hear(data, now)
    return node.dropped - before


def test_every_honest_frame_survives_decoding():
    assert len(honest_frames()) > 10
    for _, data in honest_frames():
        assert decode(Message, encode(decode(Message, data))) == decode(Message, data)


def test_any_damage_in_transit_is_noticed():
    rng = random.Random(0)
    for _ in range(2_000):
        data = bytearray(rng.choice(honest_frames())[1])
        data[rng.randrange(len(data))] ^= rng.randrange(1, 256)
        with pytest.raises(BadFrame):
            decode(Message, bytes(data[: rng.choice((len(data), rng.randrange(len(data))))]))


def test_the_decoder_raises_nothing_but_bad_frame():
    rng, refused = random.Random(1), 0
    for _ in range(3_000):
        data = rng.choice(honest_frames())[1]
        noise = bytearray(data[HEAD:])
        noise[rng.randrange(len(noise))] = rng.randrange(256)
        try:
            read_whole(rng.choice((mangled(rng, data), frame(bytes(noise)), frame(rng.randbytes(30)))))
        except BadFrame:
            refused += 1
    assert 2_000 < refused < 3_000


def carrying(kind, *fields):
    return {"records": (msgpack.packb((KINDS.index(kind), *fields)),)}


ABSURD_MESSAGES = {
    "a clock that is no number": {"clock": math.nan},
    "a clock ages ahead": {"clock": 2**50},
    "an unknown sender": {"sender": 500},
    "too large": {"records": (bytes(MAX_FRAME),)},
    "a record of no kind": {"records": (msgpack.packb((len(KINDS), 0, 0)),)},
    "a record that is not msgpack": {"records": (b"\xc1",)},
    "more neighbours than any fleet has": carrying(Links, 1, 99, (0, 2**40)),
    "a stamp that leaves none above it": carrying(Claim, 0, 2**62 - 1, 1),
    "a team with no starts": carrying(Claim, 0, 99, 1, (0, 1)),
    "a bid on nothing": carrying(Bids, 1, 99, 0, (), (1.0,)),
    "more tasks than any fleet has": carrying(Auction, 99, 1, (0, 2), (0, 2**62)),
    "an endless score": carrying(Announcement, 9, (0, "x", 1, (0, 0), 2, ("IR",), 3, math.inf)),
    "a listed task announced": carrying(Announcement, 0, (0, "x", 1, (0, 0), 2, ("IR",), 3, 1)),
    "a listed agent joining": carrying(Newcomer, 0, 1, (0, "x", 1, (0, 0), 2, ("IR",))),
}


@pytest.mark.parametrize("change", ABSURD_MESSAGES.values(), ids=ABSURD_MESSAGES)
@pytest.mark.parametrize("seconds", [0.05, 1.0])
def test_an_absurd_message_is_dropped_and_counted(change, seconds):
    simulation = fleet_at(seconds)
    data = encode(decode(Message, honest_frames()[0][1])._replace(**change))
    assert sum(dropped_by(simulation.nodes[0], data, simulation.now) for _ in range(10)) > 0
    result = sound(result_of(simulation.run()))
    assert result.stats.dropped > 0
    assert result.utility > 110


@pytest.mark.parametrize("seed", [*range(30), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(30, 200))])
def test_a_mangled_message_never_stops_a_fleet_or_spoils_its_result(seed):
    rng = random.Random(seed)
    seconds, data = rng.choice([(seconds, data) for seconds, data in honest_frames() if read_whole(data)])
    simulation = fleet_at(seconds)
    for _ in range(20):
        simulation.nodes[0].hear(mangled(rng, data), simulation.now)
    sound(result_of(simulation.run(until=600)))


def lines_after(data):
    node = Node(fleet_config(covey.load("toy"), fly=False), 0, 1, 0.0, coordinated=False)
    for _ in range(3):
        node.hear(data, 0.0)
    return [line.text for line in node.tick(0.0).lines]


@pytest.mark.parametrize("kind", ["message", "orders", "report"])
def test_a_frame_of_the_first_release_is_answered_once_with_the_versions_that_met(kind):
    simulation, lines = fleet_at(0.5), []
    simulation.on_line, simulation.on_agent_line = lines.append, lambda _, line: lines.append(line)
    data, node = released_frame(kind), simulation.nodes[0]
    reader = {"message": node.hear, "orders": node.obey, "report": simulation.coordinator.hear}[kind]
    for _ in range(3):
        reader(data[data.index(b"cv") :], simulation.now)  # past the envelope of the control socket
    sound(result_of(simulation.run()))
    (error,) = (line.text for line in lines if line.level == "error")
    assert f"wire version 1, where this release speaks {WIRE_VERSION}" in error


def test_a_later_wire_version_is_named_too():
    data = bytearray(frame(msgpack.packb({})))
    data[2] = 9
    (line,) = lines_after(bytes(data))
    assert "wire version 9" in line


def test_another_scenario_is_named_once():
    (line,) = lines_after(honest_frames()[0][1])
    assert line.startswith("a2 runs a different scenario")
