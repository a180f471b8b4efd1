"""Hosts in network namespaces on one bridge, each with its own clocks and its own packet filter."""

import json
import sys
import time
from contextlib import ExitStack

from support.containers import run, unique_name
from support.processes import Fleet, survey, wait_for

PORT = 27400
SKEWS = {"a0": 0, "a1": 420, "a2": -300, "a3": 900}  # seconds, on the wall clock

RULES = """
table inet weather {{
    set cut {{ type ipv4_addr; }}
    chain input {{
        type filter hook input priority 0;
        ip saddr @cut drop
        iifname "eth0" numgen random mod 100 < {loss} counter drop
    }}
}}
"""


class LossyFleet(ExitStack):
    """Four agents in a ring, with keys. Each host drops `loss` percent of what it receives, the coordinator's too."""

    def __init__(self, folder, loss, *, coordinator):
        super().__init__()
        self._prefix = unique_name()
        self._hosts = {name: f"10.77.0.{number}" for number, name in enumerate([*SKEWS, "coordinator"], 1)}
        self._folder, self._loss, self._has_coordinator = folder, loss, coordinator

    def __enter__(self):
        with ExitStack() as undo:
            undo.push(self)
            self._wire()
            self.fleet = self.enter_context(Fleet(self._folder))
            scenario = survey(len(SKEWS), "ring", grace=120)
            scenario["network"] |= {
                "addresses": {name: f"{self._hosts[name]}:{PORT}" for name in SKEWS},
                "coordinator": f"{self._hosts['coordinator']}:{PORT}" if self._has_coordinator else None,
            }
            self.fleet.write(scenario)
            self.fleet.covey("keys", "scenario.json").ends()
            undo.pop_all()
        return self

    def _namespace(self, host):
        return f"{self._prefix}-{host}"

    def _inside(self, host):
        return "ip", "netns", "exec", self._namespace(host)

    def _wire(self):
        switch = self._namespace("switch")
        for host in ("switch", *self._hosts):
            run("ip", "netns", "add", self._namespace(host))
            self.callback(run, "ip", "netns", "delete", self._namespace(host))
        run("ip", "-n", switch, "link", "add", "bridge0", "up", "type", "bridge")
        for host, address in self._hosts.items():
            cable = f"link add to-{host} up master bridge0 type veth peer eth0 netns {self._namespace(host)}"
            run("ip", "-n", switch, *cable.split())
            interfaces = f"address add {address}/24 dev eth0\nlink set eth0 up\nlink set lo up\n"
            run("ip", "-n", self._namespace(host), "-batch", "-", input=interfaces)
            run(*self._inside(host), "nft", "--file", "-", input=RULES.format(loss=self._loss))

    def start(self, host, *words):
        """With its own process ids and shared memory, faketime leaves nothing behind when `unshare` is killed."""
        skew = SKEWS.get(host, 0)
        apart = "unshare", "--time", "--monotonic", abs(skew), "--pid", "--mount", "--fork", "--kill-child"
        own_memory = "sh", "-c", 'mount -t tmpfs tmpfs /dev/shm && exec "$@"', "sh"
        wall_clock = "faketime", "-m", "--exclude-monotonic", "-f", f"{skew:+d}"
        covey = sys.executable, "-P", "-m", "covey", *words, "scenario.json", "--keys", "keys", "--log-format", "json"
        return self.fleet.spawn(*self._inside(host), *apart, *own_memory, *wall_clock, *covey)

    def agents(self, *flags):
        return {name: self.start(name, "agent", "--id", name, *flags) for name in SKEWS}

    def cut(self, one_side, other_side):
        for here, there in (one_side, other_side), (other_side, one_side):
            addresses = ", ".join(self._hosts[host] for host in there)
            for host in here:
                run(*self._inside(host), "nft", f"add element inet weather cut {{ {addresses} }}")

    def heal(self):
        for host in SKEWS:
            run(*self._inside(host), "nft", "flush set inet weather cut")

    def packets_lost(self, host):
        words = run(*self._inside(host), "nft", "list chain inet weather input").split()
        return int(words[words.index("packets") + 1])


def log_of(command):
    whole_lines = command.output.split("\n")[:-1]
    return [json.loads(line) for line in whole_lines]


def common_plan(agents):
    """The plan on which exactly these agents last said that they agree, if there is one."""
    said = [[entry["event"] for entry in log_of(agent) if "agreed on plan" in entry["event"]] for agent in agents]
    plans = {lines[-1].split(":")[0] if lines else "" for lines in said}
    return len(plans) == 1 and (plan := plans.pop()).endswith(f"among {len(agents)} agents") and plan


def partition_trial(folder, loss, seconds):
    """Returns the plans before, during and after a partition, and the seconds from its heal to agreement."""
    sides = ("a0", "a1"), ("a2", "a3")
    with LossyFleet(folder, loss, coordinator=False) as hosts:
        agents = hosts.agents("--stay")
        plans = [wait_for(lambda: common_plan(agents.values()))]
        hosts.cut(*sides)
        time.sleep(seconds)
        plans += [wait_for(lambda side=side: common_plan([agents[name] for name in side])) for side in sides]
        healed_at = time.monotonic()
        hosts.heal()
        plans.append(wait_for(lambda: (plan := common_plan(agents.values())) != plans[0] and plan))
        return plans, time.monotonic() - healed_at
