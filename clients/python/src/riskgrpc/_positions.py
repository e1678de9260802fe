"""Turns samples into a book's positions, and checks that their rows are its scenarios."""

from array import array
from collections.abc import Iterable, Iterator, Mapping

from ._batches import PART_BYTES
from ._errors import InputError
from ._messages import set_packed
from ._results import datetime_of
from ._samples import Samples
from .v1 import risk_pb2 as pb

# Each update reports the nodes above its positions, and a report may cover at most 1,024.
_PART_NODES = 512


def add(request: pb.PushBookRequest | pb.WhatIfRequest, table: Mapping[str, Samples]) -> None:
    for path, samples in table.items():
        position = request.positions.add(path=path)
        set_packed(position, "losses", samples.losses)
        if not request.scenario_set:
            set_packed(position, "times_unix_nanos", samples.times)


def in_parts(table: Mapping[str, Samples]) -> Iterator[dict[str, Samples]]:
    """A position is never divided."""
    part: dict[str, Samples] = {}
    size = nodes = 0
    for path, samples in table.items():
        own_size, own_nodes = 8 * len(samples) * len(samples.columns()), path.count("/") + 1
        if part and (size + own_size > PART_BYTES or nodes + own_nodes > _PART_NODES):
            yield part
            part, size, nodes = {}, 0, 0
        part[path] = samples
        size += own_size
        nodes += own_nodes
    yield part


def scenario_times(book: pb.Book) -> "dict[str, array[int]]":
    """By the id of the current and of the staged set. A set without times has an empty array."""
    sets: Iterable[pb.ScenarioSet] = (book.settings.scenario_set, book.staged)
    return {scenarios.id: array("q", scenarios.times_unix_nanos) for scenarios in sets if scenarios.id}


def check_rows(table: Mapping[str, Samples], scenario_set: str, expected: "array[int] | None") -> None:
    """The server matches a row to a scenario by its place alone, so labels that say otherwise must not be dropped."""
    owner = f'scenario set "{scenario_set}"'
    for path, samples in table.items():
        if samples.shuffled:
            raise InputError(f'"{path}": the index does not rise; use sort_index(), or reset_index(drop=True)')
        if samples.times is None:
            continue
        if not expected:
            expected, owner = samples.times, f'"{path}"'
        if len(samples) != len(expected):
            raise InputError(f'"{path}" has {len(samples):,} rows, but {owner} has {len(expected):,}')
        if samples.times != expected:
            row = next(row for row, time in enumerate(samples.times) if time != expected[row])
            found, wanted = datetime_of(samples.times[row]), datetime_of(expected[row])
            raise InputError(f'"{path}": row {row} is for {found}, but that of {owner} is for {wanted}')
