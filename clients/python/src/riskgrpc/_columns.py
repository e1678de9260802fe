"""Reads one column of numbers, times or names into a copy of its own, and refuses what it could misread."""

import math
import sys
from array import array
from collections.abc import Iterable, Mapping, Set
from datetime import date, datetime, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

from ._errors import InputError

Numbers: TypeAlias = float | Decimal | Iterable[Any]
Times: TypeAlias = date | Iterable[Any]
Names: TypeAlias = str | Iterable[str]

_EPOCH_DAY = date(1970, 1, 1).toordinal()
_DAY_NANOS = 86_400 * 10**9


def is_a(value: object, module: str, *classes: str) -> bool:
    """Tests for NumPy's and pandas' classes without importing them: whoever has such a value already has."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, name) for name in classes))


def numbers(values: Any, place: str, *, negate: bool = False, allow_missing: bool = False) -> "array[float]":
    """A missing value, if allowed, becomes NaN."""
    floats = _numeric_array(values, place)
    if floats is not None:
        numpy = sys.modules["numpy"]
        column = array("d", (0.0 - floats if negate else floats).tobytes())
        suspects = numpy.flatnonzero(numpy.isinf(floats) if allow_missing else ~numpy.isfinite(floats))[:1]
    else:
        items = _items(values, place)
        if set(map(type, items)) != {float}:
            items = [_number(item, place, row) for row, item in enumerate(items)]
        column = array("d", [0.0 - item for item in items] if negate else items)
        suspects = () if math.isfinite(sum(items)) else range(len(column))

    for row in suspects:
        if math.isinf(column[row]):
            raise InputError(f"{place}[{row}] is infinite")
        if math.isnan(column[row]) and not allow_missing:
            raise InputError(f"{place}[{row}] is missing")
    return column


def times(values: Any, place: str) -> "array[int]":
    """Nanoseconds since 1970-01-01 UTC. A date is its midnight in UTC, and NumPy's datetime64 is in UTC."""
    if _is_pandas_column(values) and values.dtype.kind == "M":
        index = sys.modules["pandas"].DatetimeIndex(values)
        if index.tz is not None:
            return _datetime64_nanos(index.tz_convert(None).to_numpy(), place)
        nanos = _datetime64_nanos(index.to_numpy(), place)
        if any(time % _DAY_NANOS for time in nanos):
            raise InputError(f'{place} has times of day but no time zone; give it one, as by tz_localize("UTC")')
        return nanos
    if is_a(values, "numpy", "ndarray") and values.dtype.kind == "M" and not hasattr(values, "mask"):
        return _datetime64_nanos(_one_dimensional(values, place), place)
    return array("q", [_nanos(item, f"{place}[{row}]") for row, item in enumerate(_items(values, place))])


def names(values: Any, place: str) -> list[str]:
    """One string is one name, and not a name for each letter."""
    items = _items(values, place)
    for row, item in enumerate(items):
        if not isinstance(item, str):
            raise InputError(f"{place}[{row}] is {_describe(item)}, not a string")
    return items


def _is_pandas_column(values: object) -> bool:
    return is_a(values, "pandas", "Series", "Index") or is_a(values, "pandas.api.extensions", "ExtensionArray")


def _numeric_array(values: Any, place: str) -> Any:
    """Gives float64 for a column whose dtype is numeric, and None for one to read item by item."""
    if _is_pandas_column(values) and values.dtype.kind in "fiu":
        # A column of plain integers has no room for NaN, and older pandas tries to put one there.
        is_plain = is_a(values.dtype, "numpy", "dtype")
        return values.to_numpy(dtype="float64") if is_plain else values.to_numpy(dtype="float64", na_value=math.nan)
    if is_a(values, "numpy", "ndarray") and values.dtype.kind in "fiu":
        floats = _one_dimensional(values, place).astype("float64", copy=False)
        return floats.filled(math.nan) if hasattr(floats, "mask") else floats
    return None


def _one_dimensional(values: Any, place: str) -> Any:
    if values.ndim > 1:
        raise InputError(f"{place} has the shape {values.shape}; give one column, or a dict of columns")
    return values.reshape(-1)


def _items(values: Any, place: str) -> list[Any]:
    if is_a(values, "numpy", "ndarray"):
        return list(_one_dimensional(values, place))
    kind = type(values).__name__
    if issubclass(values.__class__, (Mapping, Set, bytes, bytearray)) or is_a(values, "pandas", "DataFrame"):
        raise InputError(f"{place} is a {kind}; give one column, such as a list")
    return [values] if isinstance(values, str) or not hasattr(values, "__iter__") else list(values)


def _is_missing(item: object) -> bool:
    markers = (getattr(sys.modules.get("pandas"), "NA", None), getattr(sys.modules.get("numpy.ma"), "masked", None))
    return item is None or any(item is marker for marker in markers)


def _number(item: Any, place: str, row: int) -> float:
    # Python counts a bool as a number, and NumPy a timedelta64.
    if not isinstance(item, bool) and isinstance(item, (Real, Decimal)) and not is_a(item, "numpy", "timedelta64"):
        try:
            return float(item)
        except (OverflowError, ValueError) as error:
            raise InputError(f"{place}[{row}]: {error}") from None
    if _is_missing(item):
        return math.nan
    raise InputError(f"{place}[{row}] is {_describe(item)}, not a number")


def _nanos(item: Any, place: str) -> int:
    if is_a(item, "numpy", "datetime64"):
        return _datetime64_nanos(item.reshape(1), place)[0]
    if _is_missing(item) or item is getattr(sys.modules.get("pandas"), "NaT", None):
        raise InputError(f"{place} is missing")
    if not isinstance(item, date):
        raise InputError(f"{place} is {_describe(item)}, not a datetime or a date")

    nanos = (item.toordinal() - _EPOCH_DAY) * _DAY_NANOS
    if isinstance(item, datetime):
        clock = timedelta(hours=item.hour, minutes=item.minute, seconds=item.second, microseconds=item.microsecond)
        finer = getattr(item, "nanosecond", 0)
        offset = item.utcoffset()
        if offset is None and (clock or finer):
            raise InputError(f"{place} has a time of day but no time zone; give it one, such as timezone.utc")
        nanos += (clock - (offset or timedelta())) // timedelta(microseconds=1) * 1000 + finer
    if abs(nanos) >= 2**63:
        raise _out_of_range(place)
    return nanos


def _datetime64_nanos(values: Any, place: str) -> "array[int]":
    missing = sys.modules["numpy"].isnat(values)
    if missing.any():
        raise InputError(f"{place}[{missing.argmax()}] is missing")
    try:
        nanos = values.astype("datetime64[ns]")
    except OverflowError:
        raise _out_of_range(place) from None
    # Older NumPy wraps around in silence.
    changed = nanos.astype(values.dtype) != values
    if changed.any():
        raise _out_of_range(f"{place}[{changed.argmax()}]")
    return array("q", nanos.tobytes())


def _out_of_range(place: str) -> InputError:
    return InputError(f"{place} is not a whole number of nanoseconds between the years 1678 and 2261")


def _describe(item: object) -> str:
    return f"{item!r:.60} ({type(item).__name__})"
