"""Skyfield has its own frames, figure of the Earth and search for events."""

import numpy as np
import pytest

from covey.planning.orbits import Orbits

from support.satellites import START, orbit, satellite, scenario_of, target

pytestmark = pytest.mark.extras

DAY = 86_400
CASES = {
    "low": (orbit(51.6, motion=15.5, drag=2e-4), 65, [(48.1, 11.6, 520), (-33.9, 151.2, 0), (27.99, 86.93, 8848)]),
    "date line": (orbit(51.6, 170, motion=15.1), 63, [(0, 180, 0), (-17, -179.99, 0), (50, 179.99, 0)]),
    "polar": (orbit(90.0), 30, [(90, 0, 0), (-90, 77, 2835), (88.5, -120, 0)]),
    "sun-synchronous, to the horizon": (orbit(98.2), 90, [(90, 0, 0), (78.2, 15.4, 0), (-1, -80, 0)]),
    "Molniya": (orbit(63.4, motion=2.006, eccentricity=0.72, perigee=270), 8, [(56, 38, 0), (64, -148, 0), (5, 0, 0)]),
    "eccentric": (orbit(28, motion=9.5, eccentricity=0.24), 35, [(0, 0, 0), (-20, 140, 0), (25, -100, 0)]),
}


def skyfield_edges(lines, off_nadir, lat, lon, alt):
    from skyfield.api import EarthSatellite, load, wgs84
    from skyfield.functions import angle_between
    from skyfield.nutationlib import iau2000b_radians
    from skyfield.searchlib import find_discrete

    timescale = load.timescale()
    craft, site, zero = (
        EarthSatellite(*lines, ts=timescale),
        wgs84.latlon(lat, lon, alt),
        timescale.from_datetime(START),
    )

    def sees(times):
        times._nutation_angles_radians = iau2000b_radians(times)  # as Skyfield's own searches do, for speed
        above, ground = craft.at(times).position.km, site.at(times).position.km
        is_up = ((above - ground) * ground).sum(axis=0) > 0
        return is_up & (np.degrees(angle_between(above, above - ground)) <= off_nadir)

    sees.step_days = 10 / DAY
    times, _ = find_discrete(zero, zero + 1, sees, epsilon=0.01 / DAY, num=4)
    return [(time - zero) * DAY for time in times]


@pytest.mark.parametrize("case", CASES)
def test_passes_agree_within_a_second(case):
    lines, off_nadir, sites = CASES[case]
    tasks = [target(str(site), position=dict(zip(("lat", "lon", "alt"), site, strict=True))) for site in sites]
    scenario = scenario_of([satellite(orbit=lines, off_nadir=off_nadir)], tasks, until=DAY)
    passes = Orbits(scenario.environment, scenario.agents).passes
    for task, site in zip(scenario.tasks, sites, strict=True):
        edges = [edge for edge in passes.over(task)[:, 1:].ravel() if 0 < edge < DAY]
        assert edges, site
        assert edges == pytest.approx(skyfield_edges(lines, off_nadir, *site), abs=1)
