"""A plan at a real place, with all that an export must carry."""

from covey.scenarios.geo import Geo

from support.results import agent, plan, task, visit

ZURICH = Geo(lat=47.4, lon=8.5)
ODD_NAME = "<b>&]]>\"ü'</b>"


def two_sorties():
    """`kite` flies round a wall to meet `lark`, turns round at home, and goes out again."""
    drone = {"speed": 10, "altitude": 40}
    agents = [
        agent("kite", home=[0, 0], endurance=300, turnaround=60, **drone),
        agent("lark", (800, 100), ["VIS"], home=[800, 100], **drone | {"altitude": 50}),
        agent("spare", (5, 5)),
    ]
    tasks = [task("bridge", (800, 0), ["IR", "VIS"], duration=10, t_corr=2), task(ODD_NAME, (0, -500), duration=2.5)]
    routes = {
        "kite": [visit("bridge", 120, via=[[400, 300]]), visit(ODD_NAME, 400, turnaround=True, via_home=[[400, 300]])],
        "lark": [visit("bridge", 120, ["VIS"])],
    }
    data = plan(agents, tasks, routes)
    zones = [
        {"id": "wall", "polygon": [[390, -400], [400, 300], [410, -400]]},
        {"id": "mast", "position": [-300, 0], "radius": 50},
    ]
    data["scenario"] |= {"geo": ZURICH.model_dump(), "zones": zones, "start": "2027-05-01T12:00:00+02:00"}
    return data
