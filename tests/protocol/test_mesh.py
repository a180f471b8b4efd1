import asyncio
import socket
import threading
from contextlib import closing
from dataclasses import replace

import pytest
import zmq

from covey.planning.errors import InputError
from covey.protocol.codec import MAX_FRAME
from covey.protocol.transport import link
from covey.protocol.transport.addresses import Address, listen_on
from covey.protocol.transport.context import LARGEST_READ, QUEUE
from covey.protocol.transport.keys import make_keys
from covey.protocol.transport.mesh import Mesh

from support.sockets import ANY_PORT, End, keyring


@pytest.fixture
def keys(tmp_path):
    make_keys(tmp_path, ["a", "b", "stranger"])
    return tmp_path


def has_ipv6():
    try:
        listen_on(Address("::1", 0)).close()
    except InputError:
        return False
    return True


@pytest.mark.parametrize("host", ["127.0.0.1", "::1"])
async def test_neighbours_with_keys_hear_each_other(wires, keys, host):
    if host == "::1" and not has_ipv6():
        pytest.skip("this machine has no IPv6")
    a = wires.end("b", keyring(keys, "a", "b"), Address(host, 0), says=b"from a")
    b = wires.end("a", keyring(keys, "b", "a"), Address(host, 0), says=b"from b")
    a.follow(b.address)
    b.follow(a.address)
    await wires.until(lambda: a.heard and b.heard)
    assert (set(a.heard), set(b.heard)) == ({b"from b"}, {b"from a"})


async def test_an_address_that_comes_after_the_end_is_not_dialled(wires):
    a, b = wires.end("b"), End(wires, "a", None, ANY_PORT)
    b.mesh.close()
    b.follow(a.address)
    c = wires.end("a")
    c.follow(a.address)
    await wires.until(lambda: len(c.heard) > 5)
    assert b.heard == []


@pytest.mark.parametrize(("has_key", "told"), [(True, "it refuses our key"), (False, "the handshake fails")])
async def test_a_subscriber_without_a_listed_key_reads_nothing(wires, keys, has_key, told):
    a, b = wires.end("b", keyring(keys, "a", "b")), wires.end("a", keyring(keys, "b", "a"))
    stranger = wires.end("a", keyring(keys, "stranger", "a") if has_key else None)
    stranger.follow(a.address)
    b.follow(a.address)
    await wires.until(lambda: stranger.logged(f"neighbour a at {a.address}: {told}") and len(b.heard) > 5)
    assert stranger.heard == []
    assert a.logged("refused a caller at 127.0.0.1") == has_key


@pytest.mark.parametrize("has_key", [True, False])
async def test_a_publisher_without_the_neighbours_key_is_not_heard(wires, keys, has_key):
    a = wires.end("b", keyring(keys, "a", "b"))
    pretends = replace(keyring(keys, "stranger", "a"), public=keyring(keys, "b").public)
    stranger = wires.end("a", pretends if has_key else None)
    a.follow(stranger.address)
    await wires.until(lambda: a.logged("--keys"))
    assert a.heard == []


async def test_listening_beyond_loopback_needs_keys_or_a_flag(wires):
    with pytest.raises(InputError, match=r"--keys DIR, or pass --insecure"):
        wires.end(bind=Address("*", 0))


@pytest.mark.parametrize(("size", "counted_as"), [(MAX_FRAME + 1, MAX_FRAME + 1), (LARGEST_READ + 1, 0)])
async def test_an_oversized_frame_is_passed_on_to_be_counted_and_the_link_lives(wires, size, counted_as):
    talker, listener = wires.end(), wires.end()
    listener.follow(talker.address)
    await wires.until(lambda: listener.heard)
    talker.mesh.publish(bytes(size))
    await wires.until(lambda: counted_as in map(len, listener.heard) and listener.heard[-1] == b"beacon")
    assert sum(frame != b"beacon" for frame in listener.heard) == 1


