"""Pushes to feeds, each sample exactly once."""

import threading
import uuid
from collections import defaultdict
from collections.abc import Iterable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any

from . import _batches, _calls, _responses, _samples
from ._buffer import Ordering, Response
from ._columns import Names, Numbers, Times
from ._delivery import Delivery
from ._errors import InputError, NotFoundError
from ._messages import build
from ._results import Receipt
from ._running_hash import running_hash
from ._samples import Missing, Samples
from ._servers import Servers
from ._writer import Writer
from .v1 import risk_pb2 as pb


@dataclass
class _Sequence:
    """Where a producer stands on one feed."""

    next: int = 0
    stored: int = 0
    feed_id: str = ""


class _Numbering(Ordering[pb.PushRequest]):
    method = "Push"
    response = pb.PushResponse

    # A rejected request leaves offsets unused. If a new request took them at once, an older one behind it could be
    # accepted out of order.
    stops_at_failure = True

    def __init__(self, producer: str) -> None:
        self.producer = producer
        self.feeds: defaultdict[str, _Sequence] = defaultdict(_Sequence)

    def counts(self, request: pb.PushRequest) -> Iterable[tuple[str, int]]:
        return ((batch.feed, len(batch.losses)) for batch in request.batches)

    def admit(self, request: pb.PushRequest) -> None:
        for batch in request.batches:
            sequence = self.feeds[batch.feed]
            batch.producer, batch.offset = self.producer, sequence.next
            sequence.next += len(batch.losses)

    def try_send(self, request: pb.PushRequest) -> bool:
        # With the id of the feed that took the earlier batches, a feed that has begun afresh refuses this one.
        for batch in request.batches:
            batch.feed_id = self.feeds[batch.feed].feed_id
        return True

    def answered(self, request: pb.PushRequest, response: Response) -> None:
        for batch, report in zip(request.batches, response.report.feeds):
            sequence = self.feeds[batch.feed]
            sequence.feed_id = sequence.feed_id or report.feed_id
            # The server checks no offset of an empty batch.
            if batch.losses:
                sequence.stored = batch.offset + len(batch.losses)

    def drained(self) -> None:
        for sequence in list(self.feeds.values()):
            sequence.next = sequence.stored


class Producer(Writer):
    """Pushes samples to feeds, each exactly once and in the order of the calls. `Client.producer` makes one.

    It holds a copy of each write until the server answers, and sends it again after an outage. It is safe from any
    thread. Use it in a `with` block, or close it.
    """

    def __init__(self, servers: Servers, open_deliveries: set[Delivery[Any]], query: pb.Query, name: str | None):
        self._servers = servers
        self._query = query
        self._is_named = name is not None
        self._numbering = _Numbering(str(uuid.uuid4()) if name is None else name)
        self._adding = threading.Lock()
        super().__init__(Delivery(servers, self._numbering, open_deliveries))

    def push(
        self,
        feed: str | None = None,
        *,
        losses: Numbers | None = None,
        pnl: Numbers | None = None,
        times: Times | None = None,
        weights: Numbers | None = None,
        states: Names | None = None,
        background: Numbers | None = None,
        missing: Missing = "error",
        resume: bool = False,
        source_position: int | None = None,
    ) -> Receipt:
        """Appends samples, and waits until they are committed. A missing feed is created.

        Args:
            feed: The feed of one column. Leave it out for a DataFrame or a dict, whose columns name the feeds.
            losses: A number, a list, an array, a Series, a DataFrame or a dict of columns. A loss is positive.
            pnl: In place of `losses`, where a profit is positive.
            times: A time for each row. The default is a pandas object's index, unless that is of whole numbers.
            weights: A relative weight for each row.
            states: The name of each row's state.
            background: The rest of the portfolio in each row, with the sign of `losses` or `pnl`.
            missing: "skip" leaves out a value that is NaN, None, NA or masked, where the default refuses the call.
            resume: The data begin with all that this named producer ever sent to these feeds. That part is checked
                against the server's hash, and only the rest is sent.
            source_position: A rising bookmark in a named producer's own source, stored with the samples. The call is
                then never split into parts.
        """
        table = _samples.read(
            feed, losses, pnl, times=times, weights=weights, states=states, background=background, missing=missing
        )
        future, has_skipped = self._add(table, resume, source_position, is_awaited=True)
        return replace(future.result(), duplicate=True) if has_skipped else future.result()

    def enqueue(
        self,
        feed: str | None = None,
        *,
        losses: Numbers | None = None,
        pnl: Numbers | None = None,
        times: Times | None = None,
        weights: Numbers | None = None,
        states: Names | None = None,
        background: Numbers | None = None,
        missing: Missing = "error",
        source_position: int | None = None,
    ) -> "Future[Receipt]":
        """As `push`, but waits only for room in the buffer.

        The future may be ignored. If it fails, the producer's next call raises that failure and sends nothing.
        """
        table = _samples.read(
            feed, losses, pnl, times=times, weights=weights, states=states, background=background, missing=missing
        )
        return self._add(table, False, source_position, is_awaited=False)[0]

    def source_position(self, feed: str) -> int | None:
        """The last bookmark that the feed has stored from this producer, if any."""
        return _responses.optional(self._progress(feed), "source_position")

    def _add(
        self, table: dict[str, Samples], resume: bool, source_position: int | None, *, is_awaited: bool
    ) -> "tuple[Future[Receipt], bool]":
        if (resume or source_position is not None) and not self._is_named:
            raise InputError("resume and source_position need a producer with a name")

        with self._adding:
            places = self._locate(table, resume, source_position) if self._is_named else {}
            skipped = {feed: place.offset for feed, place in places.items() if resume and place.offset}
            table |= {feed: table[feed].slice(count) for feed, count in skipped.items()}
            if source_position is None:
                requests = list(_batches.in_parts(table))
            else:
                requests = [_batches.whole(table)]
                for batch in requests[0].batches:
                    batch.MergeFrom(build(pb.Batch, source_position=source_position))
            for request in requests:
                request.query.CopyFrom(self._query)
            for feed, place in places.items():
                self._numbering.feeds[feed] = _Sequence(place.offset, place.offset, place.feed_id)
            return self._delivery.add(requests, is_awaited=is_awaited), bool(skipped)

    def _locate(
        self, table: dict[str, Samples], resume: bool, source_position: int | None
    ) -> dict[str, pb.GetProducerResponse]:
        """Asks where a named producer stands on the feeds that are new to it, or on all in order to resume."""
        if resume:
            self.flush()
        places = {feed: self._progress(feed) for feed in table if resume or feed not in self._numbering.feeds}
        for feed, place in places.items():
            known = f'feed "{feed}" has {place.offset:,} samples from producer "{self._numbering.producer}"'
            if resume and running_hash(table[feed].slice(0, place.offset)) != place.running_hash:
                raise InputError(f"{known}, and these {len(table[feed]):,} do not begin with them")
            if not resume and place.offset and source_position is None:
                raise InputError(f"{known}; so that none is stored twice, give resume=True or a source_position")
        return places

    def _progress(self, feed: str) -> pb.GetProducerResponse:
        request = build(pb.GetProducerRequest, feed=feed, producer=self._numbering.producer)
        try:
            return _calls.unary(self._servers, request, pb.GetProducerResponse)
        except NotFoundError:
            return pb.GetProducerResponse()
