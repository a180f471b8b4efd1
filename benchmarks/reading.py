"""The CPU time and memory that `covey check` takes on large files of places: `python benchmarks/reading.py`."""

import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.place_files import WRITERS, Site

CHECK = """
import atexit, time
from covey.cli import main

@atexit.register
def report():
    peak = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
    print(f"{time.process_time():5.1f} s {peak / 1000:5.0f} MB")

main()
"""


def measure(label: str, folder: Path, name: str, content: bytes, agents: int) -> None:
    fleet = [{"id": number, "lat": 46.5, "lon": 8.1, "sensors": "IR", "speed": 10} for number in range(agents)]
    (folder / "fleet.json").write_text(json.dumps({"agents": fleet, "network": {"topology": "grid"}}))
    (folder / name).write_bytes(content)
    command = sys.executable, "-c", CHECK, "check", "fleet.json", "--tasks", name
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    outcome = "refused" if done.returncode else "read"
    print(f"{label:28}{name:15}{len(content) / 1e6:5.1f} MB  {outcome:8}{done.stdout.splitlines()[-1]}", flush=True)


def main(folder: Path) -> None:
    rng = random.Random(0)
    places = [(round(46.4 + rng.random() / 5, 6), round(8 + rng.random() / 5, 6)) for _ in range(10_000)]
    sites = [Site(f"s{number}", *place, "IR", 50, 30) for number, place in enumerate(places)]
    measure("1 task, 1 agent", folder, "sites.csv", WRITERS["sites.csv"](sites[:1]), 1)
    for name in ("sites.csv", "sites.geojson", "sites.gpx", "sites.kml", "sites.xlsx"):
        measure("10,000 tasks, 1,000 agents", folder, name, WRITERS[name](sites), 1_000)
    feature = json.dumps(json.loads(WRITERS["sites.geojson"](sites[:1]))["features"][0])
    too_many = f'{{"type": "FeatureCollection", "features": [{",".join([feature] * 480_000)}]}}'
    measure("480,000 tasks", folder, "sites.geojson", too_many.encode(), 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
