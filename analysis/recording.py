"""Turn what the coordinator recorded into a result."""

import math
from pathlib import Path

from covey.analysis.check import check_result
from covey.analysis.paths import with_paths
from covey.analysis.result import AgentRecord, BidRecord, Result, Sample, Stats, VisitRecord
from covey.coordinator.event_log import Header, read_event_log
from covey.coordinator.recorder import Recorder
from covey.protocol.control import short
from covey.scenarios.graph import diameter, graph_of


def _agent_record(recorder: Recorder, number: int) -> AgentRecord:
    trace, agents = recorder.traces[number], recorder.scenario.agents
    planned = trace.agreed.visits if trace.agreed and trace.is_up else ()
    visits = [
        VisitRecord.model_validate(
            visit._asdict()
            | {"mates": [agents[mate].id for mate in visit.mates], "turnaround": visit.turnaround or None}
        )
        for visit in (trace.visits if recorder.fly else planned)
    ]
    last = [trace.last_seen()] if trace.is_up and trace.last_seen() != trace.track[-1] else []
    return AgentRecord(
        id=agents[number].id,
        digest=short(trace.status.digest) if trace.status else "",
        alive=trace.is_up,
        visits=tuple(visits),
        track=(*trace.track, *last) if recorder.fly else None,
    )


def _stats(recorder: Recorder, hops: int) -> Stats:
    statuses = [trace.status for trace in recorder.traces if trace.status]
    traffic = [trace.status.traffic for trace in recorder.traces if trace.status and trace.is_current]
    traffic += [earlier for trace in recorder.traces for earlier in trace.earlier]
    return Stats(
        agreement_s=recorder.agreed_at - recorder.first_bid_at if recorder.agreed_at < math.inf else 0.0,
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
        utility=0.0,
        agents=tuple(_agent_record(recorder, number) for number in range(len(ids))),
        stats=_stats(recorder, diameter(graph)),
        scenario=recorder.scenario,
        events=tuple(sorted(recorder.events, key=lambda event: event.at)) if recorder.fly else (),
        links=tuple((ids[one], ids[other]) for one, heard in enumerate(graph) for other in heard if one < other),
        bids=tuple(BidRecord(agent=ids[agent], **bid._asdict()) for (_, agent), bid in recorder.bids.items()),
        history=tuple(Sample(**sample._asdict()) for sample in recorder.history),
    )
    result = result if recorder.fly else with_paths(result)
    findings = check_result(result)
    return result.model_copy(update={"utility": findings.utility, "duplicated": tuple(findings.duplicated)})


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
