"""Write a scenario's compose file."""

import os
from contextlib import suppress
from pathlib import Path
from string import Template

from covey.coordinator.compose.layout import FORMAT, services_of
from covey.scenarios.scenario import Scenario

HEADING = b"# Written by `covey compose`."

BUILD = """
    build:
      context: {context}
      args: [COVEY_BASE_IMAGE]"""

AGENT = """

  {service}:
    <<: *agent
    hostname: {service}
    environment: {{<<: *environment, COVEY_ID: {agent_id}}}
    volumes: ["{service}:/kit:ro"]"""


class _Template(Template):
    delimiter = "%"  # the dollar is Compose's


def _quoted(text: str) -> str:
    """Text that neither YAML nor Compose's substitution of variables will change."""
    letters = (c if c.isprintable() and c not in '"\\' else f"\\U{ord(c):08x}" for c in text)
    return '"' + "".join(letters).replace("$", "$$") + '"'


def compose_text(scenario: Scenario, source: str, context: str | None) -> str:
    """The setup container loads the scenario from `source`. Without a build `context`, the image must exist."""
    services = services_of(scenario)
    return _Template(Path(__file__).with_name("template.yaml").read_text(encoding="utf-8")).substitute(
        format=FORMAT,
        scenario=_quoted(source),
        build=BUILD.format(context=_quoted(context)) if context else "",
        kits="".join(f"\n      - {service}:/kits/{service}" for service in services.values()),
        agents="".join(AGENT.format(service=service, agent_id=_quoted(name)) for name, service in services.items()),
        volumes="".join(f"\n  {service}: {{}}" for service in services.values()),
    )


def _is_checkout(folder: Path) -> bool:
    return (folder / "Dockerfile").is_file() and (folder / "coordinator" / "compose").is_dir()


def build_context(folder: Path) -> str | None:
    """covey's source, as a compose file in `folder` names it: around that file, around us, or where we run from."""
    folder = folder.resolve()
    for around in (folder, *folder.parents):
        if _is_checkout(around):
            return Path(os.path.relpath(around, folder)).as_posix()
    places = [Path(__file__).resolve().parents[2]]
    with suppress(OSError):  # the working directory may be gone
        places[:0] = Path.cwd(), *Path.cwd().parents
    return next((place.as_posix() for place in places if _is_checkout(place)), None)


def is_ours(path: Path) -> bool:
    """Whether `path` is an empty file or one of our compose files, so that replacing it loses nothing."""
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(len(HEADING))
    return start in (b"", HEADING)
