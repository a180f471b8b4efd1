"""The launcher within Windows' limits, as far as Linux can impose them."""

import asyncio
import subprocess
import sys

import pytest

from covey.coordinator.process.agent_process import AgentProcess

from support.processes import living, survey

# Windows' selector loop is this base class on select(): it has no subprocesses, pipes or signal handlers.
LIMITS = """
import asyncio, os, selectors, signal

asyncio.SelectorEventLoop = lambda: asyncio.selector_events.BaseSelectorEventLoop(selectors.SelectSelector())
del os.fork, os.killpg, os.setsid, os.sched_getaffinity, signal.SIGHUP
open(f"limited-{os.getpid()}", "w").close()
"""


def test_a_fleet_plans_without_what_windows_lacks(fleet):
    (fleet.folder / "site").mkdir()
    (fleet.folder / "site" / "sitecustomize.py").write_text(LIMITS)
    scenario = survey(2)
    scenario["agents"][0]["id"] = "\u706b"
    fleet.write(scenario)
    windows = {"PYTHONPATH": str(fleet.folder / "site"), "PYTHONIOENCODING": "cp1252"}
    fleet.covey("plan", "scenario.json", "--out", "result.json", **windows).ends()
    assert living(fleet.accepted_result()) == ["\u706b", "a1"]
    assert len(list(fleet.folder.glob("limited-*"))) == 3


async def test_on_windows_an_agent_gets_a_process_group_in_windows_terms(monkeypatch):
    def refuse(_command, **options):
        raise OSError(options.get("creationflags"), options.get("process_group"))

    monkeypatch.setattr(subprocess, "Popen", refuse)
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 512, raising=False)
    with monkeypatch.context() as windows, pytest.raises(OSError) as raised:
        windows.setattr(sys, "platform", "win32")
        AgentProcess("a")
    assert raised.value.args == (512, None)


async def test_an_agent_that_is_killed_before_it_reads_its_input_ends():
    process = AgentProcess("a", b"\0" * 1_000_000)
    process.kill()
    port, (status, _) = await asyncio.wait_for(asyncio.gather(process.port, process.ending), 60)
    assert port is None and status != 0
