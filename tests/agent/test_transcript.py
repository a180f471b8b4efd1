from pathlib import Path

import covey
from covey.analysis.recording import result_of
from covey.simulation.simulator import Simulation


def transcript(scenario):
    simulation, lines = Simulation(scenario, fly=False), []
    ids, tasks = simulation.config.ids, scenario.tasks

    def note(message, _data):
        for row in message.bids:
            bids = [f"{tasks[j.task].id} {'+'.join(j.sensors)} y={y:g} tz={tz:g}" for j, y, tz in row.claims]
            lines.append(f"{ids[row.z]} bids    {', '.join(bids)}")

    simulation.on_message = note
    result = result_of(simulation.run())
    # Within a step the two agents bid at the same time, before either has heard the other.
    lines = [line for step in zip(lines[::2], lines[1::2], strict=True) for line in sorted(step)]
    for agent in result.agents:
        lines.append(f"{agent.id} agrees  {', '.join(f'{visit.task} at {visit.start:g}' for visit in agent.visits)}")
    return [*lines, f"utility {result.utility:g}"]


def test_the_papers_worked_example():
    written = (Path(__file__).parent / "transcripts" / "worked_example.txt").read_text().splitlines()
    expected = [line for line in written if line and not line.startswith("#")]
    assert transcript(covey.load("toy", method="ccbba")) == expected


def test_the_polish_reaches_its_optimum():
    assert transcript(covey.load("toy"))[-3:] == ["a1 agrees  A at 6", "a2 agrees  B at 3, A at 7", "utility 110"]
