"""Frames: a mark, the wire version, a checksum, then msgpack."""

import dataclasses
import zlib
from functools import cache
from typing import Any, TypeVar, cast

import msgpack
from pydantic import BaseModel, BeforeValidator, TypeAdapter, ValidationError

WIRE_VERSION = 2
MAX_FRAME = 1 << 20
_MARK = b"cv"
_HEAD = _MARK + bytes([WIRE_VERSION])
_BODY_AT = len(_HEAD) + 4

T = TypeVar("T")


class BadFrame(ValueError):
    """Bytes that are not what they should be. Drop them and count them."""


class OtherVersion(BadFrame):
    """A sound frame from a release that speaks another version of the wire."""


def without_defaults(fields: Any) -> tuple[Any, ...]:
    """A named tuple, less the fields at its end that have their default."""
    size, names, defaults = len(fields), fields._fields, fields._field_defaults
    while names[size - 1] in defaults and fields[size - 1] == defaults[names[size - 1]]:
        size -= 1
    return cast(tuple[Any, ...], fields[:size])


def compact(value: Any) -> Any:
    """The shortest form that loses nothing: no names, no defaults, and whole numbers as integers."""
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    if isinstance(value, BaseModel):
        given, names = value.model_dump(exclude_defaults=True), enumerate(type(value).model_fields)
        return [part for number, name in names if name in given for part in (number, compact(given[name]))]
    if isinstance(value, tuple):
        return [compact(part) for part in (without_defaults(value) if hasattr(value, "_fields") else value)]
    return value


def by_position(model: type[BaseModel]) -> BeforeValidator:
    """Reads a model that `compact` wrote: the number of each field, then its value."""
    names = dict(enumerate(model.model_fields))

    def named(parts: Any) -> Any:
        if not isinstance(parts, tuple) or not all(type(number) is int for number in parts[::2]):
            raise ValueError("not a list of fields")
        return {names.get(number, "?"): value for number, value in zip(parts[::2], parts[1::2], strict=True)}

    return BeforeValidator(named)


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


def encode(value: object, *, single_floats: bool = False) -> bytes:
    return frame(msgpack.packb(value, default=_as_map, use_single_float=single_floats))


def parse(body: bytes) -> Any:
    try:
        return msgpack.unpackb(body, use_list=False)
    except (ValueError, TypeError, OverflowError, msgpack.UnpackException) as error:
        raise BadFrame(f"the frame is not msgpack: {error}") from None


def validate(kind: Any, value: Any) -> Any:
    try:
        return _adapter(kind).validate_python(value)
    except ValidationError as error:
        raise BadFrame(f"{error.error_count()} field(s) are missing or out of bounds") from None
    except (ValueError, TypeError, OverflowError) as error:
        raise BadFrame(f"a field is malformed: {error}") from None


def decode(kind: type[T], data: bytes) -> T:
    """Raises BadFrame, and nothing else, whatever the bytes."""
    if len(data) > MAX_FRAME:
        raise BadFrame("the frame is too large")
    body = data[_BODY_AT:]
    if not data.startswith(_MARK) or data[len(_HEAD) : _BODY_AT] != zlib.crc32(body).to_bytes(4):
        raise BadFrame("the frame is not covey's, or is damaged")
    if not data.startswith(_HEAD):
        raise OtherVersion(f"wire version {data[len(_MARK)]}, where this release speaks {WIRE_VERSION}")
    return cast(T, validate(kind, parse(body)))
