"""`covey schema`."""


def command() -> None:
    """Print the JSON Schema of scenario files, for an editor."""
    from covey.scenarios.schema import scenario_schema

    print(scenario_schema(), end="")
