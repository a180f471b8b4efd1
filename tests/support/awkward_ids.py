"""Ids that YAML, Compose, a shell or a resolver would take for something else."""

AWKWARD_IDS = [
    "${HOME} $$ `id`",
    '-it\'s "A\\1": #%x {y}',
    "Žofie 🛰",
    "coordinator",
    "setup",
    "a1",
    "A1",
    "a1--7",
    "a 1",
    "no",
    "010",
    "$",
    "x" * 60,
    "x" * 61,
]


def awkward(ids):
    """A short mission with one task for each agent."""
    return {
        "name": "it's $5",
        "agents": [{"id": name, "position": [9 * n, 0], "sensors": ["IR"], "horizon": 1} for n, name in enumerate(ids)],
        "tasks": [{"id": f"${n}", "position": [9 * n, 2], "sensors": ["IR"], "score": 9} for n in range(len(ids))],
    }
