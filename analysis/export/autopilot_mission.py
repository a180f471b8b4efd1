"""One agent's mission in the files of QGroundControl and Mission Planner."""

import json

from covey.analysis.export.mission_items import Command, Item, Mission
from covey.analysis.export.selection import Properties, Selection
from covey.planning.travel import Point

# MAV_FRAME
ABOVE_SEA, NO_PLACE, ABOVE_HOME = 0, 2, 3
GENERIC_AUTOPILOT, QUADROTOR = 0, 2


def to_qgc_plan(selection: Selection) -> str:
    mission = Mission(selection, ".plan", trigger=Item(Command.IMAGE_START_CAPTURE, (0, 0, 1)))
    plan = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "covey",
        "mission": {
            "version": 2,
            "firmwareType": GENERIC_AUTOPILOT,
            "vehicleType": QUADROTOR,
            "cruiseSpeed": mission.agent.speed,
            "hoverSpeed": mission.agent.speed,
            "plannedHomePosition": [*_lat_lon(selection, mission.start), 0],
            "items": [_simple_item(selection, number, item) for number, item in enumerate(mission.items, 1)],
        },
        "geoFence": _fence(selection),
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(plan, indent=2) + "\n"


def to_waypoints(selection: Selection) -> str:
    mission = Mission(selection, ".waypoints", trigger=Item(Command.DO_DIGICAM_CONTROL, (0, 0, 0, 0, 1)))
    home = Item(Command.NAV_WAYPOINT, (), mission.start)  # ArduPilot takes item 0 for home, and does not fly it
    lines = ["QGC WPL 110"]
    for number, item in enumerate([home, *mission.items]):
        frame, numbers = _frame(item) if number else ABOVE_SEA, (f"{n:.7f}" for n in _parameters(selection, item))
        lines.append("\t".join(map(str, (number, int(number == 0), frame, item.command.value, *numbers, 1))))
    return "\n".join(lines) + "\n"


def _lat_lon(selection: Selection, point: Point) -> Point:
    return selection.coordinates(point)[::-1]


def _frame(item: Item) -> int:
    return ABOVE_HOME if item.place else NO_PLACE


def _parameters(selection: Selection, item: Item) -> list[float]:
    given = [*item.parameters, *[0.0] * 7]
    return [*given[:4], *_lat_lon(selection, item.place), item.height] if item.place else given[:7]


def _simple_item(selection: Selection, number: int, item: Item) -> Properties:
    parameters: list[float | None] = [*_parameters(selection, item)]
    entry = {"type": "SimpleItem", "doJumpId": number, "command": item.command, "frame": _frame(item)}
    if item.place:
        parameters[3] = None  # any heading: 0 would be north
        entry |= {"Altitude": item.height, "AltitudeMode": 1, "AMSLAltAboveTerrain": None}
    return entry | {"params": parameters, "autoContinue": True}


def _fence(selection: Selection) -> Properties:
    keep_out, circles, polygons = {"version": 1, "inclusion": False}, list[object](), list[object]()
    for zone in selection.scenario.zones or ():
        if zone.position:
            circles.append(keep_out | {"circle": {"center": _lat_lon(selection, zone.position), "radius": zone.radius}})
        else:
            polygons.append(keep_out | {"polygon": [_lat_lon(selection, corner) for corner in zone.polygon or ()]})
    return {"version": 2, "circles": circles, "polygons": polygons}
