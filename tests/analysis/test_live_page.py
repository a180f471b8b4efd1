import asyncio
import json

import pytest

from covey.analysis.report import feed, server
from covey.analysis.report.server import LivePage
from covey.planning.errors import InputError

from support.results import as_result, small_mission

RESULT = as_result(small_mission())


class Fleet:
    def __init__(self):
        self.snapshots, self.broken = 0, False

    def snapshot(self):
        self.snapshots += 1
        if self.broken:
            raise RuntimeError("no snapshot")
        return RESULT


@pytest.fixture
def fleet():
    return Fleet()


@pytest.fixture
async def page(fleet, monkeypatch):
    monkeypatch.setattr(feed, "FRESH_FOR", 600)
    monkeypatch.setattr(server, "RETURN_SECONDS", 0)
    page = LivePage("127.0.0.1", 0, fleet.snapshot)
    await page.start()
    yield page
    await page.stop()


async def exchange(page, request):
    reader, writer = await asyncio.open_connection("127.0.0.1", page.port)
    writer.write(request)
    head, _, body = (await asyncio.wait_for(reader.read(), 30)).partition(b"\r\n\r\n")
    writer.close()
    return int(head.split()[1]), body


async def get(page, path, host="localhost", method="GET"):
    return await exchange(page, f"{method} {path} HTTP/1.1\r\nHost: {host}\r\n\r\n".encode())


async def test_viewers_share_one_snapshot_and_none_is_taken_for_nobody(page, fleet):
    assert page.url == f"http://127.0.0.1:{page.port}/"
    assert (await get(page, "/"))[1].startswith(b"<!DOCTYPE html>")
    assert fleet.snapshots == 0
    replies = await asyncio.gather(*(get(page, "/state.json") for _ in range(20)))
    assert {json.loads(body)["frame"] for _, body in replies} == {1}
    assert fleet.snapshots == 1


async def test_a_viewer_waits_for_the_next_frame(page, monkeypatch):
    monkeypatch.setattr(feed, "FRESH_FOR", 0.05)
    await get(page, "/state.json")
    assert json.loads((await get(page, "/state.json?after=1"))[1])["frame"] == 2


async def test_a_waiting_viewer_gets_a_whole_report_at_the_end(page):
    assert json.loads((await get(page, "/state.json"))[1])["running"]
    waiting = asyncio.create_task(get(page, "/state.json?after=1"))
    await get(page, "/")  # answered after the request above was read
    await page.stop()
    last = json.loads((await waiting)[1])
    assert not last["running"]
    assert last["tasks"][0]["why"]["headline"].startswith("Done by a1 and a2")


async def test_explanations_come_on_request(page):
    assert "Done by a1" in json.loads((await get(page, "/why.json?kind=task&id=B"))[1])["headline"]
    assert "2 visits" in json.loads((await get(page, "/why.json?kind=agent&id=a1"))[1])["headline"]
    assert (await get(page, "/why.json?kind=task&id=a1"))[0] == 404


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:18080", 200),  # another port, as through Docker
        ("127.0.0.1:1", 200),
        ("[::1]:80", 200),
        ("rebound.example", 403),
        ("127.0.0.1.example:80", 403),
        ("", 403),
        ("[", 400),
    ],
)
async def test_a_foreign_host_name_is_refused(page, host, status):
    assert (await get(page, "/state.json", host))[0] == status


async def test_it_only_answers_reads_of_its_own_pages(page):
    assert (await get(page, "/", method="POST"))[0] == 405
    assert await get(page, "/", method="HEAD") == (200, b"")
    assert (await get(page, "/report.css"))[0] == 404
    assert (await exchange(page, b"\xff\x00\r\n\r\n"))[0] == 400


async def test_silent_clients_neither_lock_viewers_out_nor_hold_up_the_end(page, monkeypatch):
    monkeypatch.setattr(server, "READ_SECONDS", 600)
    silent = [await asyncio.open_connection("127.0.0.1", page.port) for _ in range(server.MAX_CONNECTIONS + 5)]
    assert (await get(page, "/"))[0] == 200
    assert await asyncio.wait_for(silent[0][0].read(), 30) == b""
    await asyncio.wait_for(page.stop(), 30)
    assert await asyncio.wait_for(silent[-1][0].read(), 30) == b""
    for _, writer in silent:
        writer.close()


async def test_half_a_request_times_out(page, monkeypatch):
    monkeypatch.setattr(server, "READ_SECONDS", 0.05)
    reader, writer = await asyncio.open_connection("127.0.0.1", page.port)
    writer.write(b"GET / HT")
    assert await asyncio.wait_for(reader.read(), 30) == b""
    writer.close()


async def test_a_failed_snapshot_is_tried_again(page, fleet):
    fleet.broken = True
    assert (await get(page, "/state.json"))[0] == 503
    fleet.broken = False
    assert (await get(page, "/state.json"))[0] == 200


async def test_a_port_in_use_is_bad_input(page, fleet):
    with pytest.raises(InputError, match=f"127.0.0.1:{page.port}.*another address"):
        await LivePage("127.0.0.1", page.port, fleet.snapshot).start()
