"""A study file, checked."""

import json
import math
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from covey.analysis.study.measures import MEASURES
from covey.planning.errors import InputError
from covey.planning.model import Name, Positive, Spec
from covey.scenarios.generate import Description
from covey.scenarios.reading.spelling import suggestion

BUNDLED = Path(__file__).parent / "bundled"
MAX_RUNS = 100_000
QUICK_OPTIMUM_SECONDS = 2.0
RUN_COLUMNS = ("replicate", "scenario_seed", "seed", "status")
RESERVED = {*RUN_COLUMNS, *MEASURES, "note", "runs", "failed"}

Changes = dict[str, Any]  # a new value for each path


def _label(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _levels(given: Any) -> Any:
    named = isinstance(given, dict) and all(isinstance(changes, dict | None) for changes in given.values())
    if not given or not (named or isinstance(given, list)):
        raise ValueError("give a list of values, such as [0, 0.2], or named levels, such as {fast: {speed: 2}}")
    if len({_label(level) for level in given}) < len(given):
        raise ValueError("a level is listed twice: remove one")
    return given


def _known_measure(name: str) -> str:
    if name not in MEASURES:
        raise ValueError(f"{name} is not a measure. {suggestion(name, MEASURES)}")
    return name


def _as_list(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


Measure = Annotated[str, AfterValidator(_known_measure)]
Factors = dict[Name, Annotated[Any, AfterValidator(_levels)]]
Replicates = Annotated[int, Field(ge=1, le=MAX_RUNS)]


class Quick(Spec):
    """What `--quick` does differently."""

    replicates: Replicates = 2
    fixed: Changes = Field(default_factory=dict)
    factors: Factors = Field(default_factory=dict)  # other levels for some of the study's factors


class Study(Spec):
    """Every combination of the factors' levels, run `replicates` times."""

    format: Literal[1] = 1
    title: Annotated[str, Field(max_length=200)] = ""
    scenario: str | None = None  # a file, or a bundled example
    generate: Description | None = None
    generate_from: str | None = None  # a file with a description
    fly: bool = False  # whole missions, or only the first plan
    fixed: Changes = Field(default_factory=dict)
    factors: Factors = Field(default_factory=dict)
    replicates: Replicates = 10
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    measures: Annotated[tuple[Measure, ...], BeforeValidator(_as_list), Field(min_length=1)] = ("utility",)
    compare: Literal["adjacent", "all"] = "adjacent"  # which pairs of a factor's levels are tested
    optimum_seconds: Positive = 60.0
    quick: Quick = Field(default_factory=Quick)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if sum(source is not None for source in (self.scenario, self.generate, self.generate_from)) != 1:
            raise ValueError("give exactly one of scenario, generate and generate_from")
        if taken := sorted(RESERVED.intersection(self.factors)):
            cure = "write its whole path, such as tasks.score, or give it another name"
            raise ValueError(f"the factor {taken[0]} has the name of a column of results: {cure}")
        if {"method", "settings.method"} <= self.factors.keys():
            raise ValueError("method and settings.method are the same factor: remove one")
        if unknown := sorted(self.quick.factors.keys() - self.factors.keys()):
            raise ValueError(f"quick.factors: {unknown[0]} is not a factor. {suggestion(unknown[0], self.factors)}")
        cells = max(math.prod(map(len, form.values())) for form in (self.factors, self.factors | self.quick.factors))
        if (runs := self.replicates * cells) > MAX_RUNS:
            raise ValueError(f"{runs:,} runs are more than {MAX_RUNS:,}: use fewer levels or replicates")
        return self

    def levels(self) -> dict[str, dict[str, Changes]]:
        """By factor and label, what each level changes."""
        return {
            "method" if name == "settings.method" else name: (
                {
                    _label(label): {str(path): v for path, v in (changes or {}).items()}
                    for label, changes in given.items()
                }
                if isinstance(given, dict)
                else {_label(value): {name: value} for value in given}
            )
            for name, given in self.factors.items()
        }

    def shortened(self) -> Self:
        update = {
            "replicates": min(self.replicates, self.quick.replicates),
            "fixed": self.fixed | self.quick.fixed,
            "factors": self.factors | self.quick.factors,
            "optimum_seconds": min(self.optimum_seconds, QUICK_OPTIMUM_SECONDS),
        }
        return self.model_copy(update=update)

    def with_method(self, method: str) -> Self:
        factors = {name: given for name, given in self.factors.items() if name != "settings.method"}
        return self.model_copy(update={"factors": factors | {"method": [method]}})


def bundled() -> dict[str, Path]:
    return {path.stem: path for path in sorted(BUNDLED.glob("*.yaml"))}


def find_study(source: str) -> Path:
    """A file, else a bundled study. A folder does not count: it may be the results of the study of that name."""
    if Path(source).is_file():
        return Path(source)
    if source not in bundled():
        raise InputError(f"{source}: no such file, and no such bundled study. Those are: {', '.join(bundled())}.")
    return bundled()[source]
