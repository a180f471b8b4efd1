from typing import Annotated, Any

import typer

from covey.cli import flags
from covey.planning.errors import InputError


def command(
    what: Annotated[
        str, typer.Argument(help="task, cancel, sensor-failure, bus-failure, restart, partition, heal or stop.")
    ],
    words: Annotated[list[str] | None, typer.Argument(metavar="[DETAILS]...", help="See the examples.")] = None,
    heard_by: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="Tell a new task only to this agent. The rest hear it by radio."),
    ] = None,
    coordinator: flags.Coordinator = None,
    scenario: flags.FleetScenario = None,
    keys: flags.Keys = None,
    wait: flags.Wait = 10.0,
) -> None:
    """Send a task, a failure or another event to a running fleet, and say whether it arrived.

    \b
    covey inject task id=T9 position=3,4 sensors=IR+MW score=50
    covey inject task more-tasks.yaml
    covey inject task places.kml sensors=IR score=50 --heard-by a1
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
    from covey.scenarios.injection import InjectedFile

    def reading() -> dict[str, Any]:
        [answer] = ask([Request(topic="reading")], coordinator, scenario, keys, wait)
        if answer.view is None:
            raise InputError(f"the coordinator refused: {printable(answer.text)}")
        return answer.view

    file = InjectedFile(reading)
    events = events_in(what, words or [], heard_by or (), file)
    questions = [Request(topic="stop") if what == "stop" else Request(topic="inject", event=each) for each in events]
    answers = ask(questions, coordinator, scenario, keys, wait)
    verdicts = {"done": "arrived", "pending": "not confirmed", "refused": "refused"}
    for answer in answers:
        first, *rest = map(printable, answer.text.splitlines() or [""])
        typer.echo("\n".join([f"{verdicts[answer.outcome]}: {first}", *rest]), err=answer.outcome != "done")
    for warning in dict.fromkeys([*file.remarks, *(warning for answer in answers for warning in answer.warnings)]):
        typer.echo(f"warning: {printable(warning)}", err=True)
    outcomes = {answer.outcome for answer in answers}
    raise typer.Exit(2 if "refused" in outcomes else int("pending" in outcomes))
