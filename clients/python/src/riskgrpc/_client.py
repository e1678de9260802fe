"""The entry point: one method for each everyday call, and `call` and `stream` for the rest."""

import math
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from datetime import date, timedelta
from numbers import Integral
from typing import Any, Self

from . import _calls, _columns, _positions, _responses, _samples
from ._book_writer import BookWriter
from ._columns import Names, Numbers, Times
from ._delivery import Delivery
from ._errors import InputError
from ._messages import build, to_dict
from ._producer import Producer
from ._results import Breakdown, LimitStatus, Report, Rolling, WhatIf
from ._servers import File, Server, Servers
from .v1 import risk_pb2 as pb

_BREAKDOWN_PAGE = 4000


class Client:
    """A connection to a server, or to the replicas of one store. It is safe from any thread, but not across a fork.

    Args:
        address: "host:port", or "https://host:port" for TLS. With several, it moves to the next when one fails.
        api_key: Sent with every call.
        ca_file: The authorities to trust, in PEM. The default is gRPC's own list.
        cert_file: A client certificate in PEM, for a server that asks for one.
        key_file: That certificate's private key.
        connect_timeout: The seconds for which a call tries to reach a server.
        reconnect_timeout: The seconds of outage that writers and `watch` outlast, once a server has answered.
            The default is no end.
    """

    def __init__(
        self,
        address: Names = "127.0.0.1:50051",
        *,
        api_key: str | None = None,
        ca_file: File | None = None,
        cert_file: File | None = None,
        key_file: File | None = None,
        connect_timeout: float = 10.0,
        reconnect_timeout: float | None = None,
    ) -> None:
        if (cert_file is None) != (key_file is None):
            raise InputError("give cert_file and key_file together; an API key goes in api_key")
        servers = [Server(each, ca_file, cert_file, key_file) for each in _columns.names(address, "address")]
        patience = math.inf if reconnect_timeout is None else reconnect_timeout
        self._servers = Servers(servers, api_key, connect_timeout, patience)
        self._deliveries: set[Delivery[Any]] = set()

    def producer(self, measures: Names = (), *, name: str | None = None) -> Producer:
        """Makes a writer to feeds, whose receipts report `measures`. With a `name` it can resume in a later process."""
        return Producer(self._servers, self._deliveries, build(pb.Query, measures=measures), name)

    def book_writer(self, book: str, measures: Names = (), *, name: str | None = None) -> BookWriter:
        """Makes a writer to a book. Its receipts report `measures` for the nodes above the positions that changed."""
        return BookWriter(self._servers, self._deliveries, book, build(pb.Query, measures=measures), name)

    def create_feed(
        self,
        name: str,
        *,
        window_count: int | None = None,
        window_duration: timedelta | None = None,
        half_life: float | None = None,
        history: timedelta | None = None,
    ) -> None:
        """Creates a feed, unless it exists with these settings. The default keeps every sample."""
        settings = dict(
            window_count=window_count, window_duration=window_duration, half_life=half_life, history=history
        )
        self.call("CreateFeed", name=name, settings=settings)

    def create_book(
        self,
        name: str,
        *,
        scenario_set: str,
        scenarios: int | Times,
        weights: Numbers | None = None,
        states: Names | None = None,
        history: timedelta | None = None,
    ) -> None:
        """Creates a book, unless it exists with these settings. `scenarios` is their number, or their rising times."""
        times = None if isinstance(scenarios, (int, Integral)) else _columns.times(scenarios, "scenarios")
        count = scenarios if times is None else len(times)
        columns = dict(id=scenario_set, count=count, times_unix_nanos=times, weights=weights, states=states)
        self.call("CreateBook", name=name, settings=dict(scenario_set=columns, history=history))

    def create_timeline(
        self,
        name: str,
        *,
        window_count: int | None = None,
        interval: timedelta | None = None,
        history: timedelta | None = None,
    ) -> None:
        """Creates a book whose positions report their times separately, unless it exists with these settings."""
        timeline = dict(window_count=window_count, interval=interval)
        self.call("CreateBook", name=name, settings=dict(timeline=timeline, history=history))

    def set_limit(
        self, feed: str, measure: str, threshold: float, *, name: str | None = None, reason: str = ""
    ) -> LimitStatus:
        """Sets a ceiling on a measure of a feed's or node's losses, in place of any of that name, and checks it."""
        # An absent threshold would be a limit of 0.
        limit = dict(name=name, measure=measure, threshold=_columns.numbers([threshold], "threshold")[0])
        request = build(pb.SetLimitRequest, feed=feed, limit=limit, reason=reason)
        return _responses.limit_status(_calls.unary(self._servers, request, pb.SetLimitResponse).status)

    def limits(self, feed: str, *, include_beneath: bool = False) -> list[LimitStatus]:
        """The limits of a feed or node as they stand now, and if asked those of the nodes beneath it."""
        request = build(pb.ListLimitsRequest, feed=feed, include_beneath=include_beneath)
        return list(map(_responses.limit_status, _calls.unary(self._servers, request, pb.ListLimitsResponse).limits))

    def evaluate(
        self,
        feeds: Names,
        measures: Names = (),
        *,
        confidence: float | None = None,
        definitions: Mapping[str, str] | None = None,
        as_of: date | None = None,
    ) -> Report:
        """Measures feeds, nodes or `definitions` at one instant: now, or `as_of` a time within their history."""
        instant = None if as_of is None else _columns.times([as_of], "as_of")[0]
        query = dict(
            feeds=feeds, measures=measures, confidence=confidence, definitions=definitions, as_of_unix_nanos=instant
        )
        request = build(pb.EvaluateRequest, query=query)
        return _responses.report(_calls.unary(self._servers, request, pb.EvaluateResponse).report)

    def watch(self, feeds: Names, measures: Names = (), *, min_interval: timedelta | None = None) -> Iterator[Report]:
        """Gives the current report, then the latest after each change. In an outage it logs a warning and waits."""
        request = build(pb.WatchRequest, query=dict(feeds=feeds, measures=measures), min_interval=min_interval)
        responses = _calls.subscription(self._servers, request, pb.WatchResponse)
        return (_responses.report(response.report) for response in responses if response.HasField("report"))

    def rolling(self, feed: str, measures: Names, *, window: int, step: int = 1) -> Rolling:
        """Measures a window of `window` samples as it slides over a feed or node, `step` samples at a time."""
        request = build(pb.RollingRequest, feed=feed, measures=measures, window=window, step=step)
        return _responses.rolling(list(request.measures), _calls.stream(self._servers, request, pb.RollingResponse))

    def breakdown(self, node: str, measure: str) -> Breakdown:
        """Splits a node's measure over its children. If it changes between two pages, the error's code is ABORTED."""
        request = build(pb.BreakdownRequest, node=node, measure=measure, page_size=_BREAKDOWN_PAGE)
        pages = [_calls.unary(self._servers, request, pb.BreakdownResponse)]
        while pages[-1].next_page_token:
            request.page_token = pages[-1].next_page_token
            pages.append(page := _calls.unary(self._servers, request, pb.BreakdownResponse))
            if (page.book_id, page.revision) != (pages[0].book_id, pages[0].revision):
                raise _responses.refusal("ABORTED", f'node "{node}" changed between two pages; ask again')
        return _responses.breakdown(pages)

    def what_if(
        self,
        book: str,
        measures: Names = (),
        *,
        scenario_set: str,
        losses: Numbers | None = None,
        pnl: Numbers | None = None,
        remove: Names = (),
    ) -> WhatIf:
        """Tries the arguments of `BookWriter.update` against the limits, and stores nothing.

        It reserves nothing either. To check and commit in one step, use `enforce_limits`.
        """
        request = build(
            pb.WhatIfRequest, book=book, scenario_set=scenario_set, remove=remove, query=dict(measures=measures)
        )
        table = {} if losses is None and pnl is None and request.remove else _samples.read(None, losses, pnl)
        expected = None
        if any(samples.times for samples in table.values()):
            found = _calls.unary(self._servers, pb.GetBookRequest(name=book), pb.GetBookResponse).book
            expected = _positions.scenario_times(found).get(scenario_set)
        _positions.check_rows(table, scenario_set, expected)
        _positions.add(request, table)
        return _responses.what_if(_calls.unary(self._servers, request, pb.WhatIfResponse))

    def call(self, method: str, /, **fields: object) -> dict[str, Any]:
        """Makes any unary call of the contract, such as `call("Backtest", feed="desk", window=250, level=0.99)`.

        A nested message is a dict, a duration a timedelta, and an absent field None. A listing gives one page.
        """
        request, response = _calls.message_types(method, is_stream=False)
        return to_dict(_calls.unary(self._servers, build(request, **fields), response))

    def stream(self, method: str, /, **fields: object) -> Iterator[dict[str, Any]]:
        """As `call`, for ExportFeed, Rolling, Watch and WatchBreaches. Losing the server raises UnavailableError."""
        request, response = _calls.message_types(method, is_stream=True)
        return map(to_dict, _calls.stream(self._servers, build(request, **fields), response))

    def close(self) -> None:
        """Closes the writers that are still open, which waits for their writes, and then the connections."""
        self._close(has_failed=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._close(has_failed=kind is not None)

    def _close(self, *, has_failed: bool) -> None:
        if self._servers.is_inherited:
            return
        with ExitStack() as stack:
            stack.callback(self._servers.close)
            for delivery in list(self._deliveries):
                stack.callback(delivery.abandon if has_failed else delivery.close)
