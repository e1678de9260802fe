"""What the calls return. A figure that is undefined is None, and pandas.NA in a DataFrame."""

import importlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from pandas import DataFrame  # pyright: ignore[reportMissingTypeStubs]

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """One measure of one feed. The error and the interval need `confidence`."""

    value: float | None
    note: str
    """Why the value is undefined, or a caution about it."""
    standard_error: float | None
    lower: float | None
    upper: float | None


@dataclass(frozen=True, kw_only=True)
class FeedReport(Mapping[str, float | None]):
    """The values of one feed or node, by measure as it was asked: `report["es(0.975)"]`."""

    estimates: Mapping[str, Estimate]
    feed_id: str | None
    """None for a definition, or a feed that does not exist."""
    count: int
    """The samples in the window."""
    total: int
    """All the samples ever accepted."""
    late: int
    """The samples that were already outside the window when they arrived."""
    revision: int
    newest_time: datetime | None
    pending: int
    """In a timeline: the times that are left out, because some position has not reported them."""
    waiting_for: tuple[str, ...]
    """In a timeline: up to ten of those positions."""

    def __getitem__(self, measure: str) -> float | None:
        return self.estimates[measure].value

    def __iter__(self) -> Iterator[str]:
        return iter(self.estimates)

    def __len__(self) -> int:
        return len(self.estimates)


class Report(Mapping[str, FeedReport]):
    """Reports by the name of the feed or node: `report["desk"]["es(0.975)"]`."""

    def __init__(self, feeds: Mapping[str, FeedReport]) -> None:
        self._feeds = dict(feeds)

    def __getitem__(self, feed: str) -> FeedReport:
        return self._feeds[feed]

    def __iter__(self) -> Iterator[str]:
        return iter(self._feeds)

    def __len__(self) -> int:
        return len(self._feeds)

    def __repr__(self) -> str:
        return f"Report({ {name: dict(feed) for name, feed in self.items()} })"

    def to_frame(self) -> "DataFrame":
        """A row for each feed, and a column for each measure."""
        measures = dict.fromkeys(measure for feed in self.values() for measure in feed)
        columns = {measure: [feed.get(measure) for feed in self.values()] for measure in measures}
        return _frame(columns, _pandas().Index(list(self), name="feed"))


@dataclass(frozen=True, kw_only=True)
class LimitStatus:
    """A limit as it stands."""

    feed: str
    name: str
    measure: str
    threshold: float
    value: float | None
    state: Literal["held", "breached", "unknown"]
    """It is "held" only if the server has a value now, and it is at most the threshold."""
    note: str


@dataclass(frozen=True, kw_only=True)
class LimitEvent:
    """A limit went from held to breached, or back."""

    feed: str
    name: str
    measure: str
    threshold: float
    value: float | None
    kind: str
    """Either "breach" or "recovery"."""
    revision: int
    time: datetime


@dataclass(frozen=True, kw_only=True)
class LimitCheck:
    """A limit held against a trade. On a node that the API key does not cover, the measure and figures are None."""

    node: str
    name: str
    measure: str | None
    threshold: float | None
    before: float | None
    after: float | None
    blocks: bool


@dataclass(frozen=True, kw_only=True)
class Receipt:
    """A write is committed."""

    report: Report
    breaches: tuple[LimitEvent, ...]
    """The limits that the write breached or brought back. It may be incomplete if `duplicate` is true."""
    duplicate: bool
    """The server already had some or all of the write, as after a lost answer, and did not store that again."""


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """What a trade would do. It is true only if the trade is allowed."""

    allowed: bool
    before: Report
    after: Report
    limits: tuple[LimitCheck, ...]
    """Each limit on a node that the trade touches, from the root down."""

    def __bool__(self) -> bool:
        return self.allowed


@dataclass(frozen=True, kw_only=True)
class Part:
    """One child's part in a node's measure."""

    standalone: float | None
    contribution: float | None
    incremental: float | None
    position_count: int


@dataclass(frozen=True, kw_only=True)
class Breakdown:
    """A node's measure, split over its children at one revision."""

    value: float | None
    parts: Mapping[str, Part]
    diversification: float | None
    penalty: float | None
    note: str
    revision: int

    def to_frame(self) -> "DataFrame":
        """A row for each child, with its standalone value, contribution and incremental value."""
        figures = ("standalone", "contribution", "incremental")
        columns = {figure: [getattr(part, figure) for part in self.parts.values()] for figure in figures}
        return _frame(columns, _pandas().Index(list(self.parts), name="part"))


@dataclass(frozen=True, kw_only=True)
class Rolling:
    """Measures of a sliding window, oldest first. Each row is that of the window's last sample, which it includes."""

    indices: Sequence[int]
    times_unix_nanos: Sequence[int | None]
    values: Mapping[str, Sequence[float | None]]
    notes: Mapping[str, Sequence[str]] = field(repr=False)

    def to_frame(self) -> "DataFrame":
        """A column for each measure. The index has the times in UTC, or the samples' indices if any lacks a time."""
        pandas = _pandas()
        if None in self.times_unix_nanos:
            return _frame(self.values, pandas.Index(self.indices, name="index"))
        return _frame(self.values, pandas.to_datetime(list(self.times_unix_nanos), unit="ns", utc=True).rename("time"))


def datetime_of(unix_nanos: int) -> datetime:
    return _EPOCH + timedelta(microseconds=unix_nanos // 1000)


def _pandas() -> Any:
    try:
        return importlib.import_module("pandas")
    except ModuleNotFoundError as error:
        error.add_note("to_frame() needs pandas; the same figures are in the result's attributes")
        raise


def _frame(columns: Mapping[str, Iterable[float | None]], index: object) -> "DataFrame":
    # NaN would compare as below every limit. NA refuses to be true or false.
    pandas = _pandas()
    arrays = {name: pandas.array(list(values), dtype="Float64") for name, values in columns.items()}
    return pandas.DataFrame(arrays, index=index)
