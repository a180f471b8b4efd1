"""How the check and the report grow with a result: `python benchmarks/results.py`.

The results are made here, with no planner: each agent sweeps its own strip of a survey grid, and every tenth task is
left undone. Each figure is the least CPU time of three runs.
"""

import math
import time
from collections.abc import Callable
from typing import Any

from covey.analysis.check import check_result
from covey.analysis.report.document import report_html
from covey.analysis.result import Result

SPACING, SPEED = 10.0, 10.0
ZONE_CORNERS = 20

Data = dict[str, Any]


def survey(tasks: int, agents: int, zones: int = 0, opens: float = 0.0) -> Result:
    """A mission, with the zones between its strips."""
    length = tasks // agents
    fleet, places, records = [], [], []
    for row in range(agents):
        y = row * SPACING
        strip = [{"id": f"t{row}.{n}", "position": [(n + 1) * SPACING, y], "t_start": opens} for n in range(length)]
        starts = [opens + 2 * n + 1 for n in range(length)]
        visits = [
            {"task": task["id"], "sensors": ["IR"], "start": start} for task, start in zip(strip, starts, strict=True)
        ]
        stays = [
            [start + wait, *task["position"]] for task, start in zip(strip, starts, strict=True) for wait in (0, 1)
        ]
        fleet.append({"id": f"a{row}", "position": [0, y], "sensors": ["IR"], "speed": SPEED})
        places += [task | {"sensors": ["IR"], "score": 1, "duration": 1} for task in strip]
        done = [visit for n, visit in enumerate(visits) if n % 10]
        records.append({"id": f"a{row}", "visits": done, "track": [[0, 0, y], [opens, 0, y], *stays]})
    scenario = {"agents": fleet, "tasks": places, "zones": [zone(n, agents) for n in range(zones)] or None}
    utility = sum(len(record["visits"]) for record in records)
    data = {"kind": "mission", "converged": True, "utility": utility, "agents": records, "scenario": scenario}
    return Result.model_validate(data)


def zone(number: int, agents: int) -> Data:
    x, y = (number + 0.5) * SPACING, (number % agents + 0.5) * SPACING
    angles = [math.tau * corner / ZONE_CORNERS for corner in range(ZONE_CORNERS)]
    return {"id": f"z{number}", "polygon": [[x + 4 * math.cos(angle), y + 4 * math.sin(angle)] for angle in angles]}


def cpu_seconds(work: Callable[[Result], object], result: Result) -> float:
    times = []
    for _ in range(3):
        began = time.process_time()
        work(result)
        times.append(time.process_time() - began)
    return min(times)


def main() -> None:
    cases = {
        "1,000 tasks, 10 agents": survey(1000, 10),
        "the same, opening at a Unix time": survey(1000, 10, opens=1.8e9),
        "10,000 tasks, 10 agents": survey(10_000, 10),
        "the same, among 50 zones": survey(10_000, 10, zones=50),
        "10,000 tasks, 1,000 agents": survey(10_000, 1000),
    }
    print("| Mission | Check, CPU s | Report, CPU s | Page, MB |\n|---|---|---|---|")
    for name, result in cases.items():
        assert not check_result(result).faults
        check, report = cpu_seconds(check_result, result), cpu_seconds(report_html, result)
        print(f"| {name} | {check:.2f} | {report:.1f} | {len(report_html(result).encode()) / 1e6:.1f} |", flush=True)


if __name__ == "__main__":
    main()
