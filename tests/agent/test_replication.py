"""The data types that agents merge."""

import random

import pytest

from covey.agent.consensus.ledger import Ledger
from covey.agent.consensus.rows import Rows, Stamps
from covey.agent.consensus.tally import Tally
from covey.planning.model import Task
from covey.protocol.keyset import KeySet
from covey.protocol.messages import Bids, News, Share, Stage

TASK = Task(id="t", position=(0, 0), sensors=("IR", "MW"), score=1)


@pytest.mark.parametrize("seed", range(20))
def test_rows_end_alike_in_any_order_with_repeats(seed):
    rng = random.Random(seed)
    rows = [Bids(agent, stamp, epoch=stamp) for agent in range(4) for stamp in range(1, rng.randint(2, 6))]
    tables = Rows(4), Rows(4)
    for table in tables:
        for row in rng.sample(rows * 2, 2 * len(rows)):
            table.merge(row, 0, 0.0)
    assert tables[0].rows == tables[1].rows == {row.z: row for row in rows}
    assert tables[0].digest == tables[1].digest != Rows(4).digest


def test_a_row_is_not_passed_on_to_neighbours_that_have_heard_it():
    table, row = Rows(4), Bids(1, 5, 0)
    table.merge(row, 0b1100, 0.0)
    table.merge(row, 0b0100, 0.0)
    assert table.owed == {1: 0b0100}
    table.merge(row, 0b1000, 0.0)
    assert table.take_owed() == ()


@pytest.mark.parametrize(("old_boot", "new_boot"), [(9, 1), (1, 9), (5, 5)])
def test_a_restarted_agent_outdoes_its_earlier_life(old_boot, new_boot):
    old, new = Stamps(old_boot), Stamps(new_boot)
    last = [old.next() for _ in range(50)][-1]
    assert not new.outdo(new.next())
    assert new.outdo(last)
    assert new.next() > last
    assert not new.outdo(last)


@pytest.mark.parametrize("seed", range(20))
def test_key_sets_behave_as_sets(seed):
    rng = random.Random(seed)
    one, other = ({rng.randrange(40) + rng.choice((0, 7 << 32)) for _ in range(30)} for _ in range(2))
    union = KeySet.from_steps((KeySet.of(one) | KeySet.of(other)).steps())
    assert union == KeySet.of(one | other)
    assert {key + origin for key in range(45) for origin in (0, 7 << 32) if key + origin in union} == one | other


def test_finished_tasks_are_forgotten_and_never_come_back():
    ledger = Ledger([])
    for key in range(500):
        ledger.merge(News(tasks=((key, TASK),)), 0)
        ledger.merge(News(shares=(Share(key, 1, 0, 2, 1),)), 0)
    assert not ledger.merge(News(tasks=((17, TASK),)), 0)
    assert (ledger.open, ledger.shares, ledger.unplanned, ledger.closed.edges) == ({}, set(), set(), (0, 500))


def test_a_coalitions_task_stays_open_until_its_whole_team_has_imaged():
    ledger = Ledger([TASK])
    ledger.merge(News(shares=(Share(0, attempt=1, agent=0, images=1, team_size=2), Share(0, 2, 1, 1, 2))), 0)
    assert 0 in ledger.open
    ledger.merge(News(shares=(Share(0, 2, 0, 1, 2),)), 0)
    assert 0 not in ledger.open


def test_nobody_votes_in_our_name():
    tally = Tally(members=0b111, me=0)
    tally.merge((Stage.AUCTION, 0), 0b1111, 0)
    assert not tally.is_full
    tally.vote()
    assert tally.is_full
