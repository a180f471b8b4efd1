"""Compose projects on the real engine, under names of their own."""

import json
import os
import secrets
import subprocess
from contextlib import ExitStack
from functools import cache

from support.processes import Fleet, free_addresses, wait_for

BUILD_PATIENCE = 900  # seconds


def unique_name():
    return f"covey-test-{secrets.token_hex(4)}"


def run(*words, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=BUILD_PATIENCE, **options)
    assert done.returncode == 0, f"{words}\n{done.stdout}\n{done.stderr}"
    return done.stdout.strip()


def inspect(container):
    return json.loads(run("docker", "inspect", container))[0]


@cache
def compose_tool():
    has_plugin = subprocess.run(["docker", "compose", "version"], capture_output=True).returncode == 0
    return ("docker", "compose") if has_plugin else ("docker-compose",)


class Project(ExitStack):
    """The compose file in `folder`. Its containers, networks and volumes are removed with it."""

    def __init__(self, folder, scratch, environment):
        super().__init__()
        self.folder, self.name = folder, unique_name()
        self.page = free_addresses(1)[0]
        self.environment = environment | {"COVEY_PAGE_PORT": self.page.split(":")[1]}
        self._words = (*compose_tool(), "--ansi", "never", "-p", self.name, "-f", folder / "docker-compose.yml")
        self.callback(self.compose, "down", "--volumes", "--timeout", 1)
        self._attached = self.enter_context(Fleet(scratch))

    def compose(self, *words):
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("COVEY_")}
        return run(*self._words, *words, env=inherited | self.environment)

    def up(self, **environment):
        return self._attached.spawn(*self._words, "up", **self.environment | environment)

    def containers(self):
        """Their ids, by service."""
        label = f"label=com.docker.compose.project={self.name}"
        form = '{{.Label "com.docker.compose.service"}} {{.ID}}'
        return dict(map(str.split, run("docker", "ps", "--all", "--filter", label, "--format", form).splitlines()))

    def exit_statuses(self):
        states = {service: inspect(container)["State"] for service, container in self.containers().items()}
        return {service: None if state["Running"] else state["ExitCode"] for service, state in states.items()}

    def ask(self, *words):
        return run("docker", "exec", self.containers()["coordinator"], "covey", *words, "--wait", 60)

    def agrees(self, among):
        """Waits until exactly these agents are alive, and agreed."""

        def is_so():
            view = json.loads(self.ask("status", "--json"))
            return view["agreed"] and {agent["id"] for agent in view["agents"] if agent["alive"]} == set(among)

        wait_for(is_so)

    @property
    def result_file(self):
        return self.folder / "results" / "result.json"
