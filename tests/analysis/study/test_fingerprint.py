from pathlib import Path

from covey.analysis.study.design import Study
from covey.analysis.study.runs import runs_of

STORED = Path(__file__).parents[2] / "promises" / "releases" / "01d1976" / "scenarios"


def key_of(**fixed):
    study = Study.model_validate({"scenario": "every-key.yaml", "fly": True, "fixed": fixed})
    return runs_of(study, STORED / "study.yaml")[0].key


def test_a_run_has_the_key_that_the_first_release_gave_it():
    assert key_of() == "26cf425749026415"


def test_a_later_key_counts_once_it_is_set():
    assert key_of(**{"agents.turnaround": None}) == key_of()
    assert len({key_of(), key_of(**{"tasks.group": "g"}), key_of(**{"tasks.group": "h"})}) == 3
