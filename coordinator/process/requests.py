"""What `covey inject` and `covey status` ask a coordinator, and what it answers."""

import secrets
from typing import Any, Literal

from pydantic import BaseModel, Field


class Request(BaseModel):
    nonce: str = Field(max_length=64, default_factory=lambda: secrets.token_hex(8))
    topic: Literal["status", "inject", "stop", "reading"]  # the last: how to read a file of tasks for this fleet
    event: dict[str, Any] = Field(default_factory=dict)  # checked by the coordinator, which knows the scenario


class Response(BaseModel):
    nonce: str
    outcome: Literal["pending", "done", "refused"]
    text: str = ""
    warnings: tuple[str, ...] = ()
    view: dict[str, Any] | None = None
