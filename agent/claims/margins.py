"""A task as a turn plans for it, where the plan may not be flown as it was made."""

import math

from covey.agent.flight.progress import MEETING_MARGIN
from covey.planning.model import Task

CUT_OFF_DECAY = 1.6  # times a task's own, for a part of the fleet whose later visits news or the others may overtake


def for_real_vehicles(task: Task) -> Task:
    """An arrival is a guess, so a plan leaves a part of `t_corr` unused."""
    return task.model_copy(update={"t_corr": max(task.t_corr - MEETING_MARGIN, 0.0)}) if task.sensors[1:] else task


def for_a_cut_off_part(task: Task, time: float) -> Task:
    """Worth the same now, and less later."""
    begins = min(max(time, task.t_start), task.t_end)
    score = task.score * math.exp(-task.decay * (begins - task.t_start))
    return task.model_copy(update={"score": score, "t_start": begins, "decay": CUT_OFF_DECAY * task.decay})
