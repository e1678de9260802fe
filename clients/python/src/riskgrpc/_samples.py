"""Reads a caller's table, whether a DataFrame or a dict of columns, into samples for each feed or position."""

import math
import operator
from array import array
from collections.abc import Mapping, MutableSequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, Literal, TypeAlias

from . import _columns
from ._columns import Names, Numbers, Times, is_a
from ._errors import InputError

Missing: TypeAlias = Literal["error", "skip"]


@dataclass(frozen=True)
class Samples:
    """Columns of one length, which the caller can no longer change."""

    losses: "array[float]"
    times: "array[int] | None" = None
    weights: "array[float] | None" = None
    states: list[str] | None = None
    background: "array[float] | None" = None
    shuffled: bool = False
    """The rows had whole numbers as labels, and those did not rise."""

    def __len__(self) -> int:
        return len(self.losses)

    def columns(self) -> dict[str, Any]:
        names = ("losses", "times", "weights", "states", "background")
        return {name: column for name in names if (column := getattr(self, name)) is not None}

    def slice(self, start: int, stop: int | None = None) -> "Samples":
        return replace(self, **{name: column[start:stop] for name, column in self.columns().items()})

    def without_missing(self) -> "Samples":
        present = list(map(math.isfinite, self.losses))
        kept: dict[str, Any] = {name: column[:0] for name, column in self.columns().items()}
        for name, column in self.columns().items():
            target: MutableSequence[Any] = kept[name]
            target.extend(compress(column, present))
        return replace(self, **kept)


def read(
    name: str | None,
    losses: Numbers | None,
    pnl: Numbers | None,
    *,
    times: Times | None = None,
    weights: Numbers | None = None,
    states: Names | None = None,
    background: Numbers | None = None,
    missing: Missing = "error",
) -> dict[str, Samples]:
    """Reads one column under a name, or without a name a table. The other columns are shared by all of a table's."""
    if (losses is None) == (pnl is None):
        raise InputError("give either losses= (a loss is positive) or pnl= (a profit is positive)")
    if missing not in ("error", "skip"):
        raise InputError(f'missing is "error" or "skip", not {missing!r}')

    kind, data = ("losses", losses) if pnl is None else ("pnl", pnl)
    shared = Samples(
        array("d"),
        None if times is None else _columns.times(times, "times"),
        None if weights is None else _columns.numbers(weights, "weights"),
        None if states is None else _columns.names(states, "states"),
        None if background is None else _columns.numbers(background, "background", negate=kind == "pnl"),
    )
    companions: dict[str, Any] = {"times": times, "weights": weights, "states": states, "background": background}
    labels = {role: column.index for role, column in companions.items() if is_a(column, "pandas", "Series")}

    table: dict[str, Samples] = {}
    index, indexed = None, shared
    for key, values in _named_columns(name, data, kind).items():
        place = f'"{key}": {kind}'
        is_series = is_a(values, "pandas", "Series")
        if is_series and not (index is not None and values.index.is_(index)):
            index = values.index
            _check_labels(index, labels, place)
            indexed = shared if times is not None else _with_index(shared, index, place)
        column = _columns.numbers(values, place, negate=kind == "pnl", allow_missing=missing == "skip")
        samples = replace(indexed if is_series else shared, losses=column)
        for role, other in samples.columns().items():
            if len(other) != len(column):
                raise InputError(f"{place} has {len(column)} values, but {role} has {len(other)}")
        table[key] = samples.without_missing() if missing == "skip" else samples
    return table


def _named_columns(name: str | None, data: Any, kind: str) -> dict[str, Any]:
    is_table = is_a(data, "pandas", "DataFrame") or issubclass(data.__class__, Mapping)
    if name is not None and is_table:
        raise InputError(f"{kind} is a table, whose columns name the feeds; leave out the feed, or give one column")
    if name is None and not is_table:
        raise InputError(f"{kind} has no name; give a DataFrame or a dict of columns, or for a feed its name")

    columns: dict[str, Any] = {}
    for label, values in data.items() if is_table else [(name, data)]:
        segments = _columns.names(label, f"the name of the column {label!r}")
        # pandas pads a shallow column of a MultiIndex with empty strings.
        while len(segments) > 1 and not segments[-1]:
            segments.pop()
        key = "/".join(segments)
        if key in columns:
            raise InputError(f'{kind} has two columns named "{key}"')
        columns[key] = values
    if not columns:
        raise InputError(f"{kind} has no columns")
    return columns


def _check_labels(index: Any, labels: Mapping[str, Any], place: str) -> None:
    for role, other in labels.items():
        if not index.equals(other):
            raise InputError(f"{place} and {role} have different indexes; align them first")


def _with_index(samples: Samples, index: Any, place: str) -> Samples:
    if index.dtype.kind in "iu":
        return replace(samples, shuffled=not index.is_monotonic_increasing)
    try:
        times = _columns.times(index, f"{place}.index")
    except InputError as error:
        if index.dtype.kind != "M":
            error.add_note("An index gives the times. Convert it to a DatetimeIndex, or use reset_index(drop=True).")
        raise
    # A window keeps the last rows, so a table with the newest first would silently give the oldest risk.
    if not (index.dtype.kind == "M" and index.is_monotonic_increasing) and any(map(operator.gt, times, times[1:])):
        raise InputError(f"{place}.index is not oldest first; use sort_index(), or give times= to keep this order")
    return replace(samples, times=times)
