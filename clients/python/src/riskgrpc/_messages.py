"""Builds the contract's messages from Python's values, and reads any of them as a dict."""

import sys
from array import array
from collections.abc import Mapping
from datetime import timedelta
from numbers import Integral
from typing import Any, TypeVar

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from . import _columns
from ._errors import InputError

M = TypeVar("M", bound=Message)

_DURATION = "google.protobuf.Duration"


def build(kind: type[M], /, **fields: object) -> M:
    """A field that is None is left out. A nested message is a dict."""
    message = kind()
    _fill(message, fields, "")
    return message


def set_packed(message: Any, name: str, column: "array[float] | array[int] | None") -> None:
    """Fills a column of doubles or sfixed64 from its wire form, which is a copy and not a loop in Python."""
    if not column:
        return
    if sys.byteorder == "big":
        column = column[:]
        column.byteswap()
    tag = message.DESCRIPTOR.fields_by_name[name].number << 3 | 2
    message.MergeFromString(_varint(tag) + _varint(8 * len(column)) + column.tobytes())


def to_dict(message: Any) -> dict[str, Any]:
    """Has every field. An absent one is None, an enum is its name, and a duration a timedelta."""
    return {field.name: _read_field(message, field) for field in message.DESCRIPTOR.fields}


def _fill(message: Any, fields: Any, prefix: str) -> None:
    known = message.DESCRIPTOR.fields_by_name
    if not issubclass(fields.__class__, Mapping):
        raise InputError(f"{prefix[:-1]} is a dict with the fields {', '.join(known)}")
    message.SetInParent()
    for name, value in fields.items():
        place = f"{prefix}{name}"
        if name not in known:
            raise InputError(f"there is no field {place}; {message.DESCRIPTOR.name} has {', '.join(known)}")
        if value is None:
            continue
        field = known[name]
        if field.containing_oneof and (other := message.WhichOneof(field.containing_oneof.name)):
            raise InputError(f"give {place} or {prefix}{other}, not both")
        try:
            _set_field(message, field, value, place)
        except InputError:
            raise
        except (TypeError, ValueError) as error:
            raise InputError(f"{place}: {error}") from None


def _set_field(message: Any, field: Any, value: Any, place: str) -> None:
    target = getattr(message, field.name)
    is_repeated = hasattr(target, "extend")
    if _is_map(field):
        target.update(value)
    elif field.message_type and field.message_type.full_name == _DURATION:
        if not isinstance(value, timedelta):
            raise InputError(f"{place} is a timedelta, not {value!r}")
        target.FromTimedelta(value)
    elif field.message_type and is_repeated:
        for row, item in enumerate(value):
            _fill(target.add(), item, f"{place}[{row}].")
    elif field.message_type:
        _fill(target, value, f"{place}.")
    elif is_repeated:
        target.extend(_column(field, value, place))
    elif field.type == FieldDescriptor.TYPE_DOUBLE or field.name.endswith("_unix_nanos"):
        column = _column(field, [value], place)
        setattr(message, field.name, column[0])
    else:
        setattr(message, field.name, value)


def _column(field: Any, values: Any, place: str) -> Any:
    if field.type == FieldDescriptor.TYPE_DOUBLE:
        return _columns.numbers(values, place)
    if field.type == FieldDescriptor.TYPE_STRING:
        return _columns.names(values, place)
    if not field.name.endswith("_unix_nanos"):
        return values
    # The field's name gives the unit, so here a whole number is a time too.
    is_whole = issubclass(values.__class__, (list, array)) and all(isinstance(item, Integral) for item in values)
    return values if is_whole else _columns.times(values, place)


def _is_map(field: Any) -> bool:
    return field.message_type is not None and field.message_type.GetOptions().map_entry


def _read_field(message: Any, field: Any) -> Any:
    value = getattr(message, field.name)
    if _is_map(field):
        return dict(value)
    if hasattr(value, "extend"):
        return [_read_value(field, item) for item in value] if field.message_type or field.enum_type else list(value)
    is_absent = (field.message_type or field.containing_oneof) and not message.HasField(field.name)
    return None if is_absent else _read_value(field, value)


def _read_value(field: Any, value: Any) -> Any:
    if field.message_type:
        return value.ToTimedelta() if field.message_type.full_name == _DURATION else to_dict(value)
    if field.enum_type and value in field.enum_type.values_by_number:
        return field.enum_type.values_by_number[value].name
    return value


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 0x80 else bytes([number & 0x7F | 0x80]) + _varint(number >> 7)
