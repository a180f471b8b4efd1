"""The compiled search and its Python source are one search, and either is enough to install and run."""

import os
import random
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from covey.planning.plan import plan_value
from covey.planning.search import COMPILED, engine
from covey.planning.search.kernel import searches as source
from covey.planning.search.neighbourhood import Neighbourhood
from covey.planning.search.rounds import Round
from covey.planning.validity import plan_fault

from support.problems import empty_plan, random_problem

ROOT = Path(__file__).parents[2]


def result_of(search, problem, plan, area):
    search.advance(10**9)
    assert search.done
    return Round(search, problem, plan, area).result()


def plans_found(searches, seed, work):
    """A sweep, and then annealing of parts of the fleet, whose mates outside hold some tasks in place."""
    problem, rng = random_problem(seed), random.Random(seed)
    plan = empty_plan(problem)
    area = Neighbourhood(list(problem.members), list(problem.tasks), len(problem.tasks))
    plans = [result_of(searches.Sweep(problem, plan, *area, 1e-9), problem, plan, area)]
    for size in 6, 4, 3:
        plan, agents = plans[-1], rng.sample(list(problem.members), size)
        theirs = {visit.task for agent in agents for visit in plan[agent].visits}
        taken = {visit.task for route in plan.values() for visit in route.visits}
        tasks = [key for key in problem.tasks if key in theirs or key not in taken]
        area = Neighbourhood(agents, tasks, len(tasks))
        plans.append(result_of(searches.Annealing(problem, plan, *area, work, 0.5, seed), problem, plan, area))
    return problem, plans


@pytest.mark.skipif(not COMPILED, reason="the search is not compiled")
@pytest.mark.parametrize("seed", range(12))
def test_both_forms_give_the_same_plans(seed):
    assert plans_found(source, seed, 60_000)[1] == plans_found(engine.searches, seed, 60_000)[1], "rebuild covey"


@pytest.mark.parametrize("seed", range(60))
def test_a_search_hands_in_only_valid_plans(seed):
    """The polisher would drop an invalid result without a word, so look before it does."""
    problem, plans = plans_found(engine.searches, seed, 5 * engine.WORK_PER_MS)
    assert [plan_fault(problem, plan) for plan in plans] == [None] * 4
    assert plan_value(plans[0]) >= plan_value(empty_plan(problem))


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
