"""Play each file of transcripts/, and compare what the agents say with its story. Its README has the format."""

import os
import re
from functools import partial
from pathlib import Path

import pytest
from ruamel.yaml import YAML

import covey
from covey.analysis.check import check_result
from covey.analysis.recording import result_of
from covey.simulation.simulator import LATENCY, Simulation

from support.simulated import give, released_frame
from support.twins import Twin

TRANSCRIPTS = sorted((Path(__file__).parent / "transcripts").glob("*.txt"))
RULE = "----\n"
LONGEST = 400  # seconds

# What a story leaves out unless it asks to `keep` it, since a timer or a step of the search would move it.
DETAILS = {
    "times": r" at -?\d+\.\d|^t=[\d.]+: ",
    "stamps": r" s=\d+( by \w+(?=:))?",
    "sources of claims": r"^(writes|hears from \w+): (?=claim)",
    "digests": r" on (plan )?[0-9a-f]{8}",
}


class Play:
    def __init__(self, head):
        self.story = []
        self._show, script, kept = head.pop("show"), head.pop("script", {}), head.pop("keep", ())
        self._omitted = [pattern for name, pattern in DETAILS.items() if name not in kept]
        is_mission, late = head.pop("command", "run") == "run", head.pop("late", ())
        scenario = covey.load(head, **{"effort": 0.1, "time_scale": 1} | head.get("settings", {}))
        self._ids = [agent.id for agent in scenario.all_agents]
        self._simulation = simulation = Simulation(
            scenario, fly=is_mission, late=list(map(self._ids.index, late)), debug=True
        )
        simulation.on_agent_line = lambda number, line: self._hear(self._ids[number], line)
        simulation.on_line = self._hear_of_event
        self._cues = {cue: order for cue, order in script.items() if isinstance(cue, str)}
        for seconds in script.keys() - self._cues.keys():
            simulation.at(seconds, partial(self._do, script[seconds]))

    def _tell(self, line):
        if self.story[-1:] != [line]:
            self.story.append(line)

    def _shortened(self, text):
        for pattern in self._omitted:
            text = re.sub(pattern, "", text)
        return text

    def _hear(self, name, line):
        text = self._shortened(line.text)
        if any(re.search(pattern, text) for pattern in self._show.get(name, ())):
            self._tell(f"{name:6}{text}")
        if order := self._cues.pop(f"{name} {text}", None):
            self._simulation.at(self._simulation.now, partial(self._do, order))

    def _hear_of_event(self, line):
        if line.text.startswith("t=") and not re.search(" images | on plan ", line.text):
            self._tell(f"* {self._shortened(line.text)}")

    def _do(self, order):
        self._tell(f"* {order}")
        verb, name = order.rsplit(" ", 1)
        actions = {
            "kill": self._simulation.kill,
            "start": self._simulation.start,
            "press Ctrl-C on": self._simulation.stop,
            "freeze": self._simulation.pause,
            "thaw": self._simulation.resume,
            "lose the next records on their way to": self._lose_records,
            "start a second": self._start_twin,
            "the first release speaks to": partial(give, self._simulation, data=released_frame("message")),
        }
        actions[verb](self._ids.index(name))

    def _lose_records(self, number):
        simulation = self._simulation

        def lose(message, _data):
            if message.records and message.sender in simulation.config.neighbours[number]:
                self._tell(f"* a message from {self._ids[message.sender]} is lost")
                simulation.on_message = lambda *_: None
                simulation.pause(number)
                simulation.at(simulation.now + LATENCY[1], partial(simulation.resume, number))

        simulation.on_message = lose

    def _start_twin(self, number):
        twin = Twin(self._simulation, number, is_heard=False)
        twin.on_ending = lambda ending: self._tell(f"* the second one leaves with status {ending.status}")

    def run(self):
        result = result_of(self._simulation.run(until=LONGEST))
        assert check_result(result).faults == [] or not result.converged
        assert not self._cues, "nobody said it"
        for agent in result.agents:
            visits = ", ".join(f"{visit.task}{' (broken off)' * bool(visit.stopped)}" for visit in agent.visits)
            self._tell(f"= {agent.id}{'' if agent.alive else ' (dead)'}: {visits or 'nothing'}")
        self._tell(f"= {'agreed' if result.converged else 'not agreed'}, {self._earnings(result)}")
        return "".join(f"{line}\n" for line in self.story)

    def _earnings(self, result):
        """A mission's costs depend on when a vehicle turned, and so on timers."""
        if result.kind == "plan":
            return f"for a utility of {result.utility:g}"
        found = check_result(result)
        return f"with {found.tasks_done} done and {found.wasted_images} wasted"


@pytest.mark.parametrize("path", TRANSCRIPTS, ids=lambda path: path.stem)
def test_the_story_is_what_happens(path):
    head, _, story = path.read_text().partition(RULE)
    told = Play(YAML(typ="safe").load(head)).run()
    if os.environ.get("REWRITE"):
        path.write_text(head + RULE + told)
    else:
        assert told == story
