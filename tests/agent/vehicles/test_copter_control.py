"""The MAVLink adapter against the mock copters, with no sockets."""

import math

import pytest

from covey.agent.vehicles.mavlink.wire import mav
from covey.agent.vehicles.mock.copter import MockArduCopter, MockPx4

from support.copters import KINDS, Bench

each_autopilot = pytest.mark.parametrize("kind", KINDS)


@each_autopilot
@pytest.mark.parametrize(("loss", "seed"), [(0, 0), (0.4, 1), (0.4, 2)])
def test_two_sorties_from_arming_to_landing(kind, loss, seed):
    bench = Bench(kind, loss, seed)
    for place in [(100, 50), (-30, 0)]:
        bench.fly_to(place)
        bench.control.photograph(("IR",), bench.now)
        bench.fly_to((0, 0), lands=True)
        bench.until(lambda: not bench.copter.is_armed)
        assert math.dist(bench.copter.photographs[-1], place) < 1.5
        assert math.dist(bench.copter.airframe.position, (0, 0)) < 1.5
        assert bench.copter.airframe.speed == 10
    assert all(abs(height - 20) < 1.5 for place, height in bench.path if math.hypot(*place) > 2)
    assert not bench.control.status.is_flying and "pilot" not in bench.log


@each_autopilot
def test_a_parked_copter_and_one_that_has_arrived_get_no_orders(kind):
    bench = Bench(kind)
    bench.control.hold(bench.now)
    bench.wait(5)
    bench.fly_to((1, 0), lands=True)
    bench.wait(5)
    assert bench.commands() == []
    bench.fly_to((200, 0))
    assert bench.commands().count("DO_CHANGE_SPEED") == 1
    bench.wait(30)
    assert bench.commands(since=bench.now - 30) == []


@each_autopilot
def test_without_the_flag_it_waits_for_a_pilot_to_arm_it_in_the_guided_mode(kind):
    bench = Bench(kind, may_arm=False)
    bench.control.set_goal((30, 0))
    bench.wait(20)
    assert f"arm it in {kind.GUIDED}" in bench.control.not_ready(bench.now)
    bench.copter.set_armed(True)
    bench.wait(3)
    assert "a pilot has it" in bench.telemetry.unavailable and bench.commands() == []
    bench.copter.set_mode(kind.GUIDED)
    bench.until(lambda: bench.telemetry.arrived)
    assert {"COMPONENT_ARM_DISARM", "DO_SET_MODE"}.isdisjoint(bench.commands())


@each_autopilot
def test_it_never_arms_a_copter_that_a_pilot_has_handled(kind):
    bench = Bench(kind)
    bench.copter.set_armed(True)
    bench.until(lambda: not bench.copter.is_armed)
    bench.control.set_goal((30, 0))
    bench.wait(10)
    assert bench.commands() == []


@each_autopilot
def test_one_that_a_pilot_disarms_is_not_armed_again(kind):
    bench = Bench(kind)
    bench.control.set_goal((30, 0))
    bench.until(lambda: bench.control.status.is_armed)
    bench.copter.set_armed(False)
    bench.wait(10)
    assert not bench.copter.is_armed and bench.telemetry.unavailable == "it was disarmed"


@each_autopilot
def test_one_that_is_handed_over_in_the_air_climbs_before_it_sets_off(kind):
    bench = Bench(kind, may_arm=False)
    bench.copter.set_armed(True)
    bench.copter.airframe.height = 4
    bench.copter.set_mode(kind.GUIDED)
    bench.fly_to((60, 0))
    assert all(height > 18 for place, height in bench.path if math.hypot(*place) > 2)


@each_autopilot
@pytest.mark.parametrize("delay", [0.0, 0.1, 0.2, 0.3, 0.4])
def test_after_a_take_over_nothing_more_is_sent(kind, delay):
    bench = Bench(kind).under_way()
    bench.wait(delay)
    bench.copter.take_over()
    pilots_mode = bench.copter.mode
    bench.until(lambda: bench.telemetry.unavailable, limit=0.7)
    sent = len(bench.sent)
    bench.control.set_goal((0, 0), lands=True)
    bench.wait(3)
    assert bench.copter.mode == pilots_mode and pilots_mode in bench.log
    bench.copter.set_mode(kind.GUIDED)
    bench.wait(35)
    assert len(bench.sent) == sent and bench.telemetry.unavailable


