"""The compiled search and its Python source are one search, and either is enough to install and run."""

import os
import random
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from covey.planning.plan import Route, plan_value, route_value, teams_of
from covey.planning.schedule import earliest_routes
from covey.planning.search import COMPILED, engine
from covey.planning.search.kernel import searches as source
from covey.planning.validity import plan_fault
from covey.simulation.campaign.random_rules import small_scenario

from support.problems import empty_plan, member, polished, problem_of, random_problem, task, with_pins
from support.ruled import problem_for, routes_of

ROOT = Path(__file__).parents[2]


def plain(seed):
    problem = random_problem(seed)
    return problem, empty_plan(problem)


def ruled(seed):
    problem = problem_for(small_scenario(seed, stand_off=seed % 2 == 1))
    return problem, empty_plan(problem)


def pinned(seed):
    problem = random_problem(seed)
    return with_pins(problem, polished(problem, effort=1e-9), random.Random(seed))


def long_routes(seed):
    """With no times to work out, or with sorties."""
    rng = random.Random(seed)
    limits = {"endurance": 150, "turnaround": 5} if seed % 2 else {"return_by": 200}
    members = [member((25, 25), home=(25, 25), travel_cost=seed % 3, **limits)] * 2
    problem = problem_of(members, [task((rng.uniform(0, 50), rng.uniform(0, 50)), duration=1) for _ in range(70)])
    return problem, empty_plan(problem)


def plans_found(searches, problem, plan, seed, work):
    """The plan after a sweep and after each of three annealings, each with the gain that the search claims."""
    search = searches.Search(problem, teams_of(routes_of(plan).items()))
    list(search.set_up(plan, seed))
    assert search.ready or not any(routes_of(plan).values())
    found = []
    for size in (0, 99, 4, 98) if search.ready else ():
        if size:
            search.begin_annealing(search.keys[seed % len(search.keys)], size, work, 1.0, for_ties=size == 98)
        else:
            search.begin_sweep(work)
        search.advance(10**12)
        routes = {a: Route(route_value(problem, a, visits), visits) for a, visits in search.routes().items()}
        found.append((routes, search.gain))
    return found


@pytest.mark.skipif(not COMPILED, reason="the search is not compiled")
@pytest.mark.parametrize("kind", [plain, ruled, pinned, long_routes])
@pytest.mark.parametrize("seed", range(6))
def test_both_forms_give_the_same_plans(kind, seed):
    case = *kind(seed), seed, 100_000
    assert plans_found(source, *case) == plans_found(engine.searches, *case), "rebuild covey"


@pytest.mark.parametrize(("kind", "seeds"), [(plain, 60), (ruled, 80), (pinned, 40), (long_routes, 12)])
def test_the_search_and_the_reference_agree_on_validity_value_and_starts(kind, seeds):
    """The polisher would drop an invalid result without a word, so look before it does."""
    for seed in range(seeds):
        problem, start = kind(seed)
        for plan, gain in plans_found(engine.searches, problem, start, seed, engine.WORK_PER_MS):
            assert plan_fault(problem, plan) is None, seed
            assert plan_value(plan) >= plan_value(start) - 1e-6, seed
            if not problem.pinned:
                assert gain == pytest.approx(plan_value(plan) - plan_value(start), abs=1e-3), seed
                earliest = earliest_routes(problem, routes_of(plan))
                assert starts_of(routes_of(plan)) == pytest.approx(starts_of(earliest), abs=1e-5), seed


def starts_of(routes):
    return {(agent, visit.task): visit.start for agent, visits in routes.items() for visit in visits}


def test_it_runs_without_the_extension_and_without_cython():
    script = """
import sys
sys.modules["cython"] = sys.modules["Cython"] = sys.modules["covey.planning.search.kernel.compiled"] = None
from covey.planning.search import COMPILED
from support.problems import member, polished, problem_of, task
print(COMPILED, polished(problem_of([member((0, 0), travel_cost=1)], [task((3, 4))]))[0].value)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT / "tests", capture_output=True, text=True)
    assert done.stdout.split() == ["False", "95.0"], done.stderr


@pytest.mark.slow
def test_a_wheel_builds_from_the_sdist_without_a_compiler(tmp_path):
    tree = tmp_path / "tree"
    shutil.copytree(ROOT, tree, ignore=shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "*.so", "*.c"))
    command = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, tree]
    done = subprocess.run(command, env=os.environ | {"CC": "no-such-compiler"}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    names = zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist()
    assert "covey/planning/search/kernel/searches.py" in names
    assert not [name for name in names if name.endswith(".so")]
