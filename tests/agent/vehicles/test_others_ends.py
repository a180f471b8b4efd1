"""The MAVLink adapter against what others wrote: the log of a real flight, pymavlink's tables, and MAVSDK."""

import lzma
import math
from collections import Counter
from contextlib import closing

import pytest
from pymavlink import mavutil

from covey import InputError
from covey.agent.vehicles.mavlink import commands
from covey.agent.vehicles.mavlink.autopilots import ARDUCOPTER, PX4, is_from_autopilot
from covey.agent.vehicles.mavlink.control import COMPONENT, CopterControl, FlightSetup
from covey.agent.vehicles.mavlink.links import open_link
from covey.agent.vehicles.mavlink.status import CopterStatus
from covey.agent.vehicles.mavlink.vehicle import Session, connect
from covey.agent.vehicles.mavlink.wire import Codec, mav
from covey.agent.vehicles.mock.copter import MockPx4
from covey.agent.vehicles.mock.radio import MockRadio
from covey.scenarios.geo import Geo

from support.copters import GEO, mavsdk_on, mock, serving
from support.processes import SHARED, free_addresses, wait_for

CANBERRA = Geo(lat=-35.36233, lon=149.16572)


@pytest.mark.shared
def test_a_real_flight_by_a_pilot_is_followed_and_never_commanded(tmp_path):
    """Its link also carries a ground station, a radio and noise. It begins at 0, 0, and the autopilot restarts."""
    path = tmp_path / "flight.tlog"
    path.write_bytes(lzma.decompress((SHARED / "cases/ground/dronekit_flight.tlog.xz").read_bytes()))
    log, codec, control = mavutil.mavlink_connection(str(path)), Codec(1, COMPONENT), None
    lines, gaps, flying, sent = [], [], [], Counter()
    while logged := log.recv_msg():
        now = logged._timestamp
        for message in codec.decode(bytes(logged.get_msgbuf())):
            if not control and is_from_autopilot(message):
                control = CopterControl(message, FlightSetup(CANBERRA, 20, 10), lines.append)
                control.set_goal((100, 100))
            if control:
                control.receive(message, now)
        if control and logged.get_type() in ("GLOBAL_POSITION_INT", "HEARTBEAT"):
            sent.update(message.command for message in control.outgoing(now))
            telemetry = control.telemetry(now)
            assert math.hypot(*telemetry.position) < 200
            if control.status.is_flying:
                flying.append(telemetry)
        if control and logged.get_type() == "GLOBAL_POSITION_INT" and logged.lat:
            gaps.append(math.dist(telemetry.position, CANBERRA.to_plane(logged.lat / 1e7, logged.lon / 1e7)))
    log.close()
    assert (control.autopilot.name, control.system) == ("ArduCopter", 1)
    assert len(gaps) > 2000 and max(gaps) < 0.01
    assert len(flying) > 1000 and all(telemetry.unavailable for telemetry in flying)
    assert any(60 < telemetry.time_left < 600 for telemetry in flying) and flying[-1].time_left == 0
    assert set(sent) == {mav.MAV_CMD_SET_MESSAGE_INTERVAL}
    assert any("the autopilot says" in line.text for line in lines)


def test_the_modes_are_those_that_pymavlink_knows():
    assert ARDUCOPTER.modes.items() <= {(name, number) for number, name in mavutil.mode_mapping_acm.items()}
    spelled = {"Altitude": "ALTCTL", "Position": "POSCTL", "Hold": "LOITER", "Return": "RTL"}
    for name, number in PX4.modes.items():
        _, main, sub = mavutil.px4_map[spelled.get(name, name.upper())]
        assert number == main << 16 | sub << 24


@pytest.mark.extras
def test_mavsdks_server_obeys_arm_and_take_off_and_its_telemetry_is_read():
    """It calls itself a generic autopilot, which the adapter refuses, so the adapter's parts are used one by one."""
    from mavsdk.plugins.action_server import ActionServer
    from mavsdk.plugins.telemetry_server import Heading, Position, TelemetryServer, VelocityNed

    [address], status, takeoffs, results = free_addresses(1), CopterStatus(PX4, GEO), [], {}
    with mavsdk_on(address, "AUTOPILOT") as sdk:
        refused = pytest.raises(InputError, match="only ArduCopter and PX4")
        with refused, connect(f"udpin:{address}", 1, FlightSetup(GEO, 20, 10), print):
            pass
        action, telemetry = ActionServer(sdk.server_component()), TelemetryServer(sdk.server_component())
        action.set_armable(True, True)
        action.set_allow_takeoff(True)
        action.subscribe_takeoff(lambda *told: takeoffs.append(told))

        def is_answered(command):
            session.send(command.message(1, 1))
            telemetry.publish_position(Position(*GEO.to_lat_lon((30, 40)), 490, 2), VelocityNed(1, 2, 0), Heading(0))
            for message in session.receive():
                status.note(message, 0)
                if message.get_type() == "COMMAND_ACK":
                    results[message.command] = message.result
            return command.id in results and status.position_at == status.heartbeat_at == 0

        with closing(open_link(f"udpin:{address}")) as link:
            session = Session(link, 1)
            for command in (commands.stream(33, 5), commands.ARM, commands.take_off(PX4, 508)):
                wait_for(lambda command=command: is_answered(command))
            wait_for(lambda: is_answered(commands.ARM) and status.is_armed and takeoffs)
    assert list(results.values()) == [mav.MAV_RESULT_ACCEPTED] * 3
    assert status.position == pytest.approx((30, 40), abs=0.05)
    assert (status.velocity, status.height, status.ground_level) == ((2, 1), 2, 488)


@pytest.mark.extras
def test_mavsdk_flies_the_mock_as_it_would_fly_px4():
    from mavsdk.plugins.action import Action

    [address], copter = free_addresses(1), mock(MockPx4)
    with serving(MockRadio(copter), open_link(f"udpin:{address}"), 20), mavsdk_on(address) as sdk:
        action = Action(sdk.first_autopilot(60))
        wait_for(lambda: copter.time > 3)
        action.arm()
        action.takeoff()
        wait_for(lambda: copter.mode == "Hold" and copter.airframe.height)
        action.goto_location(*GEO.to_lat_lon((30, 40)), 498, 0)
        wait_for(lambda: math.dist(copter.airframe.position, (30, 40)) < 0.5)
        assert copter.airframe.height == pytest.approx(10)
        action.land()
        wait_for(lambda: not copter.is_armed)