@each_autopilot
def test_a_take_over_behind_a_lost_link_is_not_undone(kind):
    bench = Bench(kind).under_way()
    bench.radio.loss = 1
    bench.copter.take_over()
    bench.wait(0.5)
    bench.control.set_goal((0, 500))
    bench.wait(2)
    bench.radio.loss = 0
    bench.wait(5)
    assert bench.copter.mode != kind.GUIDED and "pilot" in bench.telemetry.unavailable


@each_autopilot
def test_a_landing_that_a_pilot_pauses_is_not_resumed(kind):
    bench = Bench(kind).under_way()
    bench.control.set_goal((0, 0), lands=True)
    bench.until(lambda: bench.copter.airframe.height < 15)
    bench.copter.set_mode(kind.GUIDED)
    bench.wait(10)
    assert bench.copter.mode == kind.GUIDED and bench.telemetry.unavailable


@each_autopilot
def test_a_lost_link_comes_back(kind):
    bench = Bench(kind).under_way()
    bench.radio.loss = 1
    bench.wait(6)
    assert bench.telemetry.unavailable == "its link is lost"
    bench.radio.loss = 0
    bench.until(lambda: not bench.telemetry.unavailable, limit=2)
    bench.fly_to((0, 0), lands=True)


@each_autopilot
def test_the_battery_gives_the_time_left_and_its_failsafe_ends_our_command(kind):
    bench = Bench(kind, endurance=100).under_way()
    assert bench.telemetry.time_left == pytest.approx(80 - bench.copter.time_in_air, rel=0.15)
    bench.until(lambda: bench.telemetry.unavailable)
    assert bench.telemetry.unavailable == f"a failsafe chose {kind.LAND}"


def test_a_failsafe_that_keeps_the_mode_sends_arducopter_home_and_leaves_px4_alone():
    ardu, px4 = Bench(MockArduCopter).under_way(), Bench(MockPx4).under_way()
    for bench in (ardu, px4):
        bench.copter.is_in_failsafe = True
        bench.wait(1)
    assert (ardu.telemetry.unavailable, ardu.telemetry.time_left) == (None, 0)
    assert px4.telemetry.unavailable == "a failsafe has begun"


@each_autopilot
def test_hold(kind):
    bench = Bench(kind).under_way()
    here = bench.copter.airframe.position
    bench.control.hold(bench.now)
    bench.wait(20)
    assert math.dist(bench.copter.airframe.position, here) < 2 and bench.copter.airframe.height == 20


def test_an_order_is_repeated_if_its_acceptance_was_anothers():
    bench = Bench(MockArduCopter).under_way()
    bench.radio.loss = 1
    bench.control.set_goal((0, 0))
    bench.wait(0.3)
    bench.hear(mav.MAVLink_command_ack_message(mav.MAV_CMD_DO_REPOSITION, mav.MAV_RESULT_ACCEPTED))
    bench.radio.loss = 0
    bench.until(lambda: bench.telemetry.arrived, limit=40)


def test_other_vehicles_and_components_are_not_mistaken_for_ours():
    bench = Bench(MockArduCopter).under_way()
    before = bench.telemetry
    for system, component in [(2, 1), (1, mav.MAV_COMP_ID_GIMBAL), (255, 190)]:
        bench.hear(mav.MAVLink_heartbeat_message(2, 3, 0, 6, 5, 3), system, component)
        bench.hear(mav.MAVLink_global_position_int_message(0, 10**8, 10**8, *[0] * 6), system, component)
    assert bench.telemetry == before


def test_a_mavlink_camera_is_asked_itself_and_its_refusal_fails_the_sensor():
    bench = Bench(MockPx4).under_way()
    bench.hear(mav.MAVLink_heartbeat_message(mav.MAV_TYPE_CAMERA, mav.MAV_AUTOPILOT_INVALID, 0, 0, 4, 3), 1, 100)
    bench.control.photograph(("IR",), bench.now)
    bench.step()
    asked = bench.sent[-1][1]
    assert (asked.command, asked.target_component, asked.param3) == (mav.MAV_CMD_IMAGE_START_CAPTURE, 100, 1)
    bench.hear(mav.MAVLink_command_ack_message(asked.command, mav.MAV_RESULT_FAILED), 1, 100)
    assert bench.telemetry.failed_sensors == ("IR",) and "--no-camera" in bench.log


def test_an_unhealthy_copter_is_not_flown():
    bench = Bench(MockArduCopter)
    bench.hear(mav.MAVLink_sys_status_message(0b101111, 0b101111, 0b101011, 0, 0, 0, 90, *[0] * 6))
    assert bench.telemetry.unavailable == "it is not fit to fly: compass"
