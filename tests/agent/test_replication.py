"""The records that agents merge."""

import math
import random

import pytest

from covey.agent.claims.ledger import Ledger
from covey.agent.gossip.store import Store
from covey.planning.model import Task
from covey.protocol.keyset import from_runs, size_of, to_runs
from covey.protocol.records import (
    Announcement,
    Claim,
    Closed,
    Image,
    Links,
    Settled,
    Turn,
    pack_record,
    unpack_record,
)
from covey.scenarios.fleet_config import fleet_config
from covey.simulation.simulator import Simulation

from support.simulated import agent, event, records_in, scenario, task

TASK = Task(id="t", position=(0, 0), sensors=("IR", "MW"), score=1)
SEEDS = pytest.mark.parametrize("seed", range(20))


def rivals(rng, count):
    """Records for so few slots, and with so few stamps, that most meet a rival and many tie."""

    def few():
        return rng.randrange(3)

    kinds = [
        lambda: Announcement(few(), TASK.model_copy(update={"score": few()})),
        lambda: Claim(few(), few(), few(), (few(),), (few(),), (1,)),
        lambda: Image(few(), few(), few(), few(), 1),
        lambda: Links(few(), few(), (few(), 1)),
        lambda: Settled(few(), few(), few()),
        lambda: Turn(few(), few(), few(), few(), few()),
        lambda: Closed(few(), rng.choice(["cancelled", "given up", "done"]), few()),
    ]
    return [pack_record(make()) for make in rng.choices(kinds, [3] * 6 + [1], k=count)]


def store_of(records):
    store = Store(lambda old, new: None)
    for packed in records:
        store.merge(packed)
    return store


def sent_by(store, since=0, budget=math.inf):
    return [unpack_record(data) for data in store.since(since, budget)[0]]


def joined(*stores):
    return store_of(packed for store in stores for packed in sent_by(store))


def contents(store):
    return store.held, store.digest


@SEEDS
def test_merging_is_idempotent_commutative_and_associative(seed):
    rng = random.Random(seed)
    a, b, c = (store_of(rivals(rng, 20)) for _ in range(3))
    assert contents(joined(a, a)) == contents(a)
    assert contents(joined(a, b)) == contents(joined(b, a))
    assert contents(joined(joined(a, b), c)) == contents(joined(a, joined(b, c)))
    assert len({a.digest, b.digest, joined(a, b).digest}) == 3


def ledger_of(records):
    ledger = Ledger(fleet_config(scenario([agent("a", (0, 0))]), fly=True), 0)
    for packed in records:
        ledger.store.merge(packed)
    return ledger


@SEEDS
def test_records_read_alike_in_any_order_with_repeats(seed):
    rng = random.Random(seed)
    records = rivals(rng, 40)
    one, other = (ledger_of(rng.sample(records * 2, 2 * len(records))) for _ in range(2))
    assert one.links
    for view in "tasks", "closed", "claims", "own_claims", "images", "links", "settled", "turn":
        assert getattr(one, view) == getattr(other, view)
    for digest in "plan_digest", "claims_digest", "news_digest":
        assert getattr(one, digest) == getattr(other, digest)


@SEEDS
def test_a_neighbour_that_is_sent_the_changes_in_small_parts_ends_with_the_same_records(seed):
    rng, store, copy, version = random.Random(seed), store_of([]), store_of([]), 0
    stream = [*rivals(rng, 100), *(pack_record(Settled(0, stamp, 0)) for stamp in range(200))]
    while stream or version < store.version:
        for _ in range(min(rng.randrange(4), len(stream))):
            store.merge(stream.pop())
        records, version = store.since(version, rng.randrange(30))
        for data in records:
            copy.merge(unpack_record(data))
    assert contents(copy) == contents(store)


def test_a_record_is_not_passed_on_to_neighbours_that_have_heard_it():
    agents = [agent(f"a{n}", (n, 0)) for n in range(6)]
    news = event(20, "task", task=task("new", (0, 1)), heard_by=["a2"])
    simulation, senders = Simulation(scenario(agents, events=[news]), fly=True), []
    simulation.on_message = lambda message, _: records_in(message, Announcement) and senders.append(message.sender)
    simulation.run()
    assert senders == [2]


@SEEDS
def test_runs_behave_as_sets(seed):
    rng = random.Random(seed)
    keys = {rng.randrange(40) + rng.choice((0, 7 << 32)) for _ in range(30)}
    assert (from_runs(to_runs(keys)), size_of(to_runs(keys))) == (keys, len(keys))


def test_finished_tasks_leave_only_a_tombstone_and_never_come_back():
    def life_of(key):
        return Announcement(key, TASK), Claim(key, 1, 0, (0,), (1,), (3,)), Image(key, 0, 1, 1, 3), Closed(key, "done")

    ledger = ledger_of(pack_record(record) for key in range(500) for record in life_of(key))
    assert not any(ledger.store.merge(pack_record(record)) for record in life_of(17))
    assert (ledger.tasks, ledger.claims, ledger.images, ledger.own_claims) == ({}, {}, {}, set())
    assert [packed.record for packed in sent_by(ledger.store)] == [Closed(key, "done") for key in range(500)]


@pytest.mark.parametrize("step", [1, -1])
def test_work_that_is_done_stays_done_even_if_it_is_cancelled(step):
    records = [Closed(0, "done"), Closed(0, "cancelled"), Closed(0, "given up")]
    assert ledger_of(map(pack_record, records[::step])).closed[0].outcome == "done"


@pytest.mark.parametrize("stamp", [0, 1, 2, 500])
@pytest.mark.parametrize("false", [Links(0, 0, (5, 1)), Settled(0, 0, 2**31)], ids=lambda record: type(record).__name__)
def test_nobody_speaks_in_our_name_for_long(false, stamp):
    """Be it an earlier process of ours, or a neighbour that lies."""
    simulation = Simulation(scenario([agent("a", (0, 0)), agent("b", (0, 0))], [task("t", (99, 0))]), fly=True)
    simulation.run(until=3)
    packed, witness = pack_record(false._replace(s=stamp)), simulation.nodes[1].core
    true = witness.ledger.store.held[packed.slot].record
    witness.take_news([packed.data], simulation.now)
    simulation.run(until=10)
    assert witness.ledger.store.held[packed.slot].record[2] == true[2]
