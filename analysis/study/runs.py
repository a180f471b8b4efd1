"""The runs of a study, and how one is carried out."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from covey.analysis import optimum
from covey.analysis.check import check_result
from covey.analysis.result import Result
from covey.analysis.study.changes import Document, changed, whole_path
from covey.analysis.study.checkpoint import FIRST_VERSION
from covey.analysis.study.design import Changes, Study
from covey.analysis.study.fingerprint import fingerprint
from covey.analysis.study.measures import Row, measure, traffic
from covey.planning.errors import InputError
from covey.scenarios.fleet_config import fleet_config
from covey.scenarios.generate import Description, generate
from covey.scenarios.load import load_scenario, scenario_from, validated
from covey.scenarios.reading.document import Place
from covey.scenarios.reading.files import checked
from covey.scenarios.scenario import Scenario

CENTRAL = "optimum"  # the method that is not the fleet's
MAX_NOTE = 500


@dataclass(frozen=True)
class Cell:
    """One combination of levels."""

    levels: Mapping[str, str]  # by factor, with the method among them
    source: Scenario | Description
    fly: bool
    optimum_seconds: float | None  # only for the central reference
    digest: str  # of all that decides its results


@dataclass(frozen=True)
class Run:
    cell: Cell
    replicate: int
    scenario_seed: int  # the same in every cell, so that levels are compared on the same scenarios
    seed: int

    @property
    def key(self) -> str:
        return _digest(self.cell.digest, self.scenario_seed, self.seed)

    def scenario(self) -> Scenario:
        source = self.cell.source
        seeded = source.model_copy(update={"settings": source.settings.model_copy(update={"seed": self.seed})})
        return generate(seeded, self.scenario_seed) if isinstance(seeded, Description) else seeded

    def title(self) -> str:
        return f"{_named(self.cell.levels)}, replicate {self.replicate}"


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def _seed(*parts: Any) -> int:
    return int(_digest(*parts)[:8], 16)  # few enough digits to survive a spreadsheet


def _named(levels: Mapping[str, str]) -> str:
    return ", ".join(f"{factor} = {label}" for factor, label in levels.items())


def runs_of(study: Study, path: Path) -> list[Run]:
    """Replicate by replicate, so that a study that is stopped early is balanced. Every cell is checked first."""
    base, factors, cells = _base_of(study, path), study.levels(), []
    for labels in product(*factors.values()):
        levels = dict(zip(factors, labels, strict=True))
        try:
            cells.append(_cell(study, base, levels, [factors[factor][label] for factor, label in levels.items()]))
        except InputError as error:
            raise InputError(f"{path}: {f'with {_named(levels)}: ' if levels else ''}{error}") from None
    return [
        Run(cell, replicate, _seed(study.seed, replicate), _seed(study.seed, replicate, cell.levels))
        for replicate in range(1, study.replicates + 1)
        for cell in cells
    ]


def _base_of(study: Study, path: Path) -> Document:
    """Files are looked for beside the study file."""
    if study.scenario is not None:
        beside = path.parent / study.scenario
        try:
            scenario = load_scenario(beside if beside.is_file() else study.scenario)
        except InputError as error:
            raise InputError(f"{path}: scenario: {error}") from None
        return scenario.model_dump(exclude_none=True)
    description = study.generate or validated(Description, path.parent / str(study.generate_from))
    return description.model_dump(exclude_none=True)


def _cell(study: Study, base: Document, levels: dict[str, str], parts: list[Changes]) -> Cell:
    generated = study.scenario is None
    changes = [(whole_path(name, generated), v) for part in (study.fixed, *parts) for name, v in part.items()]
    if not study.fly and any(path[0] in ("failures", "events") for path, _ in changes):
        raise InputError("failures and events happen only in missions: add `fly: true`")
    document = changed(base, changes)
    central = isinstance(settings := document.get("settings"), dict) and settings.get("method") == CENTRAL
    if central:
        del document["settings"]["method"]
    source = checked(Description, document, _place_in_description) if generated else scenario_from(document)
    sample = generate(source) if isinstance(source, Description) else source
    if central and study.fly:
        raise InputError("the central reference makes plans only: remove `fly`, or the method optimum")
    if central:
        optimum.check_fit(sample)
    elif not (generated and sample.network.range):  # then the graph differs from one replicate to the next
        fleet_config(sample, fly=study.fly)
    seconds = study.optimum_seconds if central else None
    method = levels.get("method", CENTRAL if central else source.settings.method)
    digest = _digest(fingerprint(source), study.fly, seconds, FIRST_VERSION)
    return Cell(levels | {"method": method}, source, study.fly, seconds, digest)


def _place_in_description(place: Place) -> str:
    return ".".join(map(str, place)) or "generate"


def perform(run: Run) -> Row:
    """Never raises: a run that goes wrong is a row too."""
    try:
        if run.cell.optimum_seconds:
            best = optimum.optimum(run.scenario(), run.cell.optimum_seconds, repeatable=True)
            return _judged(best.result) | {"bound": best.bound} | ({} if best.proven else {"note": "not proven"})
        from covey.analysis.recording import result_of
        from covey.simulation.simulator import simulate

        result = result_of(simulate(run.scenario(), fly=run.cell.fly))
        return _judged(result) | traffic(result)
    except Exception as error:
        return failure(error)


def _judged(result: Result) -> Row:
    found = check_result(result)
    status = "not_agreed" if not result.converged else "invalid" if found.faults else "ok"
    note = "; ".join(found.faults) if result.converged else "the agents did not agree in the time allowed"
    return measure(result, found) | {"status": status, "note": note[:MAX_NOTE]}


def failure(error: BaseException) -> Row:
    note = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return {"status": "error", "note": " ".join(note.split())[:MAX_NOTE]}
