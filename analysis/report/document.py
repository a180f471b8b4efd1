"""Put the page together: markup, styles, scripts and data in one file."""

import base64
import hashlib
from functools import cache
from html import escape
from importlib.resources import files
from string import Template

from pydantic_core import to_json

from covey.analysis.explain import evidence_of
from covey.analysis.report.view import Data, view_of
from covey.analysis.result import Result

SCRIPTS = (
    *("basics", "time", "world", "earth", "camera", "grid", "globe", "crosslinks", "scenery", "map"),
    *("timeline", "agreement", "battery", "panel", "live", "main"),
)


def report_html(result: Result, where: str = "result") -> str:
    """A page that needs no other file and no network."""
    return _page(f"{result.scenario.name} · covey", view_of(evidence_of(result, where)))


def live_html() -> str:
    """The same page without data, which it fetches from the server that it came from."""
    return _page("covey", None)


def encoded(data: Data | None) -> bytes:
    return to_json(data, inf_nan_mode="null")


def _page(title: str, view: Data | None) -> str:
    style = _asset("report.css")
    script = '"use strict";\n' + "\n".join(_asset(f"{name}.js") for name in SCRIPTS)
    policy = [
        "default-src 'none'",
        f"script-src {_fingerprint(script)}",
        f"style-src {_fingerprint(style)}",
        "img-src data:",
        "base-uri 'none'",
        "form-action 'none'",
        *(["connect-src 'self'"] if view is None else []),
    ]
    # With every "<" escaped, no text of the user's can close the element that holds the data.
    data = encoded(view).decode().replace("<", "\\u003c")
    parts = {"title": escape(title), "policy": "; ".join(policy), "style": style, "script": script, "data": data}
    return Template(_asset("report.html")).substitute(parts)


@cache
def _asset(name: str) -> str:
    return (files(__package__) / "page" / name).read_text(encoding="utf-8")


def _fingerprint(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
