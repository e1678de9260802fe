"""A writer's unanswered requests, oldest first."""

import threading
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

from . import _responses
from ._errors import OutcomeUnknownError, RejectedError, RiskError
from ._results import Receipt
from .v1 import risk_pb2 as pb

R = TypeVar("R", pb.PushRequest, pb.PushBookRequest)
Response: TypeAlias = pb.PushResponse | pb.PushBookResponse

MAX_REQUESTS = 1024
"""As many batches as a feed remembers of a producer, so that it recognises every one that is sent again."""

MAX_BYTES = 64 << 20


class Ordering(ABC, Generic[R]):
    """What makes one kind of request safe to send again. The buffer calls it under its lock."""

    method: str
    response: type[Response]

    stops_at_failure = False
    """Whether a failed write holds back later ones, until the buffer is empty and the caller has been told."""

    @abstractmethod
    def counts(self, request: R) -> Iterable[tuple[str, int]]:
        """The number of values for each feed or position."""

    def admit(self, request: R) -> None:
        """Gives the request its place in the order."""

    def try_send(self, request: R) -> bool:
        """Readies the request for the stream, unless it must wait for an answer."""
        return True

    def answered(self, request: R, response: Response) -> None:
        """The server has accepted or rejected the request."""

    def rewound(self) -> None:
        """The stream has ended, so nothing is on its way."""

    def drained(self) -> None:
        """The buffer is empty after a failure."""


class _Write:
    """One call of the user's, which is one request or several."""

    def __init__(self, parts: int, is_awaited: bool) -> None:
        self.future: Future[Receipt] = Future()
        self.future.set_running_or_notify_cancel()
        self.unanswered = parts
        self.is_awaited = is_awaited
        self.responses: list[Response] = []
        self.stored: Counter[str] = Counter()
        self.error: RiskError | None = None

    def resolve(self) -> None:
        if self.error is None:
            self.future.set_result(_responses.receipt(self.responses))
            return
        if isinstance(self.error, RejectedError) and self.stored.total():
            self.error.stored = dict(+self.stored)
            self.error.add_note(f"The call was sent in parts, and {self.stored.total():,} of its values ARE stored.")
        self.future.set_exception(self.error)


@dataclass
class _Part:
    request: Any
    size: int
    write: _Write
    may_be_stored: bool = False


