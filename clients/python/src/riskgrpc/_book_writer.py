"""Updates a book, each update exactly once."""

import uuid
from collections.abc import Iterable
from concurrent.futures import Future
from typing import Any

from . import _calls, _positions, _responses, _samples
from ._buffer import Ordering, Response
from ._columns import Names, Numbers, Times
from ._delivery import Delivery
from ._errors import InputError
from ._messages import build
from ._results import Receipt
from ._samples import Missing, Samples
from ._servers import Servers
from ._writer import Writer
from .v1 import risk_pb2 as pb


class _PositionOrder(Ordering[pb.PushBookRequest]):
    """Holds an update back while an earlier one to any of its positions is unanswered.

    A refused update leaves no id. If its answer is lost it is judged again, and could then pass after a later one.
    """

    method = "PushBook"
    response = pb.PushBookResponse

    def __init__(self) -> None:
        self._unanswered: set[str] = set()

    def counts(self, request: pb.PushBookRequest) -> Iterable[tuple[str, int]]:
        return ((position.path, len(position.losses)) for position in request.positions)

    def try_send(self, request: pb.PushBookRequest) -> bool:
        paths = _paths(request)
        if not self._unanswered.isdisjoint(paths):
            return False
        self._unanswered.update(paths)
        return True

    def answered(self, request: pb.PushBookRequest, response: Response) -> None:
        self._unanswered.difference_update(_paths(request))

    def rewound(self) -> None:
        self._unanswered.clear()


class BookWriter(Writer):
    """Updates one book, each update exactly once. `Client.book_writer` makes one.

    It holds a copy of each update until the server answers, and sends it again after an outage. A refused update does
    not affect those behind it. It is safe from any thread. Use it in a `with` block, or close it.
    """

    def __init__(
        self, servers: Servers, open_deliveries: set[Delivery[Any]], book: str, query: pb.Query, name: str | None
    ):
        self._servers = servers
        self._book = book
        self._query = query
        self._name = name
        found = self._get_book()
        self._book_id = found.book_id
        self._scenario_times = _positions.scenario_times(found)
        super().__init__(Delivery(servers, _PositionOrder(), open_deliveries))

    def update(
        self,
        *,
        losses: Numbers | None = None,
        pnl: Numbers | None = None,
        scenario_set: str | None = None,
        times: Times | None = None,
        missing: Missing = "error",
        remove: Names = (),
        close: Names = (),
        enforce_limits: bool = False,
        update_id: str | None = None,
        source_position: int | None = None,
        priced_at_revision: int | None = None,
        reason: str = "",
        split: bool = False,
    ) -> Receipt:
        """Writes, removes and closes positions, all or none, and waits until that is committed.

        Args:
            losses: A DataFrame or a dict, with a column for each position's path and a row for each scenario.
            pnl: In place of `losses`, where a profit is positive.
            scenario_set: The id of the set that the values were priced in. Leave it out for a timeline.
            times: A time for each row. The default is a pandas object's index, unless that is of whole numbers.
            missing: In a timeline, "skip" leaves out a value that is NaN, None, NA or masked.
            remove: The paths of positions to erase.
            close: In a timeline, the paths of positions to stop waiting for.
            enforce_limits: Raise LimitError, and store nothing, if a limit blocks the update.
            update_id: Your own id for the update, so that it counts once if a later process sends it again.
            source_position: A rising bookmark in a named writer's own source, stored with the update.
            priced_at_revision: With the staged set, the book's revision at which the positions were read.
            reason: For the audit record.
            split: Send a large table as several updates. It is then not all or none, and the limits see each part.
        """
        table = _read(losses, pnl, scenario_set, times, missing)
        fields = (remove, close, enforce_limits, update_id, source_position, priced_at_revision, reason)
        return self._delivery.add(self._requests(table, scenario_set, split, *fields), is_awaited=True).result()

    def enqueue(
        self,
        *,
        losses: Numbers | None = None,
        pnl: Numbers | None = None,
        scenario_set: str | None = None,
        times: Times | None = None,
        missing: Missing = "error",
        remove: Names = (),
        close: Names = (),
        enforce_limits: bool = False,
        update_id: str | None = None,
        source_position: int | None = None,
        priced_at_revision: int | None = None,
        reason: str = "",
        split: bool = False,
    ) -> "Future[Receipt]":
        """As `update`, but waits only for room in the buffer. `flush` and `close` raise the first failure too."""
        table = _read(losses, pnl, scenario_set, times, missing)
        fields = (remove, close, enforce_limits, update_id, source_position, priced_at_revision, reason)
        return self._delivery.add(self._requests(table, scenario_set, split, *fields), is_awaited=False)

    def source_position(self) -> int | None:
        """The last bookmark that the book has stored from this named writer, if any."""
        request = build(pb.GetProducerRequest, feed=self._book, producer=self._require_name())
        return _responses.optional(_calls.unary(self._servers, request, pb.GetProducerResponse), "source_position")

    def _requests(
        self,
        table: dict[str, Samples],
        scenario_set: str | None,
        split: bool,
        remove: Names,
        close: Names,
        enforce_limits: bool,
        update_id: str | None,
        source_position: int | None,
        priced_at_revision: int | None,
        reason: str,
    ) -> list[pb.PushBookRequest]:
        common = build(
            pb.PushBookRequest,
            book=self._book,
            book_id=self._book_id,
            scenario_set=scenario_set,
            remove=remove,
            close=close,
            enforce_limits=enforce_limits,
            update_id=update_id,
            producer=None if source_position is None else self._require_name(),
            source_position=source_position,
            priced_at_revision=priced_at_revision,
            reason=reason,
        )
        # A trade whose values were None by mistake must not seem to have passed the gate.
        if not (table or common.remove or common.close) and (enforce_limits or source_position is None):
            raise InputError("the update is empty; give losses, pnl, remove or close")
        if split and (common.remove or common.close or enforce_limits or update_id or source_position is not None):
            raise InputError("split cannot be used with remove, close, enforce_limits, update_id or source_position")
        if scenario_set:
            self._check_rows(table, scenario_set)

        requests: list[pb.PushBookRequest] = []
        for part in _positions.in_parts(table) if split else [table]:
            request = pb.PushBookRequest(query=self._query, update_id=str(uuid.uuid4()))
            request.MergeFrom(common)
            _positions.add(request, part)
            requests.append(request)
        return requests

    def _check_rows(self, table: dict[str, Samples], scenario_set: str) -> None:
        if scenario_set in self._scenario_times:
            try:
                return _positions.check_rows(table, scenario_set, self._scenario_times[scenario_set])
            except InputError:
                pass  # The set may have been staged again under the same id.
        self._scenario_times = _positions.scenario_times(self._get_book())
        _positions.check_rows(table, scenario_set, self._scenario_times.get(scenario_set))

    def _get_book(self) -> pb.Book:
        return _calls.unary(self._servers, build(pb.GetBookRequest, name=self._book), pb.GetBookResponse).book

    def _require_name(self) -> str:
        if self._name is None:
            raise InputError("source_position needs a writer with a name")
        return self._name


def _read(
    losses: Numbers | None, pnl: Numbers | None, scenario_set: str | None, times: Times | None, missing: Missing
) -> dict[str, Samples]:
    if scenario_set and missing == "skip":
        raise InputError("a position needs a value in every scenario of a set, so none can be skipped")
    return {} if losses is None and pnl is None else _samples.read(None, losses, pnl, times=times, missing=missing)


def _paths(request: pb.PushBookRequest) -> list[str]:
    return [*(position.path for position in request.positions), *request.remove, *request.close]
