from pathlib import Path
from typing import Annotated

import typer

from covey.cli import flags


def command(
    scenario: flags.Source,
    out: Annotated[Path, typer.Option(envvar="COVEY_KEYS", metavar="DIR", help="Where to keep them.")] = Path("keys"),
    guest: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Also for an agent that will --join. It may be repeated.")
    ] = None,
) -> None:
    """Make the CURVE keys that a fleet lacks. A key that exists is never changed."""
    from covey.agent.process.logs import printable
    from covey.protocol.transport.keys import COORDINATOR, OPERATOR, guest_holder_of, holder_of, make_keys, private_path
    from covey.scenarios.load import load_scenario

    ids = [agent.id for agent in load_scenario(scenario).all_agents]
    made = make_keys(out, ids, guest or ())
    users = {COORDINATOR: "covey coordinator", OPERATOR: "covey inject and covey status"}
    users |= {holder_of(name): f"agent {printable(name)}" for name in ids}
    users |= {guest_holder_of(name): f"guest {printable(name)}" for name in guest or ()}
    for holder in made:
        typer.echo(f"made {private_path(out, holder)}, for {users[holder]}")
    typer.echo(f"{len(made)} new, {len(users) - len(made)} kept.")
    typer.echo(f"Give each machine all of {out / 'public'}, and its own file from {out / 'private'}.")
