"""Show a running fleet on the live page."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from covey.coordinator.core import Coordinator
from covey.coordinator.process.server import Observer, no_observer
from covey.planning.errors import InputError
from covey.protocol.log_lines import LogLine
from covey.protocol.transport.addresses import parse_bind
from covey.protocol.transport.context import Log

DEFAULT_PAGE_PORT = 8000


def page_observer(page: str | None, log_line: Log, *, may_be_public: bool) -> Observer:
    """`page` is the flag's value. The page has no keys, so leaving out the host means this machine alone."""
    if page is None:
        return no_observer
    text = f":{page}" if page.isdigit() else page
    address = parse_bind(f"127.0.0.1{text}" if text.startswith(":") else text, DEFAULT_PAGE_PORT, "--page")
    if not (address.is_loopback or may_be_public):
        raise InputError(f"--page: anyone who can reach {address} could watch the fleet. Use 127.0.0.1, or --insecure.")

    @asynccontextmanager
    async def serve(coordinator: Coordinator) -> AsyncIterator[None]:
        from covey.analysis.recording import result_of
        from covey.analysis.report.server import LivePage

        server = LivePage(address.host.replace("*", "0.0.0.0"), address.port, lambda: result_of(coordinator.recorder))
        await server.start()
        log_line(LogLine("info", f"watch the fleet at {server.url}"))
        try:
            yield
        finally:
            await server.stop()

    return serve