class Buffer(Generic[R]):
    """Callers add to it, a stream's thread takes from it, and the delivery's thread settles what was taken."""

    def __init__(self, ordering: Ordering[R]) -> None:
        self._ordering: Ordering[R] = ordering
        self._changed = threading.Condition()
        self._sent: deque[_Part] = deque()
        self._unsent: deque[_Part] = deque()
        self._bytes = 0
        self._added = self._resolved = 0
        self._finished: list[_Write] = []
        self._must_drain = False
        self._unreported: RiskError | None = None
        self._closed: RiskError | None = None
        self._stream = 0
        # A request larger than any that this stream has answered goes alone. If the server ends the stream over a
        # message's size, it is then plain which one.
        self._proven_size = -1

    def add(self, requests: Sequence[R], *, is_awaited: bool) -> "Future[Receipt]":
        """Waits for room, and takes all the requests at once. The failure of one not awaited is kept for `flush`."""
        write = _Write(len(requests), is_awaited)
        parts = [_Part(request, request.ByteSize(), write) for request in requests]
        size = sum(part.size for part in parts)
        with self._changed:
            self._changed.wait_for(lambda: self._is_empty() or self._has_room(size))
            if self._ordering.stops_at_failure:
                self._report_failure("That was an earlier enqueue(). Nothing of this call was sent.")
            if self._closed is not None:
                raise RiskError(f"the writer is finished, and sent nothing of this call: {self._closed}")
            for request in requests:
                self._ordering.admit(request)
            self._unsent.extend(parts)
            self._bytes += size
            self._added += 1
            self._changed.notify_all()
        return write.future

    def drain(self, timeout: float | None = None) -> bool:
        """Waits until every write so far has its outcome."""
        with self._changed:
            added = self._added
            return self._changed.wait_for(lambda: self._resolved >= added, timeout)

    def raise_unreported(self) -> None:
        with self._changed:
            self._report_failure("")

    def wait_for_request(self) -> bool:
        """False once the buffer is closed."""
        with self._changed:
            self._changed.wait_for(lambda: self._closed or not self._is_empty())
            return self._closed is None

    def taker(self) -> Callable[[], bytes | None]:
        """A function that waits for the present stream's next request, and gives None once that stream has ended."""
        stream = self._stream

        def take() -> bytes | None:
            with self._changed:
                self._changed.wait_for(lambda: self._stream != stream or self._try_send())
                if self._stream != stream:
                    return None
                self._sent.append(self._unsent.popleft())
                return self._sent[-1].request.SerializeToString()

        return take

    def answer(self, response: Response) -> None:
        with self._settling():
            if not self._sent:
                raise RiskError("the server answered a request that was not sent")
            part = self._sent.popleft()
            self._proven_size = max(self._proven_size, part.size)
            self._ordering.answered(part.request, response)
            if response.HasField("rejection"):
                self._settle(part, _responses.rejected(response.rejection))
            else:
                part.write.responses.append(response)
                if part.write.unanswered > 1 or len(part.write.responses) > 1 or part.write.error:
                    part.write.stored.update(dict(self._ordering.counts(part.request)))
                self._settle(part, None)

    def lone_size(self) -> int:
        """The size of the request that is alone on the stream for its size, or 0."""
        with self._changed:
            return self._sent[0].size if self._is_proving() else 0

    def reject_oversized(self, error: RiskError) -> bool:
        """Ends the stream by rejecting the request that was too large. False if none can have been."""
        with self._settling():
            # One that another server may have stored cannot be called rejected.
            if not self._is_proving() or self._sent[0].may_be_stored:
                return False
            self._settle(self._sent.popleft(), error)
            self.rewind(may_have_arrived=False)
            return True

    def rewind(self, *, may_have_arrived: bool) -> bool:
        """Ends the stream. What it left unanswered goes first on the next. Tells whether there is anything to send."""
        with self._changed:
            for part in self._sent:
                part.may_be_stored |= may_have_arrived
            self._unsent.extendleft(reversed(self._sent))
            self._sent.clear()
            self._stream += 1
            self._proven_size = -1
            self._ordering.rewound()
            self._changed.notify_all()
            return not self._is_empty()

    def fail_all(self, cause: RiskError, *, close: bool = False) -> None:
        """If any request may be stored, the writer no longer knows where it stands, so that closes it too."""
        with self._settling():
            self.rewind(may_have_arrived=True)
            if close:
                self._closed = self._closed or cause
            for part in self._unsent:
                if part.may_be_stored or (part.write.responses and not isinstance(cause, RejectedError)):
                    part.write.error = OutcomeUnknownError(f"the write may or may not be stored, or in part: {cause}")
                    self._closed = self._closed or cause
            while self._unsent:
                self._settle(self._unsent.popleft(), _copy(cause))

    @contextmanager
    def _settling(self) -> Generator[None, None, None]:
        """Holds the lock, and resolves the futures outside it, since they run the user's callbacks."""
        with self._changed:
            yield
            finished, self._finished = self._finished, []
            self._changed.notify_all()
        if finished:
            for write in finished:
                write.resolve()
            with self._changed:
                self._resolved += len(finished)
                self._changed.notify_all()

    def _settle(self, part: _Part, error: RiskError | None) -> None:
        write = part.write
        write.error = write.error or error
        write.unanswered -= 1
        self._bytes -= part.size
        if write.unanswered == 0:
            self._finished.append(write)
            if not write.is_awaited:
                self._unreported = self._unreported or write.error
        self._must_drain |= error is not None and self._ordering.stops_at_failure
        if self._must_drain and self._is_empty():
            self._must_drain = False
            self._ordering.drained()

    def _report_failure(self, note: str) -> None:
        error, self._unreported = self._unreported, None
        if error is not None:
            if note:
                error.add_note(note)
            raise error

    def _is_empty(self) -> bool:
        return not self._sent and not self._unsent

    def _has_room(self, size: int) -> bool:
        held = len(self._sent) + len(self._unsent)
        return not self._must_drain and held < MAX_REQUESTS and self._bytes + size <= MAX_BYTES

    def _is_proving(self) -> bool:
        return bool(self._sent) and self._sent[0].size > self._proven_size

    def _try_send(self) -> bool:
        if not self._unsent or len(self._sent) >= MAX_REQUESTS or self._is_proving():
            return False
        part = self._unsent[0]
        return (part.size <= self._proven_size or not self._sent) and self._ordering.try_send(part.request)


def _copy(error: RiskError) -> RiskError:
    """Each write has an exception of its own, since it gains notes and a traceback."""
    twin = type(error)(*error.args)
    twin.__dict__.update(error.__dict__)
    return twin
