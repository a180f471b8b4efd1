"""Turn what the coordinator recorded into a result."""

import math
from datetime import datetime, timedelta
from pathlib import Path

from covey.analysis.check import check_result
from covey.analysis.paths import with_paths
from covey.analysis.result import AgentRecord, BidRecord, Result, Sample, Stats, VisitRecord
from covey.coordinator.event_log import Header, read_event_log
from covey.coordinator.recorder import AgentRecording, Recorder
from covey.protocol.control import NamedVisit, short
from covey.scenarios.graph import diameter, graph_of


def _visit_record(recorder: Recorder, visit: NamedVisit, stopped: float | None) -> VisitRecord:
    start = recorder.scenario.start
    return VisitRecord(
        task=visit.task,
        sensors=visit.sensors,
        start=visit.start,
        position=visit.position,
        mates=tuple(map(recorder.name_of, visit.mates)),
        turnaround=visit.turnaround or None,
        stopped=stopped,
        clock=_clock_time(start, visit.start) if start else None,
    )


def _clock_time(start: datetime, seconds: float) -> str | None:
    try:
        return (start + timedelta(seconds=round(seconds, 3))).isoformat()
    except OverflowError:
        return None


def _broken_off(recorder: Recorder, recording: AgentRecording) -> dict[int, float]:
    """An image that was still being taken when a run was cut short has earned nothing yet."""
    if recorder.has_run_its_course or not recording.is_up or not recording.visits:
        return recording.stopped
    last, seen_at = recording.visits[-1], recording.last_seen()[0]
    _, task = recorder.tasks.get(last.task, (0, None))
    is_unfinished = task and seen_at < last.start + task.duration
    return (
        {len(recording.visits) - 1: max(seen_at, last.start)} | recording.stopped
        if is_unfinished
        else recording.stopped
    )


def _agent_record(recorder: Recorder, number: int) -> AgentRecord:
    recording, agent, status = recorder.recordings[number], recorder.agents[number], recorder.recordings[number].status
    visits = (
        recording.visits if recorder.fly else recording.agreed.visits if recording.agreed and recording.is_up else ()
    )
    stopped = _broken_off(recorder, recording)
    last = [recording.last_seen()] if recording.is_up and recording.last_seen() != recording.track[-1] else []
    return AgentRecord(
        id=agent.id,
        digest=short(status.digest) if status else "",
        alive=recording.is_up,
        visits=tuple(_visit_record(recorder, visit, stopped.get(place)) for place, visit in enumerate(visits)),
        track=(*recording.track, *last) if recorder.fly and not agent.orbit else None,
        own_vehicle=(status and status.own_vehicle) or None,
        stuck=status.stuck_since if status else None,
    )


def _stats(recorder: Recorder, hops: int) -> Stats:
    statuses = [recording.status for recording in recorder.recordings.values() if recording.status]
    traffic = [
        recording.status.traffic
        for recording in recorder.recordings.values()
        if recording.status and recording.is_current
    ]
    traffic += [earlier for recording in recorder.recordings.values() for earlier in recording.earlier]
    return Stats(
        agreement_s=recorder.agreed_at - recorder.first_bid_at if recorder.agreed_at < math.inf else 0.0,
        takeoff_s=recorder.takeoff_at if recorder.takeoff_at < math.inf else None,
        messages=sum(counts.messages for counts in traffic),
        bytes=sum(counts.bytes for counts in traffic),
        largest_message=max((counts.largest for counts in traffic), default=0),
        dropped=sum(counts.dropped for counts in traffic),
        steps=max((status.steps for status in statuses), default=0),
        plans=len(recorder.plans),
        diameter=hops,
    )


def result_of(recorder: Recorder) -> Result:
    """The run so far."""
    graph, ids = graph_of(recorder.scenario), list(recorder.index)
    result = Result(
        kind="mission" if recorder.fly else "plan",
        converged=recorder.converged,
        cut_short=(recorder.fly and not recorder.has_run_its_course) or None,
        utility=0.0,
        agents=tuple(
            _agent_record(recorder, number) for number, recording in recorder.recordings.items() if recording.has_joined
        ),
        stats=_stats(recorder, diameter(graph)),
        scenario=recorder.scenario,
        events=tuple(sorted(recorder.events, key=lambda event: event.at)) if recorder.fly else (),
        links=tuple((ids[one], ids[other]) for one, heard in enumerate(graph) for other in heard if one < other),
        bids=tuple(
            BidRecord(agent=recorder.name_of(agent), **bid._asdict()) for (_, agent), bid in recorder.bids.items()
        ),
        history=tuple(Sample(**sample._asdict()) for sample in recorder.history),
    )
    result = result if recorder.fly else with_paths(result)
    findings = check_result(result)
    utility = findings.utility if math.isfinite(findings.utility) else 0.0  # a leg that the table has no way for
    return result.model_copy(update={"utility": utility, "duplicated": tuple(findings.duplicated)})


def recover(path: Path) -> Result:
    """The result so far of the run that wrote this log."""
    entries = read_event_log(path)
    header = next(entries)
    assert isinstance(header, Header)
    recorder = Recorder(header.scenario, header.fly)
    for entry in entries:
        recorder.apply(entry)
    return result_of(recorder)


def faults_of(recorder: Recorder) -> list[str]:
    return check_result(result_of(recorder)).faults
