"""Messages, records, orders and reports that are well-formed, and mean nothing.

Most values are drawn from the few that the fleet itself uses, so that they get as far into it as they can.
"""

import math

from covey.planning.bids import Subtask
from covey.planning.model import LARGEST, After, Agent, Task
from covey.protocol import control
from covey.protocol.config import FIRST_STRANGER, stranger_number
from covey.protocol.fields import LATEST
from covey.protocol.keyset import to_runs
from covey.protocol.messages import Ack, Message
from covey.protocol.records import (
    Announcement,
    Auction,
    Bids,
    Claim,
    Closed,
    Image,
    Links,
    Motion,
    Newcomer,
    Settled,
    Turn,
    pack_record,
)
from covey.protocol.vehicle_state import VehicleState

EXTREME = 0.15  # the chance of a value at the edge of what the wire allows


class Nonsense:
    def __init__(self, rng, config, largest_stamp=2**62 - 1):
        self._rng, self._config, self._largest_stamp = rng, config, largest_stamp

    def _one_of(self, usual, extreme=()):
        return self._rng.choice(extreme if extreme and self._rng.random() < EXTREME else usual)

    def _maybe(self, draw):
        return draw() if self._rng.random() < 0.4 else None

    def _some(self, draw, most, least=0):
        return tuple(draw() for _ in range(self._rng.randint(least, most)))

    def _flag(self):
        return self._rng.random() < 0.5

    def number(self):
        return self._one_of(range(len(self._config.agents)), [7, FIRST_STRANGER, stranger_number("x"), 2**32 - 1])

    def key(self):
        return self._one_of(range(len(self._config.tasks) + 2), [99, 5 << 32, 2**62])

    def stamp(self):
        return self._one_of([0, 1, 2, 3, 5, 50, 51], [10**6, self._largest_stamp])

    def count(self):
        return self._one_of(range(6), [1000, 2**32, 2**63 - 1])

    def time(self):
        return self._one_of([0, 1, 2.5, 7, 30], [-LATEST, -1, 1e-300, 1e9, LATEST])

    def amount(self):
        return self._one_of([0, 0.1, 1, 5, 100], [1e-300, LARGEST])

    def worth(self):
        return self._one_of([0, 1, 40, 500], [-1e29, -1, 1e29])

    def place(self):
        known = [part.position for part in (*self._config.agents, *self._config.tasks)]
        return self._one_of([*known, (5, 5), (0.5, 0.5)], [(-LARGEST, LARGEST), (1e-300, 0), (-1, 0)])

    def name(self):
        return self._one_of([*(task.id for task in self._config.tasks), "x", "y"], [*self._config.ids, "é" * 100])

    def sensors(self, least=1):
        return self._some(lambda: self._one_of(["IR", "MW"], ["?"]), 4, least)

    def slots(self):
        return self._one_of([1, 2, 3], [4, 8, 15])

    def runs(self, draw):
        return self._one_of([to_runs(self._some(draw, 5))], [(1,), (0, 2000), (0, 2**62), (2**63 - 1, 1) * 2])

    def task(self):
        sensors, t_start = self.sensors(), self._one_of([0, 3, 20], [-LARGEST, LARGEST])
        keys = {key: self._maybe(self.amount) for key in ("cost", "duration", "t_corr", "decay", "radius", "gamma")}
        return Task(
            id=self.name(),
            position=self.place(),
            sensors=sensors,
            score=self.amount(),
            t_start=t_start,
            t_end=self._maybe(lambda: max(t_start, 0) + self.amount()),
            partial=self._maybe(lambda: tuple(self._one_of([0, 0.5, 1]) for _ in sensors[1:])),
            windows=self._maybe(lambda: self._some(lambda: (self.amount(), self.amount()), 2)),
            after=self._maybe(lambda: self._some(self._after, 2)),
            group=self._maybe(self.name),
            **keys,
        )

    def _after(self):
        return After(task=self.name(), min=self.amount(), max=self._one_of([math.inf, self.amount()]))

    def agent(self):
        limits = "travel_cost", "merge_cost", "resources", "return_by", "endurance", "turnaround"
        return Agent(
            id=self.name(),
            position=self.place(),
            sensors=self.sensors(least=0),
            speed=self._speed(),
            horizon=self._maybe(lambda: self._one_of([0, 1, 3])),
            home=self._maybe(self.place),
            **{key: self._maybe(self.amount) for key in limits},
        )

    def _speed(self):
        return self._one_of([1, 3], [1 / LARGEST, LARGEST])

    def state(self):
        return VehicleState(
            position=self.place(),
            spent=self.worth(),
            mates=self._some(self.number, 3),
            away=self._flag(),
            failed=self._maybe(self.sensors) or (),
            time=self.time(),
            airborne=self.amount(),
            speed=self._maybe(self._speed),
            world_state=self._one_of([()], [(1.0,), tuple(self.time() for _ in range(5))]),
            endurance=self._maybe(self.amount),
        )

    def _claim(self):
        z = tuple(dict.fromkeys(self._some(self.number, 4)))

        def each(draw):
            return tuple(draw() for _ in z)

        positions = self._maybe(lambda: each(lambda: self._maybe(self.place))) or ()
        rest = self.worth(), positions, self._some(self.number, 2), self._maybe(lambda: each(self.count)) or ()
        return Claim(self.key(), self.stamp(), self.number(), z, each(self.time), each(self.slots), *rest)

    def _bids(self, auction):
        keys = list(dict.fromkeys(self._some(self.key, 3)))
        j = tuple(Subtask(key, self.sensors(), self.sensors(), self._maybe(self.place), self._flag()) for key in keys)
        y, tz = tuple(self.worth() for _ in j), tuple(self.time() for _ in j)
        return Bids(self.number(), self.stamp(), auction, j, y, tz, tuple(self._rng.sample(range(len(j)), len(j))))

    def _closed(self):
        outcome = self._one_of(["cancelled", "given up", "done"])
        return Closed(self.key(), outcome, self.time(), self._maybe(self.name), self._maybe(self.name))

    def _links(self):
        hears, weak = self.runs(self.number), self.runs(self.number)
        return Links(self.number(), self.stamp(), hears, self._one_of([0, 0.1], [1e9]), weak)

    def _motion(self):
        doing = self._maybe(self.place), self.count(), self._maybe(self.key), self._one_of([True], [False])
        return Motion(self.number(), self.stamp(), self.state(), *doing)

    def _turn(self):
        progress = self.count(), self._one_of([0, 1], [1e9]), self._maybe(self.time)
        return Turn(self.stamp(), self.number(), self.number(), self.count(), self.count(), *progress)

    def _auction(self):
        when = self._maybe(self.time), self._maybe(lambda: self._one_of([0, 1], [1e9]))
        return Auction(self.stamp(), self.number(), self.runs(self.number), self.runs(self.key), *when)

    def record(self, auction=0):
        """In bytes. Bids are for this `auction`."""
        kinds = [
            self._claim,
            self._claim,
            self._closed,
            self._motion,
            self._turn,
            self._auction,
            lambda: self._bids(auction),
            lambda: Announcement(self.key(), self.task()),
            lambda: Image(
                self.key(), self.number(), self.stamp(), self.time(), self.slots(), self._some(self.number, 3)
            ),
            lambda: Newcomer(self.number(), self.stamp(), self.agent()),
            self._links,
            lambda: Settled(self.number(), self.stamp(), self.count()),
        ]
        return pack_record(self._rng.choice(kinds)()).data

    def message(self, boots, auction=0):
        """`boots` are the fleet's, by agent."""

        def boot_of(agent):
            return self._one_of([boots.get(agent, 0)], [0, 2**63 - 1])

        def ack():
            agent, held = self.number(), self._one_of([0, 5], [2**40])
            return Ack(agent, boot_of(agent), self.count(), held, self.count(), self.count())

        sender = self.number()
        return Message(
            *(self._config.fingerprint, sender, boot_of(sender), self.count(), self.count()),
            clock=self._one_of([None], [-(2**50), -1, 0, 3_000, 2**50]),
            backoff=self._one_of([0, 1, 2]),
            acks=self._some(ack, 3),
            position=self._maybe(self.place),
            polls=self._some(self.number, 3),
            first=self.count(),
            last=self.count(),
            records=self._some(lambda: self.record(auction), 6),
        )

    def orders(self, boot):
        def order():
            return control.Order(
                news=self._some(self.record, 3),
                groups=self._maybe(lambda: self._some(lambda: self._some(self.number, 3), 3)),
                fail_sensor=self._one_of([None], ["IR", "?"]),
                fail_bus=self._one_of([None], [None, None, "exit", "sleep"]),
                stop=self._one_of([None], [None, None, "agreed", "not agreed"]),
            )

        clock, state = self._maybe(lambda: self._one_of([self.time()], [-1e29, 1e29])), self._maybe(self.state)
        head = (
            self._config.fingerprint,
            boot,
            self.count(),
            self.count(),
            self.worth(),
            self._one_of([0], [self.count()]),
        )
        return control.Orders(*head, self._some(order, 3), clock, state, self._one_of([False], [True]))

    def _visit(self):
        where = self._maybe(self.place)
        return control.NamedVisit(self.name(), self.sensors(0), self.time(), where, self._some(self.number, 3))

    def _entry(self):
        def bid():
            return control.LastBid(self.name(), self.sensors(0), self.sensors(0), self.worth(), self.time(), "won")

        kinds = [
            lambda: control.Fix("fix", self.time(), self.place()),
            lambda: control.Imaged("imaged", self.key(), self._visit()),
            lambda: control.Stopped("stopped", self.time()),
            lambda: control.Failed("failed", self.time(), self._one_of(["IR", "?"], [None])),
            lambda: control.Agreed("agreed", self.count(), self._some(self._visit, 3), self._some(bid, 2)),
        ]
        return self._rng.choice(kinds)()

    def _status(self):
        activity = self._one_of(["waiting", "auction", "polish", "agreed"])
        traffic = control.Traffic(*(self.count() for _ in range(4)))
        return control.Status(
            *(activity, self.count(), self._flag(), self.worth(), self.count(), traffic, self.state()),
            clock=self._maybe(self.time),
            reach=self.runs(self.number),
            neighbours=self.runs(self.number),
            stuck_since=self._maybe(self.time),
        )

    def report(self, boots):
        newcomer = self._maybe(self.agent)
        agent = stranger_number(newcomer.id) if newcomer and self._flag() else self.number()
        head = self._config.fingerprint, agent, self._one_of([boots.get(agent, 0)], [0]), self.count(), self.count()
        return control.Report(*head, self.count(), self._some(self._entry, 4), self._maybe(self._status), newcomer)
