"""The shipped agents, all in one process and in virtual time. The same seed gives the same bytes."""

import heapq
import math
import random
from collections.abc import Callable, Collection, Mapping
from functools import partial
from itertools import count
from typing import NamedTuple

from covey.agent.flight.vehicle import FullVehicle, Vehicle
from covey.agent.node import Node, Output
from covey.coordinator.core import Coordinator
from covey.coordinator.event_log import EventLog
from covey.coordinator.recorder import Recorder
from covey.coordinator.view import Progress
from covey.planning.errors import InputError
from covey.protocol.codec import decode
from covey.protocol.log_lines import LogLine
from covey.protocol.messages import Message
from covey.scenarios.fleet_config import fleet_config
from covey.scenarios.scenario import Scenario
from covey.simulation.quiet_time import quiet_seconds

LATENCY = 0.001, 0.003  # seconds, before any delay that the scenario asks for
QUIET_CHECK = 2.0  # seconds between looks for quiet time to jump over


class Clock(NamedTuple):
    """An agent's own monotonic clock."""

    offset: float = 0.0
    rate: float = 1.0


class Simulation:
    """Set the `on_` hooks, and schedule `start`, `kill`, `pause` and `stop` with `at`, before calling `run`."""

    def __init__(
        self,
        scenario: Scenario,
        *,
        fly: bool,
        event_log: EventLog | None = None,
        late: Collection[int] = (),
        vehicles: Mapping[str, Vehicle] | None = None,
        clocks: Mapping[int, Clock] | None = None,
        coordinated: bool = True,
        debug: bool = False,
    ) -> None:
        """The `late` agents do not start by themselves. If not `coordinated`, the run lasts until all have left."""
        self.now = 0.0
        self.config = fleet_config(scenario, fly=fly)
        self.coordinator = Coordinator(scenario, self.config, self.now, event_log, respawns=True)
        self.nodes: dict[int, Node] = {}
        self.control_loss = 0.0  # the chance that a report or an order is lost
        self.on_line: Callable[[LogLine], None] = lambda line: None
        self.on_agent_line: Callable[[int, LogLine], None] = lambda agent, line: None
        self.on_message: Callable[[Message, bytes], None] = lambda message, data: None
        self.on_step: Callable[[int, Node], None] = lambda agent, node: None
        self.on_progress: Progress | None = None
        self._vehicles, self._coordinated, self._debug = vehicles or {}, coordinated, debug
        if strangers := self._vehicles.keys() - set(self.config.ids):
            raise InputError(f"vehicles: there is no agent {min(strangers)}. Use one of {', '.join(self.config.ids)}.")
        self._clocks = [(clocks or {}).get(agent, Clock()) for agent in range(len(self.config.agents))]
        self._rng = random.Random(f"simulator {scenario.settings.seed}")
        self._queue: list[tuple[float, int, Callable[[], None]]] = []
        self._order = count()
        self._alarms: dict[int | None, float] = {}  # None is the coordinator's
        self._paused: set[int] = set()
        self._hold_until = self._quiet_checked_at = 0.0
        for agent in range(len(self.config.agents)):
            if agent not in late:
                self.start(agent)

    def at(self, seconds: float, action: Callable[[], None]) -> None:
        """The run does not end before this has been done."""
        self._hold_until = max(self._hold_until, seconds)
        self._schedule(seconds, action)

    def _schedule(self, seconds: float, action: Callable[[], None]) -> None:
        heapq.heappush(self._queue, (seconds, next(self._order), action))

    def time_of(self, agent: int) -> float:
        offset, rate = self._clocks[agent]
        return offset + rate * self.now

    def start(self, agent: int) -> None:
        if agent not in self.nodes:
            boot, now, vehicle = self._rng.getrandbits(16), self.time_of(agent), self._vehicle(agent)
            self.nodes[agent] = node = Node(
                self.config, agent, boot, now, coordinated=self._coordinated, vehicle=vehicle, debug=self._debug
            )
            self._set_agent_alarm(agent, node)

    def _vehicle(self, agent: int) -> FullVehicle | None:
        if (vehicle := self._vehicles.get(self.config.ids[agent])) is None:
            return None
        from covey.agent.process.logs import open_log
        from covey.agent.vehicles.guard import GuardedVehicle

        return GuardedVehicle(vehicle, self.config.agents[agent].position, open_log(self.config.ids[agent]))

    def kill(self, agent: int) -> None:
        if self.nodes.pop(agent, None):
            self._paused.discard(agent)
            self.coordinator.exited(agent, self.now)
            self._set_alarm(None, self.now)

    def stop(self, agent: int) -> None:
        """As Ctrl-C would."""
        if node := self.nodes.get(agent):
            self._emit(agent, node.leave(self.time_of(agent)))
            self.kill(agent)

    def pause(self, agent: int) -> None:
        """It hears and does nothing until `resume`."""
        self._paused.add(agent)

    def resume(self, agent: int) -> None:
        self._paused.discard(agent)
        self._set_alarm(agent, self.now)

    @property
    def is_finished(self) -> bool:
        return self.coordinator.finished if self._coordinated else not self.nodes and self.now >= self._hold_until

    def run(self, until: float = math.inf) -> Recorder:
        self._set_alarm(None, self.now)
        while not self.is_finished and self._queue and self._queue[0][0] <= until:
            self.now, _, action = heapq.heappop(self._queue)
            action()
        return self.coordinator.recorder

    def _set_alarm(self, sleeper: int | None, seconds: float) -> None:
        if seconds < self._alarms.get(sleeper, math.inf):
            self._alarms[sleeper] = seconds = max(seconds, self.now)
            self._schedule(seconds, partial(self._wake, sleeper))

    def _set_agent_alarm(self, agent: int, node: Node) -> None:
        offset, rate = self._clocks[agent]
        self._set_alarm(agent, (node.wake_at - offset) / rate + (1e-7 if offset else 0.0))

    def _wake(self, sleeper: int | None) -> None:
        if self._alarms.get(sleeper) != self.now:
            return
        del self._alarms[sleeper]
        if sleeper is None:
            self._step_coordinator()
        elif node := self._awake(sleeper):
            self._step(sleeper, node)

    def _awake(self, agent: int) -> Node | None:
        return None if agent in self._paused else self.nodes.get(agent)

    def _step(self, agent: int, node: Node) -> None:
        self._emit(agent, node.tick(self.time_of(agent)))
        self.on_step(agent, node)
        if node.ending:
            self.kill(agent)
        else:
            self._set_agent_alarm(agent, node)

    def _emit(self, agent: int, output: Output) -> None:
        for data in output.broadcasts:
            # Messages are immutable, so one decoding serves every neighbour.
            message = decode(Message, data)
            self.on_message(message, data)
            self._schedule(self.now + self._rng.uniform(*LATENCY), partial(self._deliver, message, len(data)))
        for data in output.reports:
            if not self._is_control_lost():
                self.coordinator.hear(data, self.now)
                self._set_alarm(None, self.coordinator.wake_at)
        for line in output.lines:
            self.on_agent_line(agent, line)

    def _is_control_lost(self) -> bool:
        return bool(self.control_loss) and self._rng.random() < self.control_loss

    def _deliver(self, message: Message, size: int) -> None:
        for agent in self.config.neighbours[message.sender]:
            if node := self._awake(agent):
                wake_at = node.wake_at
                node.hear_decoded(message, size, self.time_of(agent))
                if node.wake_at != wake_at:
                    self._set_agent_alarm(agent, node)

    def _step_coordinator(self) -> None:
        if not self._coordinated:
            return
        self.coordinator.is_held = self.now <= self._hold_until
        output = self.coordinator.tick(self.now)
        for agent, data in output.orders:
            if (node := self._awake(agent)) and not self._is_control_lost():
                node.obey(data, self.time_of(agent))
                self._set_agent_alarm(agent, node)
        for line in output.lines:
            self.on_line(line)
        for agent in output.restarts:
            self.start(agent)
        if self.on_progress:
            self.on_progress(partial(self.coordinator.view, self.now))
        if self.now > max(self._hold_until, self._quiet_checked_at + QUIET_CHECK):
            self._jump_over_quiet_time()
        self._set_alarm(None, self.coordinator.wake_at)

    def _jump_over_quiet_time(self) -> None:
        """Only mission time moves on. To the agents' timers no time passes, so nobody seems silent."""
        self._quiet_checked_at = self.now
        if seconds := quiet_seconds(self.config, self.coordinator, self.nodes.values(), self.now):
            self.coordinator.skip(seconds)
            for agent, node in self.nodes.items():
                node.skip(seconds)
                self._set_agent_alarm(agent, node)


def simulate(scenario: Scenario, *, fly: bool) -> Recorder:
    return Simulation(scenario, fly=fly).run()
