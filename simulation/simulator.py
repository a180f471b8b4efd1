"""The shipped agents, all in one process and in virtual time. The same seed gives the same bytes."""

import heapq
import math
import random
from collections.abc import Callable, Collection, Mapping
from functools import partial
from itertools import count

from covey.agent.flight.vehicle import Vehicle
from covey.agent.node import Node
from covey.coordinator.core import Coordinator
from covey.coordinator.event_log import EventLog
from covey.coordinator.recorder import Recorder
from covey.planning.errors import InputError
from covey.protocol.codec import decode
from covey.protocol.log_lines import LogLine
from covey.protocol.messages import Message
from covey.scenarios.fleet_config import fleet_config
from covey.scenarios.scenario import Scenario

LATENCY = 0.001, 0.003  # seconds, before any delay that the scenario asks for


class Simulation:
    """Set the `on_` hooks, and schedule `start`, `kill` and `pause` with `at`, before calling `run`."""

    def __init__(
        self,
        scenario: Scenario,
        *,
        fly: bool,
        event_log: EventLog | None = None,
        late: Collection[int] = (),
        vehicles: Mapping[str, Vehicle] | None = None,
    ) -> None:
        """The `late` agents do not start by themselves."""
        self.now = 0.0
        self.config = fleet_config(scenario, fly=fly)
        self.coordinator = Coordinator(scenario, self.config, self.now, event_log, respawns=True)
        self.nodes: dict[int, Node] = {}
        self.on_line: Callable[[LogLine], None] = lambda line: None
        self.on_agent_line: Callable[[int, LogLine], None] = lambda agent, line: None
        self.on_message: Callable[[Message, bytes], None] = lambda message, data: None
        self.on_step: Callable[[int, Node], None] = lambda agent, node: None
        self._vehicles = vehicles or {}
        if strangers := self._vehicles.keys() - set(self.config.ids):
            raise InputError(f"vehicles: there is no agent {min(strangers)}. Use one of {', '.join(self.config.ids)}.")
        self._rng = random.Random(f"simulator {scenario.settings.seed}")
        self._queue: list[tuple[float, int, Callable[[], None]]] = []
        self._order = count()
        self._alarms: dict[int | None, float] = {}  # None is the conductor's
        self._paused: set[int] = set()
        self._hold_until = 0.0
        for agent in range(len(scenario.agents)):
            if agent not in late:
                self.start(agent)

    def at(self, seconds: float, action: Callable[[], None]) -> None:
        """The run does not end before this has been done."""
        self._hold_until = max(self._hold_until, seconds)
        self._schedule(seconds, action)

    def _schedule(self, seconds: float, action: Callable[[], None]) -> None:
        heapq.heappush(self._queue, (seconds, next(self._order), action))

    def start(self, agent: int) -> None:
        if agent not in self.nodes:
            boot, vehicle = self._rng.getrandbits(16), self._vehicles.get(self.config.agents[agent].id)
            self.nodes[agent] = Node(self.config, agent, boot, self.now, coordinated=True, vehicle=vehicle)
            self._set_alarm(agent, self.now)

    def kill(self, agent: int) -> None:
        if self.nodes.pop(agent, None):
            self._paused.discard(agent)
            self.coordinator.exited(agent, self.now)
            self._set_alarm(None, self.now)

    def pause(self, agent: int) -> None:
        """It hears and does nothing until `resume`."""
        self._paused.add(agent)

    def resume(self, agent: int) -> None:
        self._paused.discard(agent)
        self._set_alarm(agent, self.now)

    def run(self, until: float = math.inf) -> Recorder:
        self._set_alarm(None, self.now)
        while not self.coordinator.finished and self._queue[0][0] <= until:
            self.now, _, action = heapq.heappop(self._queue)
            self.coordinator.is_held = self.now <= self._hold_until
            action()
        return self.coordinator.recorder

    def _set_alarm(self, sleeper: int | None, seconds: float) -> None:
        if seconds < self._alarms.get(sleeper, math.inf):
            self._alarms[sleeper] = seconds = max(seconds, self.now)
            self._schedule(seconds, partial(self._wake, sleeper))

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
        output = node.tick(self.now)
        for data in output.broadcasts:
            # Messages are immutable, so one decoding serves every neighbour.
            message = decode(Message, data)
            self.on_message(message, data)
            self._schedule(self.now + self._rng.uniform(*LATENCY), partial(self._deliver, message, len(data)))
        for data in output.reports:
            self.coordinator.hear(data, self.now)
            self._set_alarm(None, self.coordinator.wake_at)
        for line in output.lines:
            self.on_agent_line(agent, line)
        self.on_step(agent, node)
        if node.ending:
            self.kill(agent)
        else:
            self._set_alarm(agent, node.wake_at)

    def _deliver(self, message: Message, size: int) -> None:
        for agent in self.config.neighbours[message.sender]:
            if node := self._awake(agent):
                node.hear_decoded(message, size, self.now)
                self._set_alarm(agent, node.wake_at)

    def _step_coordinator(self) -> None:
        cues = self.coordinator.tick(self.now)
        for agent, data in cues.orders:
            if node := self._awake(agent):
                node.obey(data, self.now)
                self._set_alarm(agent, node.wake_at)
        for line in cues.lines:
            self.on_line(line)
        for agent in cues.restarts:
            self.start(agent)
        self._set_alarm(None, self.coordinator.wake_at)


def simulate(scenario: Scenario, *, fly: bool) -> Recorder:
    return Simulation(scenario, fly=fly).run()
