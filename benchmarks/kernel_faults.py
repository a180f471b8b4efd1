"""One mission in containers whose kernel limits their rate and loses their packets, beside the simulator's.

    python benchmarks/kernel_faults.py [--kbit 64] [--loss 0.1]

It needs root, Docker with Compose, iproute2 and nftables, and takes about twelve minutes. The coordinator's traffic
shares each agent's limit. COVEY_IMAGE and COVEY_BASE_IMAGE apply as for any compose file.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from field_networks import mission

import covey
from covey.analysis.check import check_result

DROP = "add table inet faults; add chain inet faults in {{ type filter hook input priority 0; }}; " + (
    "add rule inet faults in iifname eth0 numgen random mod 1000 < {per_mille} drop"
)


def run(*words):
    return subprocess.run(list(map(str, words)), check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def impair(container, kbit, loss):
    inside = "nsenter", "--net", "--target", run("docker", "inspect", "--format", "{{.State.Pid}}", container)
    run(
        *inside,
        "tc",
        "qdisc",
        "add",
        "dev",
        "eth0",
        "root",
        "tbf",
        "rate",
        f"{kbit}kbit",
        "burst",
        "3k",
        "latency",
        "2s",
    )
    run(*inside, "nft", DROP.format(per_mille=round(1000 * loss)))


def in_containers(scenario, kbit, loss):
    with tempfile.TemporaryDirectory(prefix="covey-faults-") as folder:
        given, file = Path(folder, "mission.json"), Path(folder, "docker-compose.yml")
        given.write_text(json.dumps(scenario))
        run(sys.executable, "-m", "covey", "compose", given, "--out", file)
        compose = (*(["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]), "-f", file)
        try:
            run(*compose, "up", "--detach")
            for agent in scenario["agents"]:
                impair(run(*compose, "ps", "-q", f"agent-{agent['id']}"), kbit, loss)
            run("docker", "wait", run(*compose, "ps", "-q", "coordinator"))
            return covey.load_result(Path(folder, "results", "result.json"))
        finally:
            run(*compose, "down", "--volumes")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kbit", type=int, default=64, help="what each agent may send, a second")
    parser.add_argument("--loss", type=float, default=0.1, help="of the packets that reach each agent")
    options = parser.parse_args()
    ring = mission(0, 9, heard_by_one=False) | {"network": {"topology": "ring"}}
    flown = in_containers(ring, options.kbit, options.loss)
    simulated = covey.run(ring, engine="sim", loss=options.loss, bandwidth=125 * options.kbit / 2)
    print(f"containers {flown.utility:.0f}, simulator {simulated.utility:.0f}; faults: {check_result(flown).faults}")
