"""Carries a buffer's requests to a server, on one stream after another."""

import atexit
import threading
from collections.abc import Sequence
from concurrent.futures import Future
from typing import Any, Generic

import grpc

from ._buffer import Buffer, Ordering, R
from ._errors import RiskError
from ._outage import PROXY_HINT, SERVICE, Failure, Retry, log
from ._results import Receipt
from ._servers import Server, Servers

GRACE_SECONDS = 5.0

# A large request that is cut off this often in a row, alone on a new stream, will never get through.
_MOST_CUTS = 5
_LARGE_BYTES = 64 << 10


class Delivery(Generic[R]):
    """All that a producer and a book's writer have in common. It has one thread, and gRPC another for each stream."""

    def __init__(self, servers: Servers, ordering: Ordering[R], open_deliveries: "set[Delivery[Any]]") -> None:
        servers.check_usable()
        self._servers = servers
        self._ordering: Ordering[R] = ordering
        self._buffer: Buffer[R] = Buffer(ordering)
        self._stop = threading.Event()
        self._call: Any = None
        self._cuts = 0
        self._open_deliveries = open_deliveries
        self._thread = threading.Thread(target=self._run, name=f"riskgrpc {ordering.method}", daemon=True)
        self._thread.start()
        open_deliveries.add(self)
        atexit.register(self.abandon)

    def add(self, requests: Sequence[R], *, is_awaited: bool) -> "Future[Receipt]":
        self._servers.check_usable()
        self._check_caller()
        return self._buffer.add(requests, is_awaited=is_awaited)

    def flush(self, timeout: float | None) -> None:
        self._check_caller()
        if not self._buffer.drain(timeout):
            raise TimeoutError(f"writes are still unanswered after {timeout} s; their delivery goes on")
        self._buffer.raise_unreported()

    def close(self, timeout: float | None = None) -> None:
        if self._servers.is_inherited:
            return
        self._check_caller()
        try:
            self._buffer.drain(timeout)
        finally:
            self._stop.set()
            if (call := self._call) is not None:
                call.cancel()
            self._buffer.fail_all(RiskError("the writer was closed"), close=True)
            self._open_deliveries.discard(self)
            atexit.unregister(self.abandon)
        self._buffer.raise_unreported()

    def abandon(self) -> None:
        """Closes where nobody could catch an exception: at exit, or while another is on its way up."""
        try:
            self.close(GRACE_SECONDS)
        except RiskError as error:
            log.error("a write that was enqueued has failed: %s", error)

    def _check_caller(self) -> None:
        if self._servers.is_inherited:
            self._servers.check_usable()
        if threading.current_thread() is self._thread:
            raise RiskError("a future's callback cannot use its own writer, whose thread it runs on")

    def _run(self) -> None:
        # An idle writer opens no stream, so an outage that it sleeps through does not count against it.
        while self._buffer.wait_for_request():
            try:
                self._deliver()
            except RiskError as error:
                self._buffer.fail_all(error)
            except Exception as error:
                self._buffer.fail_all(RiskError(f"the delivery failed: {error!r}"), close=True)

    def _deliver(self) -> None:
        """Returns when a stream has ended with nothing left to send."""
        retry = Retry(self._servers, is_stream=True, stop=self._stop)
        while True:
            end = self._stream(retry.connect(verify=True), retry)
            if end.is_refusal and end.code == grpc.StatusCode.RESOURCE_EXHAUSTED:
                if self._buffer.reject_oversized(end.error()):
                    return
            size = self._buffer.lone_size()
            self._cuts = self._cuts + 1 if end.may_be_proxy_limit and size >= _LARGE_BYTES else 0
            # A key's role is checked as the stream opens. A revoked key is UNAUTHENTICATED, and may come later.
            if not self._buffer.rewind(may_have_arrived=end.code != grpc.StatusCode.PERMISSION_DENIED):
                return
            if self._cuts >= _MOST_CUTS:
                raise RiskError(
                    f"a request of {size:,} bytes was cut off {_MOST_CUTS} times, as by a proxy that limits sizes"
                    + PROXY_HINT
                )
            if not (end.is_outage or end.may_be_proxy_limit):
                raise end.error()
            retry.pause(end)

    def _stream(self, server: Server, retry: Retry) -> Failure:
        """Uses one stream until it ends, and gives the reason."""
        method = server.channel.stream_stream(SERVICE + self._ordering.method)
        call = self._call = method(iter(self._buffer.taker(), None), metadata=self._servers.metadata)
        try:
            for message in () if self._stop.is_set() else call:
                response = self._ordering.response.FromString(message)
                if response.rejection.code == grpc.StatusCode.UNAVAILABLE.value[0]:
                    # Storage failed, which also dooms the requests behind this one. All go again, unchanged.
                    return Failure(grpc.StatusCode.UNAVAILABLE, response.rejection.message)
                retry.succeeded()
                self._cuts = 0
                self._buffer.answer(response)
            return Failure(grpc.StatusCode.UNAVAILABLE, "the server ended the stream")
        except grpc.RpcError as error:
            return Failure.of(error)
        finally:
            call.cancel()
