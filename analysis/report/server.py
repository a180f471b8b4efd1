"""Serve the report of a running fleet. Nothing that is sent here can change the fleet."""

import asyncio
import contextlib
import ipaddress
import socket
import time
from collections.abc import Callable
from http import HTTPStatus
from http.client import HTTPException, parse_headers
from io import BytesIO
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import structlog

from covey.analysis.report.document import live_html
from covey.analysis.report.feed import Feed
from covey.analysis.result import Result
from covey.planning.errors import InputError

MAX_CONNECTIONS = 64
MAX_REQUEST_BYTES = 32 * 1024  # browsers send the cookies of every service on localhost
READ_SECONDS = 5.0
WRITE_SECONDS = 30.0
FAREWELL_SECONDS = 5.0  # the longest that stopping waits for viewers to take the last frame
RETURN_SECONDS = 0.5  # how long a viewer may take to ask for its next frame

log = structlog.get_logger()


class Reply(NamedTuple):
    status: HTTPStatus
    body: bytes
    media: str = "text/plain"

    def head(self) -> bytes:
        lines = [
            f"HTTP/1.1 {self.status.value} {self.status.phrase}",
            f"Content-Type: {self.media}; charset=utf-8",
            f"Content-Length: {len(self.body)}",
            "Allow: GET, HEAD",
            "Cache-Control: no-store",
            "Connection: close",
            "Content-Security-Policy: frame-ancestors 'none'",
            "Cross-Origin-Resource-Policy: same-origin",
            "X-Content-Type-Options: nosniff",
        ]
        return "\r\n".join([*lines, "", ""]).encode()


class LivePage:
    """`snapshot` is called on the event loop: at most once a second, and only while somebody watches."""

    def __init__(self, host: str, port: int, snapshot: Callable[[], Result]) -> None:
        self.host, self.port = host.strip("[]") or "127.0.0.1", port
        self._feed = Feed(snapshot)
        self._page = live_html().encode()
        self._server: asyncio.Server | None = None
        self._clients: dict[asyncio.Task[None], bool] = {}  # oldest first; true once its request has come
        self._watched_at = -RETURN_SECONDS

    @property
    def url(self) -> str:
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        return f"http://{f'[{host}]' if ':' in host else host}:{self.port}/"

    async def start(self) -> None:
        """With port 0 the system chooses one, and `url` names it."""
        # One address only: a name with two would get a different port for each.
        host = "127.0.0.1" if self.host == "localhost" else self.host
        try:
            self._server = await asyncio.start_server(self._admit, host, self.port, limit=MAX_REQUEST_BYTES)
        except (OSError, OverflowError) as error:
            where = f"{self.host}:{self.port}"
            raise InputError(f"cannot serve the live page at {where}: {error}. Choose another address.") from None
        self.port = self._server.sockets[0].getsockname()[1]

    async def stop(self) -> None:
        if (server := self._server) is None:
            return
        self._server = None
        self._feed.end()
        await asyncio.sleep(self._watched_at + RETURN_SECONDS - time.monotonic())
        server.close()
        if waiting := [client for client, asked in self._clients.items() if asked]:
            await asyncio.wait(waiting, timeout=FAREWELL_SECONDS)
        for client in self._clients:
            client.cancel()
        await asyncio.gather(*self._clients, return_exceptions=True)

    def _admit(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if len(self._clients) >= MAX_CONNECTIONS:
            # Turning newcomers away would let idle connections lock viewers out, so the oldest silent one goes.
            oldest = min(self._clients, key=self._clients.__getitem__)
            del self._clients[oldest]
            oldest.cancel()

        def forget(client: asyncio.Task[None]) -> None:
            self._clients.pop(client, None)
            writer.transport.abort()

        client = asyncio.create_task(self._serve(reader, writer, lambda: self._clients.__setitem__(client, True)))
        self._clients[client] = False
        client.add_done_callback(forget)

    async def _serve(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, asked: Callable[[], None]
    ) -> None:
        with contextlib.suppress(OSError, TimeoutError, asyncio.IncompleteReadError, asyncio.LimitOverrunError):
            async with asyncio.timeout(READ_SECONDS):
                request = await reader.readuntil(b"\r\n\r\n")
            asked()
            reply = await self._answer(request)
            async with asyncio.timeout(WRITE_SECONDS):
                writer.write(reply.head() + (b"" if request.startswith(b"HEAD ") else reply.body))
                writer.close()
                await writer.wait_closed()

    async def _answer(self, request: bytes) -> Reply:
        try:
            line, _, rest = request.partition(b"\r\n")
            method, target, _ = line.decode("ascii").split(" ")
            host = urlsplit("//" + parse_headers(BytesIO(rest)).get("Host", "")).hostname
            address = urlsplit(target)
        except (ValueError, HTTPException):
            return Reply(HTTPStatus.BAD_REQUEST, b"This is not an HTTP request.\n")
        if not self._is_own(host or ""):
            return Reply(HTTPStatus.FORBIDDEN, b"Open this page by its IP address, or as localhost.\n")
        if method not in ("GET", "HEAD"):
            return Reply(HTTPStatus.METHOD_NOT_ALLOWED, b"This page is read-only.\n")
        try:
            return await self._route(address.path, dict(parse_qsl(address.query)))
        except Exception as error:  # whatever goes wrong for a viewer, the fleet flies on
            log.warning("the live page has no snapshot", error=repr(error))
            return Reply(HTTPStatus.SERVICE_UNAVAILABLE, b"There is nothing to show yet.\n")

    def _is_own(self, host: str) -> bool:
        """DNS rebinding needs a name of the attacker's. The port is not checked, since Docker may map it."""
        with contextlib.suppress(ValueError):
            ipaddress.ip_address(host)
            return True
        return host in ("localhost", self.host.lower(), socket.gethostname().lower())

    async def _route(self, path: str, query: dict[str, str]) -> Reply:
        if path == "/":
            return Reply(HTTPStatus.OK, self._page, "text/html")
        if path == "/state.json":
            seen = query.get("after", "")
            frame = await self._feed.after(int(seen) if seen.isdecimal() and len(seen) < 20 else 0)
            self._watched_at = time.monotonic()
            return Reply(HTTPStatus.OK, frame.body, "application/json")
        if path == "/why.json" and (
            explanation := await self._feed.explanation(query.get("kind", ""), query.get("id", ""))
        ):
            return Reply(HTTPStatus.OK, explanation, "application/json")
        return Reply(HTTPStatus.NOT_FOUND, b"There is no such page.\n")
