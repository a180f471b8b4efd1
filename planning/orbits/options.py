"""When images may start: passes, cut to each task's windows and duration and to the time step."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from covey.planning.model import Task
from covey.planning.orbits.passes import Passes
from covey.planning.orbits.sky import Array, Flags, Indices
from covey.planning.travel import SLACK
from covey.planning.worlds.world import task_windows


class Options(NamedTuple):
    """A row for each range of starts, in order of task. Those of one task and satellite are in order of time."""

    tasks: Indices  # positions in the list of tasks that was asked about
    satellites: Indices
    earliest: Array
    latest: Array

    def select(self, rows: Flags) -> "Options":
        return Options(self.tasks[rows], self.satellites[rows], self.earliest[rows], self.latest[rows])


def options_at(passes: Passes, tasks: Sequence[Task], time_step: float | None, limits: Array | None = None) -> Options:
    """`limits` has two rows, by satellite: no image starts before the first, or ends after the second."""
    passes.expect(tasks)
    windows = [(number, *window, task.duration) for number, task in enumerate(tasks) for window in task_windows(task)]
    found = [passes.over(tasks[number]) for number, *_ in windows]
    owners, begins, ends = np.concatenate([np.empty((0, 3)), *found]).T
    numbers, opens, closes, durations = np.array(windows).reshape(-1, 4).T.repeat([len(f) for f in found], axis=1)
    satellites = owners.astype(np.int64)
    if limits is not None:
        begins, ends = np.maximum(begins, limits[0][satellites]), np.minimum(ends, limits[1][satellites])
    earliest, latest = np.maximum(begins, opens), np.minimum(ends - durations, closes)
    if time_step:
        earliest = np.ceil((earliest - SLACK / 4) / time_step) * time_step + 0.0  # the sum turns -0.0 into 0.0
        latest = np.floor((latest + SLACK / 4) / time_step) * time_step
    return Options(numbers.astype(np.int64), satellites, earliest, latest).select(earliest <= latest)
