"""Mock copters, and the adapter's control joined to one by bytes, on a clock that the test turns."""

import threading
from contextlib import closing, contextmanager

from covey.agent.vehicles.mavlink.autopilots import is_from_autopilot
from covey.agent.vehicles.mavlink.control import COMPONENT, CopterControl, FlightSetup
from covey.agent.vehicles.mavlink.wire import Codec, command_name
from covey.agent.vehicles.mock.copter import MockArduCopter, MockPx4
from covey.agent.vehicles.mock.radio import MockRadio
from covey.scenarios.geo import Geo

GEO = Geo(lat=47.4, lon=8.5)
KINDS = [MockArduCopter, MockPx4]


def mock(kind=MockArduCopter, system=1, position=(0.0, 0.0), endurance=1800, geo=GEO):
    return kind(system, geo, position, endurance, lambda text: None)


@contextmanager
def serving(radio, link, time_scale):
    stop = threading.Event()
    thread = threading.Thread(target=radio.serve, args=(link, time_scale, stop.is_set))
    with closing(link):
        thread.start()
        try:
            yield radio.copter
        finally:
            stop.set()
            thread.join()


@contextmanager
def mavsdk_on(address, role="GROUND_STATION"):
    from mavsdk import ComponentType, Configuration, Mavsdk

    sdk = Mavsdk(Configuration.create_with_component_type(ComponentType[role]))
    try:
        sdk.add_any_connection(f"udpout://{address}")
        yield sdk
    finally:
        sdk.destroy()


class Bench:
    def __init__(self, kind, loss=0.0, seed=0, endurance=1800, may_arm=True, **setup):
        self.copter = mock(kind, endurance=endurance)
        self.radio, self.codec = MockRadio(self.copter, seed=seed), Codec(1, COMPONENT)
        self.now, self.lines, self.sent, self.path, self._pending = 0.0, [], [], [], b""
        [heartbeat] = filter(is_from_autopilot, self.codec.decode(b"".join(self.radio.exchange(b"", 0))))
        self.control = CopterControl(heartbeat, FlightSetup(GEO, 20, 10, may_arm, **setup), self.lines.append)
        self.radio.loss = loss
        self.until(lambda: not self.telemetry.unavailable)

    @property
    def telemetry(self):
        return self.control.telemetry(self.now)

    @property
    def log(self):
        return "\n".join(line.text for line in self.lines)

    def commands(self, since=0.0):
        """Their names, but for requests for telemetry."""
        names = (command_name(message.command) for at, message in self.sent if at >= since)
        return [name for name in names if name != "SET_MESSAGE_INTERVAL"]

    def step(self):
        self.now += 0.1
        for message in self.codec.decode(b"".join(self.radio.exchange(self._pending, self.now))):
            self.control.receive(message, self.now)
        outgoing = list(self.control.outgoing(self.now))
        self.sent += [(self.now, message) for message in outgoing]
        self._pending = b"".join(map(self.codec.encode, outgoing))
        self.path.append((self.copter.airframe.position, self.copter.airframe.height))

    def hear(self, message, system=1, component=1):
        [heard] = self.codec.decode(Codec(system, component).encode(message))
        self.control.receive(heard, self.now)

    def wait(self, seconds):
        for _ in range(round(10 * seconds)):
            self.step()

    def until(self, condition, limit=200):
        deadline = self.now + limit
        while not condition():
            assert self.now < deadline, self.log
            self.step()

    def fly_to(self, place, lands=False):
        self.control.set_goal(place, lands)
        self.until(lambda: self.telemetry.arrived)

    def under_way(self):
        self.control.set_goal((2000, 0))
        self.until(lambda: self.copter.airframe.position[0] > 40)
        return self
