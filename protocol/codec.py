"""Frames: a mark, the wire version, a checksum, then msgpack."""

import dataclasses
import zlib
from functools import cache
from typing import Any, TypeVar, cast

import msgpack
from pydantic import BaseModel, TypeAdapter, ValidationError

WIRE_VERSION = 1
MAX_FRAME = 1 << 20
_MARK = b"cv"
_HEAD = _MARK + bytes([WIRE_VERSION])
_BODY_AT = len(_HEAD) + 4

T = TypeVar("T")


class BadFrame(ValueError):
    """Bytes that are not what they should be. Drop them and count them."""


class OtherVersion(BadFrame):
    """A sound frame from a release that speaks another version of the wire."""


@cache
def _defaults(kind: Any) -> dict[str, Any]:
    return {field.name: field.default for field in dataclasses.fields(kind)}


def _as_map(value: Any) -> dict[str, Any]:
    if isinstance(value, BaseModel):
        return value.model_dump(exclude_defaults=True)
    return {
        name: held for name, default in _defaults(value.__class__).items() if (held := getattr(value, name)) != default
    }


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def frame(body: bytes) -> bytes:
    return _HEAD + zlib.crc32(body).to_bytes(4) + body


def encode(value: object) -> bytes:
    return frame(msgpack.packb(value, default=_as_map))


def decode(kind: type[T], data: bytes) -> T:
    """Raises BadFrame, and nothing else, whatever the bytes."""
    if len(data) > MAX_FRAME:
        raise BadFrame("the frame is too large")
    body = data[_BODY_AT:]
    if not data.startswith(_MARK) or data[len(_HEAD) : _BODY_AT] != zlib.crc32(body).to_bytes(4):
        raise BadFrame("the frame is not covey's, or is damaged")
    if not data.startswith(_HEAD):
        raise OtherVersion(f"wire version {data[len(_MARK)]}, where this release speaks {WIRE_VERSION}")
    try:
        return cast(T, _adapter(cast(Any, kind)).validate_python(msgpack.unpackb(body, use_list=False)))
    except ValidationError as error:
        raise BadFrame(f"{error.error_count()} field(s) are missing or out of bounds") from None
    except (ValueError, TypeError, OverflowError, msgpack.UnpackException) as error:
        raise BadFrame(f"the frame is not msgpack: {error}") from None
