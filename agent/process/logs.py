"""The log of a process, on standard error: short lines for people, or JSON for programs."""

import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from importlib import import_module
from typing import Any, Literal

from covey.protocol.log_lines import LogLine

LogFormat = Literal["text", "json"]
LogLevel = Literal["debug", "info", "warning", "error"]

LEVELS = {"debug": 10, "info": 20, "warning": 30, "error": 40}


def _import_structlog_without_rich() -> None:
    """structlog loads rich for tracebacks that we never print, which would cost a fifth of an agent's start."""
    if "rich" not in sys.modules:
        sys.modules["rich"] = None  # type: ignore[assignment]
        try:
            import_module("structlog")
        finally:
            del sys.modules["rich"]


def printable(text: str) -> str:
    """Ids and other users' text must not move the cursor, or forge a line."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _as_text(_logger: object, level: str, entry: Mapping[str, Any]) -> str:
    mark = "" if level == "info" else f"{level}: "
    return printable(f"{time.strftime('%H:%M:%S')} {entry['source']}: {mark}{entry['event']}")


def open_log(source: str, log_format: LogFormat = "text", level: LogLevel = "info") -> Callable[[LogLine], None]:
    """Leaves structlog's global configuration alone: the user's own program may share this process."""
    _import_structlog_without_rich()
    import structlog
    from structlog.processors import JSONRenderer, TimeStamper, add_log_level

    as_json: list[Any] = [add_log_level, TimeStamper(fmt="iso"), JSONRenderer()]
    log = structlog.wrap_logger(
        structlog.WriteLogger(sys.stderr),
        processors=as_json if log_format == "json" else [_as_text],
        wrapper_class=structlog.make_filtering_bound_logger(LEVELS[level]),
    ).bind(source=source)

    def log_line(line: LogLine) -> None:
        with suppress(OSError):  # a closed terminal or a full disk is no reason to leave the fleet
            log.log(LEVELS[line.level], line.text)

    return log_line
