"""The MAVLink adapter over real sockets and a real terminal device."""

import os
import select
import socket
from contextlib import ExitStack, suppress

import pytest

from covey import InputError
from covey.agent.vehicles.mavlink import vehicle as adapter
from covey.agent.vehicles.mavlink.control import FlightSetup
from covey.agent.vehicles.mavlink.links import open_link
from covey.agent.vehicles.mock.copter import MockPx4
from covey.agent.vehicles.mock.radio import MockRadio

from support.copters import GEO, mock, serving
from support.processes import free_addresses, wait_for

SCALE = 40
SETUP = FlightSetup(GEO, altitude=5, speed=10, may_arm=True, time_scale=SCALE)


class Descriptor:
    """The copter's end of a terminal or of a TCP connection."""

    def __init__(self, number):
        self.number = number

    def read(self, timeout):
        return os.read(self.number, 4096) if select.select([self.number], [], [], timeout)[0] else b""

    def write(self, data):
        with suppress(OSError):
            os.write(self.number, b"\x00noise" + data)

    def close(self):
        os.close(self.number)


class TcpServer:
    def __init__(self):
        self.listener, self.client = socket.create_server(("127.0.0.1", 0)), None
        self.hangs_up = False

    def read(self, timeout):
        if self.client and self.hangs_up:
            self.client.close()
            self.client, self.hangs_up = None, False
        if not self.client and select.select([self.listener], [], [], timeout)[0]:
            self.client = Descriptor(self.listener.accept()[0].detach())
        with suppress(OSError):
            return self.client.read(timeout) if self.client else b""
        return b""

    def write(self, data):
        if self.client:
            self.client.write(data)

    def close(self):
        self.listener.close()
        if self.client:
            self.client.close()


def fly_to(vehicle, place):
    vehicle.wait_until_ready()
    vehicle.go_to(place, 0)
    wait_for(lambda: vehicle.report(0).arrived)


@pytest.mark.parametrize(("ours", "theirs"), [("udpin:", "udpout:"), ("udpout://", "udp:")])
def test_udp_and_a_copter_under_way_holds_when_the_link_is_closed(ours, theirs):
    [address], lines = free_addresses(1), []
    with serving(MockRadio(mock()), open_link(theirs + address), SCALE) as copter:
        with adapter.connect(ours + address, 1, SETUP, lines.append) as vehicle:
            vehicle.wait_until_ready()
            vehicle.go_to((50_000, 0), 0)
            wait_for(lambda: vehicle.report(0).position[0] > 20)
        assert 0 < copter.airframe.target[0] < 10_000 and "in the air" in lines[-1].text


def test_serial():
    copters_end, ours = os.openpty()
    with (
        serving(MockRadio(mock(MockPx4)), Descriptor(copters_end), SCALE) as copter,
        adapter.connect(f"serial:{os.ttyname(ours)}:115200", 1, SETUP, print) as vehicle,
    ):
        fly_to(vehicle, (20, 0))
    os.close(ours)
    assert copter.airframe.position == pytest.approx((20, 0), abs=1.5)


def test_tcp_is_dialled_again_when_it_breaks():
    server = TcpServer()
    with (
        serving(MockRadio(mock()), server, SCALE) as copter,
        adapter.connect(f"tcp:127.0.0.1:{server.listener.getsockname()[1]}", 1, SETUP, print) as vehicle,
    ):
        fly_to(vehicle, (20, 0))
        server.hangs_up = True
        wait_for(lambda: not server.hangs_up)
        fly_to(vehicle, (0, 20))
    assert copter.airframe.position == pytest.approx((0, 20), abs=1.5)


def test_of_two_copters_on_one_link_only_the_one_named_flies(monkeypatch):
    monkeypatch.setattr(adapter, "LISTEN_FOR_OTHERS", 1.0)
    [address] = free_addresses(1)
    with ExitStack() as stack:
        other, named = (
            stack.enter_context(serving(MockRadio(mock(system=system)), open_link(f"udpout:{address}"), SCALE))
            for system in (1, 7)
        )
        with pytest.raises(InputError, match=r"system ids 1, 7\. Give one as --system-id"):
            stack.enter_context(adapter.connect(f"udpin:{address}", None, SETUP, print))
        fly_to(stack.enter_context(adapter.connect(f"udpin:{address}", 7, SETUP, print)), (20, 0))
    assert named.time_in_air > 0 == other.time_in_air


def test_links_that_lead_nowhere_are_explained(monkeypatch, tmp_path):
    monkeypatch.setattr(adapter, "DISCOVERY_TIMEOUT", 0.1)
    [address] = free_addresses(1)
    for url, words in {
        "14550": "not a link. Write udpin:HOST:PORT",
        "udpin:127.0.0.1:99999": "not a link",
        f"serial:{tmp_path}/ttyUSB0:57600": "cannot open it",
        f"tcp:{address}": "cannot open it: Connection refused",
        f"udpin:{address}": "no autopilot was heard",
    }.items():
        with pytest.raises(InputError, match=words), adapter.connect(url, None, SETUP, print):
            pass
