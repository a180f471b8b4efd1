"""Damage each kind of file for a while: `PYTHONPATH=tests python tests/scenarios/fuzz_readers.py SECONDS [NAME...]`.

Anything but a scenario or an InputError is a fault, and so is an input that takes over a second. Its file is kept.
"""

import json
import random
import sys
import tempfile
import time
import traceback
from pathlib import Path

from covey.planning.errors import InputError
from covey.scenarios.load import load_scenario, warnings_about

from support.damage import damaged
from support.place_files import SITES, WRITERS, as_plan, kml

FLEET = {
    "start": "2026-06-01 09:00 Europe/Lisbon",
    "agents": [{"id": "a", "lat": 46.5, "lon": -8.1, "sensors": "IR+MW", "speed": 10}],
    "targets": {"defaults": {"sensors": "IR", "score": 1}},
}
TIMES = (
    "id;GPSLatitude;lon;t_start;t_end (UTC);Duration (min);windows;after;radius\n"
    "a;46 deg 30' 9.00\" N;008-07-30W;13/06/2026 9:30 AM;14 Jun 2026 10:00;1,5;09:30-10:00|2 h to 3 h;;0,2 km\n"
    "b;463036N;-8,1;2026-06-01T09:30+01:00;2 d;00:01:30;[[0, 5], [7, 9]];a;400 ft\n"
)
RING = "<LinearRing><coordinates>-8.11,46.5 -8.11,46.502 -8.112,46.502</coordinates></LinearRing>"
FENCES = {
    "polygons": [{"inclusion": False, "polygon": [[46.503, -8.105], [46.503, -8.103], [46.505, -8.103]]}],
    "circles": [{"inclusion": False, "circle": {"center": [46.52, -8.1], "radius": 50}}],
}
TASK = {"id": "t", "lat": 46.51, "lon": -8.1, "sensors": "IR", "score": 5, "windows": [["09:30", "2 h"]]}
RULES = FLEET | {
    "tasks": [TASK, TASK | {"id": "u", "after": [{"task": "t", "max": "5 min"}], "group": "g", "decay": "1/h"}],
    "zones": [{"id": "z", "polygon": [{"lat": lat, "lon": lon} for lat, lon in FENCES["polygons"][0]["polygon"]]}],
    "events": [{"at": "10:00", "kind": "join", "agent": FLEET["agents"][0] | {"id": "b", "endurance": "20 min"}}],
}
TABLE = {"agents": [{"id": "a", "position": "dock", "sensors": "IR"}]}


def as_tasks(path):
    return load_scenario(FLEET, path)


SAMPLES = {name: (write(SITES), as_tasks) for name, write in WRITERS.items() if name.startswith("sites")} | {
    "times.csv": (TIMES.encode(), as_tasks),
    "fences.plan": (as_plan(SITES, **FENCES), as_tasks),
    "zones.kml": (
        kml(f"<Placemark><Polygon><outerBoundaryIs>{RING}</outerBoundaryIs></Polygon></Placemark>").encode(),
        lambda path: load_scenario(FLEET | {"zones": str(path)}),
    ),
    "roads.csv": (b",dock,x\ndock,0,2 km\nx,-,0\n", lambda path: load_scenario(TABLE | {"places": str(path)})),
    "ways.csv": (b"from,to,distance\ndock,x,2\n", lambda path: load_scenario(TABLE | {"places": str(path)})),
    "rules.json": (json.dumps(RULES).encode(), load_scenario),
}


def fuzz(name, seconds, folder):
    (content, load), rng, path = SAMPLES[name], random.Random(), folder / name
    runs, read, faults, end = 0, 0, set(), time.process_time() + seconds
    while (began := time.process_time()) < end:
        path.write_bytes(damaged(content, rng) if runs else content)
        runs, fault = runs + 1, None
        try:
            warnings_about(load(path))
            read += 1
        except InputError as error:
            fault = None if runs > 1 else f"the sample is refused: {error}"
        except Exception as error:
            fault = "".join(traceback.format_tb(error.__traceback__)[-2:]) + type(error).__name__
        if (fault := fault or (runs > 1 and time.process_time() - began > 1 and "slow")) and fault not in faults:
            faults.add(fault)
            print(path.rename(folder / f"{runs}-{name}"), fault, sep="\n")
    print(f"{name}: {runs:,} inputs in {seconds:g} CPU-seconds, {read:,} read, {len(faults)} faults", flush=True)
    return len(faults)


if __name__ == "__main__":
    kept = Path(tempfile.mkdtemp(prefix="covey-fuzz-"))
    sys.exit(int(sum(fuzz(name, float(sys.argv[1]), kept) for name in sys.argv[2:] or SAMPLES) > 0))
