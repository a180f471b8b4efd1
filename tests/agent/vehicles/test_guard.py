import gc
import math
import sys
import threading

import numpy as np
import pytest

from covey import Telemetry
from covey.agent.vehicles.guard import GuardedVehicle


class ThreeMethods:
    def __init__(self):
        self.calls = []

    def go_to(self, position, now):
        self.calls.append(("go_to", position))

    def take_image(self, task, sensors, now):
        self.calls.append(("take_image", sensors))

    def report(self, now):
        return Telemetry(np.array([3, 4]), arrived=np.bool_(True))


def guarded(vehicle, **options):
    lines = []
    return GuardedVehicle(vehicle, (0.0, 0.0), lines.append, **options), lines


def test_three_methods_stand_in_for_the_optional_ones():
    vehicle = ThreeMethods()
    guard, lines = guarded(vehicle)
    guard.abandon_image(0)
    guard.hold_position(0)
    guard.land_at((1, 2), 0)
    assert vehicle.calls == [("go_to", (3, 4)), ("go_to", (1, 2))]
    assert guard.report(0) == Telemetry((3.0, 4.0), arrived=True)
    assert not lines


def test_optional_methods_are_used():
    vehicle = ThreeMethods()
    for name in ("hold_position", "abandon_image", "land_at"):
        setattr(vehicle, name, lambda *arguments, name=name: vehicle.calls.append((name, *arguments)))
    guard, _ = guarded(vehicle)
    guard.abandon_image(1)
    guard.hold_position(2)
    guard.land_at((1, 2), 3)
    assert vehicle.calls == [("abandon_image", 1), ("hold_position", 2), ("land_at", (1, 2), 3)]


@pytest.mark.parametrize(
    ("report", "words"),
    [
        (lambda now: 1 / 0, "report() raised ZeroDivisionError('division by zero') at " + __file__),
        (lambda now: sys.exit(3), "raised SystemExit(3)"),
        (lambda now: None, "report() returned None"),
        (lambda now: Telemetry((1,), True), "Return Telemetry((x, y), arrived)"),
        (lambda now: Telemetry((math.nan, 0), True), "must be finite"),
        (lambda now: Telemetry((0, 0), True, time_left=math.nan), "time_left a number"),
    ],
)
def test_a_bad_report_is_a_bus_failure_where_it_last_was(report, words):
    vehicle = ThreeMethods()
    guard, lines = guarded(vehicle)
    guard.report(0)
    vehicle.report = report
    assert guard.report(1) == guard.report(2) == Telemetry((3.0, 4.0), arrived=True, bus_failed=True)
    [line] = lines
    assert line.level == "error" and words in line.text
    guard.go_to((9, 9), 3)
    guard.hold_position(3)
    assert vehicle.calls == [("go_to", (3, 4))]


def test_a_call_that_blocks_is_waited_for_once():
    vehicle, release = ThreeMethods(), threading.Event()
    vehicle.go_to = lambda position, now: release.wait()
    guard, lines = guarded(vehicle, timeout=0.05)
    guard.go_to((1, 1), 0)
    guard.hold_position(0)
    assert guard.report(0).bus_failed
    assert ["go_to() has not returned" in line.text for line in lines] == [True]
    release.set()


def test_its_thread_ends_with_it():
    before = set(threading.enumerate())
    guard, _ = guarded(ThreeMethods())
    guard.report(0)
    [thread] = set(threading.enumerate()) - before
    del guard
    gc.collect()
    thread.join(5)
    assert not thread.is_alive()
