"""What is allowed in a scenario, but probably not meant."""

from covey.scenarios.scenario import Scenario


def warnings_about(scenario: Scenario) -> list[str]:
    from covey.scenarios.advice import fleet, script, tasks, trips  # an agent never asks

    checks = (
        fleet.about_sensors,
        fleet.about_agents,
        fleet.about_unused_keys,
        tasks.about_tasks,
        tasks.about_rules,
        tasks.about_dates,
        tasks.about_zones,
        trips.about_trips,
        tasks.about_outliers,
        fleet.about_network,
        script.about_events,
    )
    return [*(scenario.assumptions or ()), *(warning for check in checks for warning in check(scenario))]
