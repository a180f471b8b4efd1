import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from support.containers import Project, run, unique_name
from support.namespaces import partition_trial
from support.processes import REPOSITORY, SHARED


@pytest.fixture(scope="session")
def images():
    """The first `up` builds the image, and the others use it."""
    base = os.environ.get("COVEY_BASE_IMAGE") or run(REPOSITORY / ".ci" / "docker-base")
    name = unique_name()
    yield {"COVEY_BASE_IMAGE": base, "COVEY_IMAGE": name}
    subprocess.run(["docker", "rmi", "--no-prune", name], capture_output=True)


@pytest.fixture
def project_in(images, tmp_path_factory):
    with ExitStack() as stack:
        yield lambda folder: stack.enter_context(Project(folder, tmp_path_factory.mktemp("output"), images))


@pytest.fixture
def referee(tmp_path):
    """Returns its verdict on a result that it accepts."""

    def judge(scenario, result_file):
        (tmp_path / "judged.json").write_text(json.dumps(scenario))
        return json.loads(run(sys.executable, SHARED / "referee.py", tmp_path / "judged.json", result_file))

    return judge


@pytest.fixture(scope="session", autouse=True)
def partitions(request, tmp_path_factory):
    """A trial for each selected `partition_loss`, begun early so that its minute passes during the other tests."""
    cases = [item.callspec.params for item in request.session.items if hasattr(item, "callspec")]
    losses = {case["partition_loss"] for case in cases if "partition_loss" in case}
    with ThreadPoolExecutor() as threads:
        yield {loss: threads.submit(partition_trial, tmp_path_factory.mktemp("apart"), loss, 60) for loss in losses}
