"""The example of the manual, as real processes."""

import socket
import subprocess
import sys
from contextlib import ExitStack

import covey
from covey.analysis.check import check_result

from support.simulated import ROOT, sound


def test_a_slow_vehicle_keeps_its_meeting_with_a_built_in_mate(tmp_path):
    with ExitStack() as stack:
        probes = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(3)]
        scout, mapper, coordinator = (f"127.0.0.1:{probe.getsockname()[1]}" for probe in probes)
    addresses = {"addresses": {"scout": scout, "mapper": mapper}, "coordinator": coordinator}
    scenario = covey.load(ROOT / "examples" / "slow_vehicle.yaml", **addresses)
    (tmp_path / "s.json").write_text(scenario.model_dump_json(exclude_none=True))
    commands = [
        ["-m", "covey", "coordinator", "s.json", "--fly", "--out", "slow.json"],
        ["-m", "covey", "agent", "s.json", "--id", "mapper", "--fly"],
        [ROOT / "examples" / "slow_vehicle.py", "s.json", "scout"],
    ]
    processes = [subprocess.Popen([sys.executable, *command], cwd=tmp_path) for command in commands]
    try:
        assert [process.wait(120) for process in processes] == [0, 0, 0]
    finally:
        for process in processes:
            process.kill()
    found = check_result(sound(covey.load_result(tmp_path / "slow.json")))
    assert (found.tasks_done, found.coalitions) == (2, 1)
