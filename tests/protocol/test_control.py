from contextlib import closing

import zmq

from covey.protocol.transport.context import LARGEST_READ, AsyncSocket, SocketContext
from covey.protocol.transport.control import VERSION, ControlClient, ControlServer, Kind
from covey.protocol.transport.keys import COORDINATOR, Keyring, make_keys

from support.sockets import ANY_PORT


class Exchange:
    """A coordinator's end that echoes."""

    def __init__(self, wires, bind=ANY_PORT, keys=None):
        self.heard, self.lines = [], []
        context = wires.enter_context(SocketContext(keys, self.lines.append))
        self.board = wires.enter_context(closing(ControlServer(context, bind)))
        self.board.from_agent = self._echo

    def _echo(self, caller, body):
        self.heard.append((caller.holder, body))
        self.board.send(caller.route, Kind.AGENT, body)


class Reporter:
    def __init__(self, wires, address, keys=None):
        self.heard, self.lines = [], []
        context = wires.enter_context(SocketContext(keys, self.lines.append))
        self.uplink = wires.enter_context(closing(ControlClient(context, address, Kind.AGENT, self.heard.append)))
        wires.chores += [self.uplink.tend, lambda _now: self.uplink.send(b"report")]


async def test_an_agent_finds_a_restarted_coordinator_and_never_blocks_without_one(wires):
    first = Exchange(wires)
    agent = Reporter(wires, first.board.address)
    await wires.until(lambda: agent.heard)
    first.board.close()
    for _ in range(2_000):
        agent.uplink.send(b"lost")
    await wires.until(lambda: agent.lines)
    second = Exchange(wires, first.board.address)
    agent.heard.clear()
    await wires.until(lambda: agent.heard)
    assert set(second.heard) == {(None, b"report")}


async def test_the_coordinator_admits_only_listed_keys_and_knows_whose(wires, tmp_path):
    make_keys(tmp_path, ["a", "stranger"])
    exchange = Exchange(wires, keys=Keyring.load(tmp_path, COORDINATOR, ["agent-a"]))
    member, stranger = (
        Reporter(wires, exchange.board.address, Keyring.load(tmp_path, holder, [COORDINATOR]))
        for holder in ("agent-a", "agent-stranger")
    )
    await wires.until(lambda: member.heard and any("refuses our key" in line.text for line in stranger.lines))
    assert set(exchange.heard) == {("agent-a", b"report")}
    assert stranger.heard == []


async def test_an_oversized_report_does_not_cut_an_agent_off(wires):
    agent = Reporter(wires, Exchange(wires).board.address)
    await wires.until(lambda: agent.heard)
    agent.uplink.send(bytes(LARGEST_READ + 1))
    wires.chores.append(lambda _now: agent.uplink.send(b"later"))
    await wires.until(lambda: b"later" in agent.heard)


async def test_another_version_is_named_and_junk_is_passed_on_to_be_counted(wires):
    exchange = Exchange(wires)
    dealer = wires.enter_context(SocketContext(None, print)).client(zmq.DEALER, COORDINATOR)
    dealer.connect(f"tcp://{exchange.board.address}")
    port = wires.enter_context(closing(AsyncSocket(dealer, lambda _parts: None)))
    for message in [b""], [b"junk"], [b"two", b"parts"], [bytes((VERSION + 1, Kind.PING))]:
        port.send(*message)
    await wires.until(lambda: exchange.lines)
    assert f"control version {VERSION + 1}" in exchange.lines[0].text
    assert exchange.heard == [(None, b"")] * 3