async def test_a_message_in_many_parts_counts_as_one_bad_frame(wires):
    listener = wires.end()
    publisher, address = wires.end().context.server(zmq.PUB, ANY_PORT)
    wires.chores.append(lambda _now: publisher.send_multipart([b"one", b"two"]))
    listener.follow(address)
    await wires.until(lambda: listener.heard)
    assert set(listener.heard) == {b""}


async def test_a_subscriber_that_lags_costs_a_bounded_queue(wires):
    talker, listener = wires.end(), wires.end()
    listener.follow(talker.address)
    await wires.until(lambda: listener.heard)
    sent = 20 * QUEUE
    for _ in range(sent):  # the listener shares this loop, so it reads nothing meanwhile
        talker.mesh.publish(bytes(50_000))
    await wires.until(lambda: bytes(50_000) in listener.heard and listener.heard[-1] == b"beacon")
    assert listener.heard.count(bytes(50_000)) < sent / 2


async def test_a_neighbour_that_never_answers_is_named_once_and_heard_when_it_starts(wires):
    listener = wires.end("b")
    with socket.socket() as placeholder:
        placeholder.bind(("127.0.0.1", 0))
        address = Address(*placeholder.getsockname())
        listener.follow(address)
        await wires.until(lambda: listener.lines)
    wires.end(bind=address)
    await wires.until(lambda: listener.heard)
    assert [line.text for line in listener.lines] == [
        f"no answer from neighbour b at {address}: it is not running, or cannot be reached",
        f"neighbour b answers at {address}",
    ]


async def test_a_name_is_followed_to_its_new_address_though_a_lookup_hangs(wires, monkeypatch):
    old, new, listener = wires.end(says=b"old"), wires.end(says=b"new"), wires.end()
    answers, released = [[old.address], None], threading.Event()

    def resolve(_name):
        answer = answers.pop(0) if answers else [new.address]
        if answer is None:
            released.wait()
        return answer or []

    monkeypatch.setattr(link, "resolve", resolve)
    wires.callback(released.set)
    listener.follow(Address("rover", 1))
    await wires.until(lambda: b"new" in listener.heard)
    assert listener.heard[0] == b"old"


async def test_a_connection_that_has_died_in_silence_is_replaced(wires, monkeypatch):
    monkeypatch.setattr(link, "QUIET_ON_LOOPBACK", 0.5)
    talker, listener, pipes, writers = wires.end(), wires.end(), [], []

    async def copy(reader, writer):
        writers.append(writer)
        while data := await reader.read(4096):
            writer.write(data)

    async def relay(reader, writer):
        far_reader, far_writer = await asyncio.open_connection(*talker.address)
        pipes.extend(map(asyncio.create_task, (copy(reader, far_writer), copy(far_reader, writer))))

    server = await asyncio.start_server(relay, *ANY_PORT)
    listener.follow(Address(*server.sockets[0].getsockname()))
    await wires.until(lambda: listener.heard)
    for pipe in pipes:
        pipe.cancel()
    cut = len(pipes)
    listener.heard.clear()
    await wires.until(lambda: len(listener.heard) > 10)
    assert len(pipes) > cut
    for closable in (server, *writers):
        closable.close()


async def test_silent_neighbours_on_loopback_get_few_spare_connections(wires, monkeypatch):
    """A fleet that is short of CPU looks like this, and each call costs it more."""
    monkeypatch.setattr(link, "QUIET", 0.0)
    monkeypatch.setattr(link, "QUIET_ON_LOOPBACK", 0.0)
    callers, neighbours, end = [], range(20), wires.end()
    server = await asyncio.start_server(lambda _reader, writer: callers.append(writer), *ANY_PORT)
    mesh = wires.enter_context(closing(Mesh(end.context, ANY_PORT, {number: f"a{number}" for number in neighbours})))
    mesh.point_at(dict.fromkeys(neighbours, Address(*server.sockets[0].getsockname())))
    await wires.until(lambda: len(callers) == len(neighbours))
    wires.chores.append(lambda now: mesh.tend(now, neighbours))
    await wires.until(lambda: len(end.lines) == len(neighbours) and len(callers) > len(neighbours))
    assert len(callers) < 1.5 * len(neighbours)
    for closable in (server, *callers):
        closable.close()
