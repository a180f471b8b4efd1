"""Store what the installed covey writes and offers: in tests/, run python -m promises.record NAME"""

import json
import re
import shutil
import sys
import tempfile
from pathlib import Path

from promises import uses, wiretap
from promises.user import covey, covey_each, flags_in, free_ports, python, read_json

HERE = Path(__file__).resolve().parent
EVERY_KEY, PAIR = "scenarios/every-key.yaml", "scenarios/pair.yaml"


def write_json(path, data):
    path.write_text(json.dumps(data, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def record_scenarios(folder):
    """Beside each scenario, what this release read in it."""
    covey("new", "scenarios/new.yaml", cwd=folder)
    covey("generate", "--agents", 2, "--tasks", 3, "--out", "scenarios/generated.yaml", cwd=folder)
    read = {}
    for path in sorted((folder / "scenarios").iterdir()):
        if path.suffix != ".csv":
            covey("plan", f"scenarios/{path.name}", "--engine", "sim", "--out", "scratch.json", cwd=folder)
            read[path.name] = read_json(folder / "scratch.json")["scenario"]
    (folder / "scratch.json").unlink()
    write_json(folder / "scenarios-as-read.json", read)


def record_runs(folder):
    """Results and logs. The unfinished log is the mission's, cut in mid-line as a kill would leave it."""
    for command, name in (("plan", "plan"), ("run", "mission")):
        covey(command, EVERY_KEY, "--engine", "sim", "--out", f"{name}.json", "--log", f"{name}.log.jsonl", cwd=folder)
    lines = (folder / "mission.log.jsonl").read_bytes().splitlines(keepends=True)
    cut = next(number for number, line in enumerate(lines) if number and b'"heal"' in line)
    (folder / "unfinished.log.jsonl").write_bytes(b"".join(lines[:cut]) + lines[cut][:20])
    for name in ("plan", "mission", "unfinished"):
        covey("recover", f"{name}.log.jsonl", "--out", f"{name}.recovered.json", cwd=folder)
    for name in ("plan", "mission"):
        recovered = folder / f"{name}.recovered.json"
        if read_json(recovered) == read_json(folder / f"{name}.json"):
            recovered.unlink()


def record_study(folder):
    """One replicate of the two that the file asks for."""
    covey("study", "study.yaml", "--replicates", 1, "--workers", 1, "--out", "study-results", cwd=folder)
    for plot in (folder / "study-results").glob("*.png"):
        plot.unlink()


def record_deployment(folder):
    covey("keys", PAIR, "--out", "throwaway-keys", cwd=folder)
    covey("compose", PAIR, "--out", "compose/docker-compose.yml", cwd=folder)


def record_commands(folder):
    names = re.findall(r"^[│|] ([a-z]+) ", covey("--help", cwd=folder), re.MULTILINE)
    helps = covey_each([[name, "--help"] for name in names], cwd=folder)
    write_json(folder / "commands.json", {name: flags_in(text) for name, (_, text) in zip(names, helps, strict=True)})


def record_answers(folder, trial):
    python("program.py", *free_ports(2), cwd=trial)
    settings = uses.settings(trial, as_variables=False)
    write_json(
        folder / "answers.json", {"offline": uses.offline(trial), "settings": settings, "live": uses.live(trial)}
    )


def record_frames(folder, trial):
    frames = wiretap.longest_frames(read_json(folder / "scenarios-as-read.json")["pair.yaml"], trial)
    write_json(folder / "frames.json", {kind: frame.hex() for kind, frame in frames.items()})


def refuse_local_paths(folder, scratch):
    for path in folder.rglob("*"):
        for place in (scratch, HERE.parents[1], Path(sys.prefix)):
            if path.is_file() and str(place).encode() in path.read_bytes():
                sys.exit(f"{path.name} names {place}. Record with a covey that was installed without -e.")


def main(name):
    target = HERE / "releases" / name
    if target.exists():
        sys.exit(f"{target} exists, and what a release wrote is never written again.")
    with tempfile.TemporaryDirectory() as scratch:  # outside the checkout, which a compose file would name
        folder = Path(scratch) / "release"
        shutil.copytree(HERE / "inputs", folder, ignore=shutil.ignore_patterns("__pycache__"))
        for step in (record_scenarios, record_runs, record_study, record_deployment, record_commands):
            step(folder)
        trial = shutil.copytree(folder, Path(scratch) / "trial")  # for what leaves files that are not kept
        record_answers(folder, trial)
        record_frames(folder, trial)
        refuse_local_paths(folder, scratch)
        shutil.copytree(folder, target)
    print(f"Wrote {target}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
