"""Tells an outage from a refusal, and takes one call or stream through it."""

import contextlib
import logging
import random
import re
import threading
import time
from dataclasses import dataclass
from typing import Any

import grpc

from . import _responses
from ._errors import RejectedError, RiskError, UnavailableError
from ._servers import Server, Servers
from .v1 import risk_pb2 as pb

SERVICE = "/riskgrpc.v1.RiskService/"
PROXY_HINT = " (in nginx, set client_max_body_size 0)"

log = logging.getLogger("riskgrpc")

_PROBE = pb.DescribeMeasuresRequest(measures=["mean"]).SerializeToString()
_FROM_TRANSPORT = re.compile(r"RST_STREAM|Stream removed|GOAWAY|Socket closed|http2 header with status: 5", re.I)
_OUTAGES = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED, grpc.StatusCode.DEADLINE_EXCEEDED)
_FAULTS = (grpc.StatusCode.INTERNAL, grpc.StatusCode.UNKNOWN, grpc.StatusCode.DATA_LOSS)


@dataclass(frozen=True)
class Failure:
    """Why a call or a stream ended."""

    code: grpc.StatusCode
    reason: str
    rejection: pb.Rejection | None = None

    @staticmethod
    def of(error: Any) -> "Failure":
        trailers: dict[str, Any] = dict(error.trailing_metadata() or ())
        rejection = trailers.get("riskgrpc-rejection-bin")
        return Failure(error.code(), error.details() or "", pb.Rejection.FromString(rejection) if rejection else None)

    @property
    def is_outage(self) -> bool:
        return self.code in _OUTAGES or (self.rejection is None and bool(_FROM_TRANSPORT.search(self.reason)))

    @property
    def is_too_large_for_proxy(self) -> bool:
        return self.rejection is None and self.reason.endswith("status: 413")

    @property
    def may_be_proxy_limit(self) -> bool:
        """nginx ends a stream for its size with a 413 or, once it has answered, a reset."""
        return self.is_too_large_for_proxy or self.reason.endswith("RST_STREAM with error code 2")

    @property
    def is_refusal(self) -> bool:
        """The server judged the request, and did not merely fail while handling it."""
        return not self.is_outage and self.code not in _FAULTS

    def error(self) -> RiskError:
        rejection = self.rejection or pb.Rejection(code=self.code.value[0], message=self.reason)
        return _responses.rejected(rejection) if self.is_refusal else RiskError(f"{self.code.name}: {self.reason}")


class Retry:
    """Chooses the next server and the pause, and decides when to give up."""

    def __init__(self, servers: Servers, *, is_stream: bool = False, stop: threading.Event | None = None) -> None:
        self._servers = servers
        self._server = servers.current
        self._is_stream = is_stream
        self._stop = stop or servers.closed
        self._failures = 0
        self._started = time.monotonic()
        self._was_logged = False

    def connect(self, *, verify: bool = False) -> Server:
        """Gives a server that has answered lately, or with `verify` just now.

        gRPC does not say whether a failed request left this process. So a write goes only after a harmless call has
        succeeded, and a wrong address or key is then known to have stored nothing.
        """
        while True:
            self._check_running()
            server = self._server
            if server.is_answering and not verify:
                return server
            try:
                self._probe(min(max(self._servers.connect_timeout, 3), 10))
            except grpc.RpcError as error:
                failure = Failure.of(error)
                if not failure.is_outage:
                    raise self._refusal(failure) from None
                self.pause(failure)
            else:
                server.is_answering = self._servers.have_answered = True
                return server

    def succeeded(self) -> None:
        self._failures = 0
        if self._was_logged:
            self._was_logged = False
            log.info("connected again, to %s", self._server.address)

    def pause(self, failure: Failure) -> None:
        """Waits until the next attempt is due, or raises UnavailableError once the time is up."""
        self._check_running()
        servers, failed = self._servers, self._server
        if self._failures == 0 and servers.have_answered:
            self._started = time.monotonic()
        self._failures += 1
        self._server = servers.move_on(failed)

        is_reconnecting = self._is_stream and servers.have_answered
        timeout = servers.reconnect_timeout if is_reconnecting else servers.connect_timeout
        left = self._started + timeout - time.monotonic()
        rounds, within_round = divmod(self._failures, len(servers.all))
        if left <= 0 and rounds > 0:
            raise UnavailableError(f"{failed.address} is unavailable: {failure.reason}{self._hint(failed)}") from None
        if is_reconnecting and not self._was_logged:
            self._was_logged = True
            log.warning("lost the server at %s (%s); trying again", failed.address, failure.reason)

        # Another replica is tried at once. Jitter keeps a crowd of clients from returning together.
        if within_round == 0:
            pause = min(0.05 * 1.6 ** min(rounds - 1, 16), 1) * random.SystemRandom().uniform(0.5, 1)
            self._wait(min(pause, left))

    def _wait(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        # Older gRPC attends to a connection only every five seconds, unless a call is waiting for it.
        with contextlib.suppress(grpc.RpcError):
            self._probe(seconds, wait_for_ready=True)
        self._stop.wait(end - time.monotonic())

    def _probe(self, timeout: float, *, wait_for_ready: bool = False) -> None:
        call = self._server.channel.unary_unary(SERVICE + "DescribeMeasures")
        call(_PROBE, timeout, self._servers.metadata, wait_for_ready=wait_for_ready)

    def _check_running(self) -> None:
        self._servers.check_usable()
        if self._stop.is_set():
            raise RiskError("the writer is closed")

    def _refusal(self, failure: Failure) -> RiskError:
        error = failure.error()
        if isinstance(error, RejectedError) and failure.code != grpc.StatusCode.UNIMPLEMENTED:
            return error
        return UnavailableError(f"{self._server.address} does not answer as a RiskGrpc server: {failure.reason}")

    def _hint(self, failed: Server) -> str:
        if self._servers.have_answered:
            return ""
        if failed.uses_tls:
            return "; is that its gRPC port, and are the certificates right?"
        return "; is that its gRPC port, and does it need https://?"
