"""Agents on separate hosts, whose kernels lose 30% of the packets and whose clocks are minutes apart."""

from datetime import datetime
from itertools import combinations

import pytest

from support.namespaces import LossyFleet, log_of

pytestmark = pytest.mark.netns


@pytest.mark.shared
def test_four_hosts_agree_on_a_plan(tmp_path, referee):
    with LossyFleet(tmp_path, 30, coordinator=True) as hosts:
        coordinator = hosts.start("coordinator", "coordinator", "--out", "result.json")
        agents = hosts.agents()
        for command in coordinator, *agents.values():
            command.ends().says("with keys")
        assert all(hosts.packets_lost(name) for name in agents)
        assert all(agent["alive"] for agent in hosts.fleet.result()["agents"])
        assert referee(hosts.fleet.scenario, tmp_path / "result.json")["coalitions"] > 0
        starts = [datetime.fromisoformat(log_of(agent)[0]["timestamp"]) for agent in agents.values()]
        assert all(abs(one - other).total_seconds() > 120 for one, other in combinations(starts, 2))


@pytest.mark.parametrize("partition_loss", [0, 30])
def test_they_agree_again_after_a_minute_apart(partitions, partition_loss, capsys):
    plans, seconds = partitions[partition_loss].result()
    assert len(set(plans)) == 4  # before, one on each side, and after
    with capsys.disabled():
        print(f"\nat {partition_loss}% loss, agreed again {seconds:.1f} s after the heal")
