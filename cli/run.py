from covey.cli.fleet import fleet_command

command = fleet_command(fly=True, summary="Fly the whole mission, with its new tasks, failures and replans.")
