from covey.cli.fleet import fleet_command

command = fleet_command(fly=False, summary="Agree on a plan, and print who does what, when and with whom.")
