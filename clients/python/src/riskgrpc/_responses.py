"""Turns the contract's responses into results and exceptions."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import grpc
from google.protobuf.message import Message

from ._errors import AccessError, LimitError, NotFoundError, RejectedError
from ._results import (
    Breakdown,
    Estimate,
    FeedReport,
    LimitCheck,
    LimitEvent,
    LimitStatus,
    Part,
    Receipt,
    Report,
    Rolling,
    WhatIf,
    datetime_of,
)
from .v1 import risk_pb2 as pb

_CODE_NAMES = {code.value[0]: code.name for code in grpc.StatusCode}
_ERRORS = {"NOT_FOUND": NotFoundError, "UNAUTHENTICATED": AccessError, "PERMISSION_DENIED": AccessError}


def optional(message: Message, field: str) -> Any:
    """Protobuf reads an absent number as 0."""
    return getattr(message, field) if message.HasField(field) else None


def report(*messages: pb.Report) -> Report:
    """Where several messages report a feed, the last counts."""
    latest = {feed.feed: feed for message in messages for feed in message.feeds}
    return Report({name: _feed_report(feed) for name, feed in latest.items()})


def receipt(responses: Sequence[pb.PushResponse | pb.PushBookResponse]) -> Receipt:
    return Receipt(
        report=report(*(response.report for response in responses)),
        breaches=tuple(_limit_event(event) for response in responses for event in response.breaches),
        duplicate=any(response.duplicate for response in responses),
    )


def limit_status(status: pb.LimitStatus) -> LimitStatus:
    value = None if status.unknown else optional(status, "value")
    return LimitStatus(
        feed=status.feed,
        name=status.limit.name,
        measure=status.limit.measure,
        threshold=status.limit.threshold,
        value=value,
        state="breached" if status.breached and not status.unknown else "unknown" if value is None else "held",
        note=status.note,
    )


def what_if(response: pb.WhatIfResponse) -> WhatIf:
    return WhatIf(
        allowed=response.allowed,
        before=report(response.before),
        after=report(response.after),
        limits=tuple(map(_limit_check, response.limits)),
    )


def breakdown(pages: Sequence[pb.BreakdownResponse]) -> Breakdown:
    first = pages[0]
    value = optional(first, "value")
    parts = {part.name: _part(part) for page in pages for part in page.parts}
    return Breakdown(
        value=value,
        parts=parts,
        diversification=optional(first, "diversification"),
        penalty=_excess(first.penalty, [part.contribution for part in parts.values()], value),
        note=first.note,
        revision=first.revision,
    )


def rolling(measures: Sequence[str], responses: Iterable[pb.RollingResponse]) -> Rolling:
    rows = [row for response in responses for row in response.rows]
    return Rolling(
        indices=[row.index for row in rows],
        times_unix_nanos=[optional(row, "time_unix_nanos") for row in rows],
        values={name: [optional(row.values[i], "value") for row in rows] for i, name in enumerate(measures)},
        notes={name: [row.values[i].note for row in rows] for i, name in enumerate(measures)},
    )


def rejected(rejection: pb.Rejection) -> RejectedError:
    code = _CODE_NAMES.get(rejection.code, "UNKNOWN")
    if rejection.limits:
        error = LimitError(rejection.message)
        error.limits = tuple(map(_limit_check, rejection.limits))
    else:
        error = _ERRORS.get(code, RejectedError)(rejection.message)
    error.code, error.feed, error.path = code, rejection.feed or None, rejection.path or None
    return error


def refusal(code: str, message: str) -> RejectedError:
    return rejected(pb.Rejection(code=grpc.StatusCode[code].value[0], message=message))


def _excess(sent: float, terms: Sequence[float | None], value: float | None) -> float | None:
    """The contract sends 0 for a sum of terms less a value, where that is undefined."""
    defined = [term for term in terms if term is not None]
    return None if value is None or len(defined) < len(terms) or math.isnan(sum(defined) - value) else sent


def _feed_report(feed: pb.FeedReport) -> FeedReport:
    return FeedReport(
        estimates={estimate.measure: _estimate(estimate) for estimate in feed.estimates},
        feed_id=feed.feed_id or None,
        count=feed.count,
        total=feed.total,
        late=feed.late,
        revision=feed.revision,
        newest_time=datetime_of(feed.newest_time_unix_nanos) if feed.HasField("newest_time_unix_nanos") else None,
        pending=feed.pending,
        waiting_for=tuple(feed.waiting_for),
    )


def _estimate(estimate: pb.Estimate) -> Estimate:
    return Estimate(
        value=optional(estimate, "value"),
        note=estimate.note,
        standard_error=optional(estimate, "standard_error"),
        lower=optional(estimate, "lower"),
        upper=optional(estimate, "upper"),
    )


def _limit_event(event: pb.LimitEvent) -> LimitEvent:
    return LimitEvent(
        feed=event.feed,
        name=event.limit.name,
        measure=event.limit.measure,
        threshold=event.limit.threshold,
        value=optional(event, "value"),
        kind="breach" if event.kind == pb.LIMIT_EVENT_KIND_BREACH else "recovery",
        revision=event.revision,
        time=datetime_of(event.time_unix_nanos),
    )


def _limit_check(check: pb.LimitCheck) -> LimitCheck:
    return LimitCheck(
        node=check.node,
        name=check.limit.name,
        measure=check.limit.measure or None,
        threshold=check.limit.threshold if check.limit.measure else None,
        before=optional(check, "before"),
        after=optional(check, "after"),
        blocks=check.blocks,
    )


def _part(part: pb.Part) -> Part:
    return Part(
        standalone=optional(part, "standalone"),
        contribution=optional(part, "contribution"),
        incremental=optional(part, "incremental"),
        position_count=part.position_count,
    )
