"""Small scenarios, and ways to run them in the simulator."""

import json
from pathlib import Path

import covey
from covey.analysis.check import check_result
from covey.analysis.recording import result_of
from covey.protocol.records import Bids, unpack_record
from covey.simulation.simulator import Simulation

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def agent(name, position, sensors="IR", **keys):
    return {"id": name, "position": position, "sensors": sensors.split("+"), **keys}


def task(name, position, sensors="IR", score=100, **keys):
    return {"id": name, "position": position, "sensors": sensors.split("+"), "score": score, **keys}


def event(at, kind, **keys):
    return {"at": at, "kind": kind, **keys}


def scenario(agents, tasks=(), events=(), minimal=True, **settings):
    data = {"agents": agents, "tasks": list(tasks), "events": list(events), "minimal": minimal}
    return covey.load(data, **{"effort": 0.1, **settings})


def sound(result):
    assert result.converged
    assert check_result(result).faults == []
    return result


def plan(*args, **keys):
    return sound(result_of(Simulation(scenario(*args, **keys), fly=False).run()))


def fly(*args, **keys):
    return sound(result_of(Simulation(scenario(*args, **keys), fly=True).run()))


def routes(result):
    return {agent.id: [visit.task for visit in agent.visits] for agent in result.agents}


def records_in(message, kind):
    return [record for data in message.records if isinstance(record := unpack_record(data).record, kind)]


def rows_of(simulation):
    """Fills with (agent, {task: bid}) for every row of bids, as its owner publishes it."""
    rows, seen, tasks = [], set(), simulation.config.tasks

    def note(message, _data):
        for row in records_in(message, Bids):
            if row.z == message.sender and (row.z, row.s) not in seen:
                seen.add((row.z, row.s))
                bids = {tasks[j.task].id: y for j, y in zip(row.j, row.y, strict=True)}
                rows.append((simulation.config.ids[row.z], bids))

    simulation.on_message = note
    return rows


def lines_of(simulation, agent):
    """Fills with what that agent logs."""
    lines = []
    simulation.on_agent_line = lambda number, line: number == agent and lines.append(line.text)
    return lines


def give(simulation, number, data):
    """A frame from outside the simulated fleet."""
    if node := simulation.nodes.get(number):
        node.hear(data, simulation.now)
        simulation.resume(number)


def released_frame(kind):
    """As the first release sent it."""
    frames = ROOT / "tests" / "promises" / "releases" / "01d1976" / "frames.json"
    return bytes.fromhex(json.loads(frames.read_text())[kind])
