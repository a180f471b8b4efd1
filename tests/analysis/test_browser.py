"""The report and the live page in Chromium."""

import asyncio
import json
import re
import subprocess
import sys
from contextlib import suppress

import pytest

from covey.analysis.report.document import report_html
from covey.analysis.report.server import LivePage
from covey.planning.orbits import Orbits
from covey.scenarios.geo import Geo

from support.results import END_SCRIPT, IMG, agent, as_result, mission, plan, small_mission, task, toy_plan, visit
from support.satellites import START, orbit, satellite, target

pytestmark = pytest.mark.browser
HOME, END = "\ue011", "\ue010"  # WebDriver's codes for these keys


class Page:
    def __init__(self, driver, folder):
        self.driver, self.folder, self.address = driver, folder, None

    def open(self, address):
        self.driver.get("about:blank")
        for kind in ("browser", "performance"):
            self.driver.get_log(kind)
        self.address = address
        self.driver.get(address)
        self.until(lambda: self.text("#clock"))

    def show(self, sample):
        (path := self.folder / "report.html").write_text(report_html(as_result(sample)), encoding="utf-8")
        self.open(path.as_uri())

    def until(self, condition):
        from selenium.webdriver.support.wait import WebDriverWait

        return WebDriverWait(self.driver, 60, poll_frequency=0.05).until(lambda _: condition())

    def run(self, expression):
        return self.driver.execute_script(f"return {expression}")

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def text(self, selector):
        return self.run(f"document.querySelector({json.dumps(selector)}).innerText")

    def reads(self, selector, words):
        from selenium.common import TimeoutException

        with suppress(TimeoutException):
            self.until(lambda: words in self.text(selector))
        assert words in self.text(selector)

    def picture(self):
        return self.run("byId('map').toDataURL()")

    def mouse(self):
        from selenium.webdriver import ActionChains

        return ActionChains(self.driver, duration=0)

    def point_at(self, place):
        """The mouse, over a place of the map."""
        x, y = self.run(f"fleetMap.camera.toScreen({list(place)}).map((at, axis) => at - fleetMap.camera.middle[axis])")
        return self.mouse().move_to_element_with_offset(self.find("#map"), round(x), round(y))

    def assert_clean(self):
        assert self.driver.get_log("browser") == []
        messages = (json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance"))
        asked = [one["params"]["request"]["url"] for one in messages if one["method"] == "Network.requestWillBeSent"]
        assert self.address in asked
        assert [url for url in asked if not url.startswith((self.address, "data:"))] == []
        assert self.run("[document.images.length, document.scripts.length]") == [0, 2]


@pytest.fixture
def page(chromium, tmp_path):
    yield (page := Page(chromium, tmp_path))
    page.assert_clean()


def test_the_slider_and_the_play_button_move_the_fleet(page):
    page.show(small_mission())
    at_the_end = page.picture()
    page.mouse().click_and_hold(page.find("#time")).move_by_offset(-150, 0).release().perform()
    page.reads("#notice", "The network is split")
    assert page.picture() != at_the_end
    page.find("#time").send_keys(HOME)
    page.until(lambda: page.text("#clock") == "0 / 20")
    page.find("#play").click()
    page.until(lambda: page.text("#clock") != "0 / 20")
    page.find("#time").send_keys(END)
    page.until(lambda: page.picture() == at_the_end)


def test_a_click_explains_and_ids_stay_text(page):
    page.show(toy_plan(IMG, END_SCRIPT))
    page.find("#time").send_keys(HOME)
    page.reads("#clock", "0 / 9")
    page.point_at((0, 3)).click().perform()
    page.reads("#panel h2", f"Task {END_SCRIPT}")
    assert f"Planned for {IMG} and a2" in page.text("#panel .verdict")
    assert END_SCRIPT in page.text("#tip")
    page.find("#panel td button").click()
    page.reads("#panel h2", f"Agent {IMG}")
    page.find("#find").send_keys("B\n")
    page.reads("#panel h2", "Task B")


def test_the_map_pans_zooms_and_fits_again(page):
    page.show(toy_plan())
    whole = page.picture()
    page.find("#zoom-in").click()
    zoomed = page.until(lambda: (picture := page.picture()) != whole and picture)
    page.mouse().click_and_hold(page.find("#map")).move_by_offset(80, 30).release().perform()
    page.until(lambda: page.picture() not in (whole, zoomed))
    page.find("#zoom-fit").click()
    page.until(lambda: page.picture() == whole)


def test_links_follow_the_radio_range_partitions_and_failures(page):
    sample = small_mission()
    sample["scenario"]["network"] = {"range": 4.5}
    page.show(sample)
    links = page.run("[0, 4, 9, 20].map((time) => linksAt(state.view, time))")
    assert [(len(now["working"]), len(now["cut"])) for now in links] == [(0, 0), (0, 1), (1, 0), (0, 0)]


@pytest.mark.parametrize("origin", [(39.5, -121.0), (-17.0, 179.9), (89.0, 10.0)])
def test_real_places_show_their_latitude_and_longitude(page, origin):
    sample, geo = plan([agent("a1", (-4e5, -3e5))], [task("A", (4e5, 3e5))]), Geo(lat=origin[0], lon=origin[1])
    sample["scenario"]["geo"] = geo.model_dump()
    page.show(sample)
    lat, lon = page.run("toLatLon(state.view.geo, [123456, -234567])")
    assert geo.to_plane(lat, lon) == pytest.approx((123456, -234567), abs=100)
    page.point_at((0, 0)).perform()
    assert re.fullmatch(r"[\d.]+°[NS] [\d.]+°[EW]", page.text("#pointer"))


@pytest.mark.parametrize("opens", [40_000, 1.8e9])
def test_a_long_wait_is_folded_up(page, opens):
    page.show(mission([agent("a1")], [task("A", (30, 0), t_start=opens, duration=10)], {"a1": [visit("A", opens)]}))
    flight, wait, image = page.run(f"[30, {opens}, {opens + 10}].map((time) => state.scale.shareOf(time))")
    assert (flight > 0.6, image - wait > 0.2, image) == (True, True, pytest.approx(1))
    page.mouse().move_to_element_with_offset(page.find("#timeline"), 380, 0).click().perform()
    page.reads("#panel h2", "Task A")


def test_zones_joiners_stuck_vehicles_and_clock_times_are_shown(page):
    sample = mission([agent("a1")], [], events=[{"at": 90, "kind": "join", "agent": agent("late", (9, 9))}])
    sample["agents"][0]["stuck"] = 30
    page.show(sample)
    without_zones = page.picture()
    sample["scenario"] |= {
        "start": "2026-03-01T23:59:00+01:00",
        "zones": [{"id": IMG, "position": [5, 5], "radius": 2}],
    }
    page.show(sample)
    assert page.picture() != without_zones
    assert page.text("#clock") == "03-02 00:00:30 / 03-02 00:00:30"
    assert "a1 has been stuck since 23:59:30" in page.text("#panel")
    assert {"stuck", "no-fly zone"} <= set(page.text(".legend").splitlines())
    assert page.run("fleetMap.marks.length") == 2
    page.find("#time").send_keys(HOME)
    page.until(lambda: page.run("fleetMap.marks.length") == 1)


def test_ten_thousand_tasks_open_pan_and_explain(page):
    tasks = [task(f"t{n}", (n // 100, n % 100)) for n in range(10_000)]
    page.show(plan([agent("a1", speed=100)], tasks, {"a1": [visit(one["id"], n) for n, one in enumerate(tasks)]}))
    whole = page.picture()
    page.mouse().click_and_hold(page.find("#map")).move_by_offset(80, 30).release().perform()
    page.until(lambda: page.picture() != whole)
    page.find("#find").send_keys("t9999\n")
    page.reads("#panel", "Planned for a1 at 9,999")


def test_satellites_are_drawn_on_the_world_with_their_crosslinks_and_batteries(page):
    battery = {"capacity": 50, "idle": 10, "imaging": 900}
    fleet = [satellite(IMG, battery=battery), satellite("polar") | {"orbit": orbit(90.0, anomaly=10.0)}]
    sample = plan(fleet, [target("T"), target("north", lat=70)], {IMG: [visit("T", 350, ["VIS"])]})
    sample["scenario"] |= {"start": START.isoformat(), "until": 7200, "network": {"range": 5e6}}
    page.show(sample)
    page.reads("#sample", "27.5 of 50 Wh")
    page.point_at((0, 70)).click().perform()
    page.reads("#panel", "Task north")
    world = Orbits(as_result(sample).scenario.environment, as_result(sample).scenario.agents)
    times = range(0, 7200, 97)
    linked = page.run(f"{list(times)}.map((time) => linksAt(state.view, time).working.length > 0)")
    assert linked == [world.contacts.is_linked(0, 1, time, 5e6) for time in times]
    first = page.run("contactsOf(state.view, ...state.view.agents)")[1]
    assert first == pytest.approx(world.contacts.spans(0, 1, 5e6)[1], abs=2)
    assert page.run("copiesOf([[170, 0], [190, 10]])") == [[[170, 0], [190, 10]], [[-190, 0], [-170, 10]]]


def test_a_fleet_with_nothing_to_do_is_drawn(page):
    page.show(plan([agent("a1")], []))
    assert "0 of 0 tasks" in page.text("#panel")


async def test_the_live_page_follows_a_fleet_and_outlives_it(page):
    agents, tasks = [agent(IMG)], [task(END_SCRIPT), task("B", (3, 4))]
    results = [as_result(mission(agents, tasks))]
    live = LivePage("127.0.0.1", 0, lambda: results[-1])

    def watch():
        page.open(live.url)
        page.reads("#state", "live")
        page.point_at((3, 0)).click().perform()
        page.reads("#panel", "Not done so far")
        results.append(as_result(mission(agents, tasks, {IMG: [visit(END_SCRIPT, 3)]})))
        page.reads("#panel", f"Done by {IMG}")
        page.reads("#clock", "3 / 3")
        page.find("#time").send_keys(HOME)
        page.reads("#clock", "0 / 3")

    await live.start()
    try:
        await asyncio.to_thread(watch)
    finally:
        await live.stop()
    page.reads("#state", "agreed and checked")
    page.point_at((3, 4)).click().perform()
    page.reads("#panel", "Not done: ")


def test_the_live_page_of_a_real_run(page, tmp_path):
    """The mission waits for a late event, so it is still running when the browser comes."""
    events = [{"at": 10_000, "kind": "heal"}]
    scenario = {"agents": [agent(IMG), agent("a2", (9, 9))], "tasks": [task(END_SCRIPT)], "events": events}
    (path := tmp_path / "scenario.json").write_text(json.dumps(scenario))
    command = [sys.executable, "-m", "covey", "run", path, "--page", "127.0.0.1:0"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as run:
        try:
            page.open(next(found[0] for line in run.stdout if (found := re.search(r"http://[\d.:]+/", line))))
            page.reads("#state", "live")
            page.reads("#panel", "1 of 1 task done")
            assert "cut short" not in page.text("#panel")
            page.find("#time").send_keys(HOME)
            page.until(lambda: page.text("#clock").startswith("0 /"))
            page.point_at((3, 0)).click().perform()
            page.reads("#panel", f"Done by {IMG}")
        finally:
            run.terminate()
            run.communicate(timeout=60)
    page.reads("#state", "cut short")
