from typing import Annotated

import typer

from covey.cli import flags


def command(
    what: Annotated[
        str, typer.Argument(help="task, cancel, sensor-failure, bus-failure, restart, partition, heal or stop.")
    ],
    words: Annotated[list[str] | None, typer.Argument(metavar="[DETAILS]...", help="See the examples.")] = None,
    coordinator: flags.Coordinator = None,
    scenario: flags.FleetScenario = None,
    keys: flags.Keys = None,
    wait: flags.Wait = 10.0,
) -> None:
    """Send a task, a failure or another event to a running fleet, and say whether it arrived.

    \b
    covey inject task id=T9 position=3,4 sensors=IR+MW score=50
    covey inject task more-tasks.yaml
    covey inject cancel T9
    covey inject sensor-failure a1 IR
    covey inject bus-failure a2
    covey inject restart a2
    covey inject partition a1,a2 a3,a4
    covey inject heal
    covey inject stop
    """
    from covey.agent.process.logs import printable
    from covey.cli.event_words import events_in
    from covey.coordinator.process.client import ask
    from covey.coordinator.process.requests import Request

    events = events_in(what, words or [])
    questions = [Request(topic="stop") if what == "stop" else Request(topic="inject", event=each) for each in events]
    answers = ask(questions, coordinator, scenario, keys, wait)
    verdicts = {"done": "arrived", "pending": "not confirmed", "refused": "refused"}
    for answer in answers:
        first, *rest = map(printable, answer.text.splitlines() or [""])
        typer.echo("\n".join([f"{verdicts[answer.outcome]}: {first}", *rest]), err=answer.outcome != "done")
    outcomes = {answer.outcome for answer in answers}
    raise typer.Exit(2 if "refused" in outcomes else int("pending" in outcomes))
