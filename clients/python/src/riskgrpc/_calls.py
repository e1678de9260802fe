"""Unary calls and the server's streams, repeated through an outage where that is safe."""

from collections.abc import Generator, Iterator
from typing import TypeVar

import grpc
from google.protobuf.descriptor_pb2 import FileDescriptorProto
from google.protobuf.message import Message

from . import _responses
from ._errors import InputError, OutcomeUnknownError, UnavailableError
from ._outage import PROXY_HINT, SERVICE, Failure, Retry
from ._servers import Server, Servers
from .v1 import risk_pb2 as pb

M = TypeVar("M", bound=Message)

READS = frozenset(
    "Backtest Breakdown DescribeMeasures Evaluate Explain GetBook GetFeed GetProducer GetSnapshot ListAmendments "
    "ListAudit ListBooks ListFeeds ListLimits ListPositions ListProducers ListSnapshots WhatIf".split()
)
IDEMPOTENT_WRITES = frozenset(
    "Amend CreateBook CreateFeed ForgetProducer RollBook SetLimit StageScenarios TakeSnapshot UpdateBook "
    "UpdateFeed".split()
)

_METHODS = FileDescriptorProto.FromString(pb.DESCRIPTOR.serialized_pb).service[0].method


def message_types(method: str, *, is_stream: bool) -> tuple[type[Message], type[Message]]:
    """The request and the response of a method that takes one request."""
    offered = [m.name for m in _METHODS if not m.client_streaming and m.server_streaming == is_stream]
    if method not in offered:
        raise InputError(f"{method!r} is not one of {', '.join(sorted(offered))}")
    return getattr(pb, f"{method}Request"), getattr(pb, f"{method}Response")


def unary(servers: Servers, request: Message, response: type[M]) -> M:
    method = _method_of(request)
    is_write = method not in READS
    retry = Retry(servers)
    may_be_stored = False
    try:
        while True:
            server = retry.connect(verify=is_write)
            try:
                call = server.channel.unary_unary(SERVICE + method)
                return response.FromString(call(request.SerializeToString(), metadata=servers.metadata))
            except grpc.RpcError as error:
                failure = Failure.of(error)
            if failure.is_too_large_for_proxy and not may_be_stored:
                raise _responses.refusal("RESOURCE_EXHAUSTED", f"a proxy refused the request as too large{PROXY_HINT}")
            if failure.is_refusal or not (is_write or failure.is_outage):
                raise failure.error()
            if is_write and not (failure.is_outage and method in IDEMPOTENT_WRITES):
                raise _unknown(method, failure.reason)
            may_be_stored = is_write
            retry.pause(failure)
    except UnavailableError as error:
        if may_be_stored:
            raise _unknown(method, str(error)) from None
        raise


def stream(servers: Servers, request: Message, response: type[M]) -> Iterator[M]:
    """Is opened again after an outage only until its first message, since it would then start over."""
    retry = Retry(servers)
    while True:
        server = retry.connect()
        count, failure = yield from _read(servers, server, request, response, retry)
        if failure is None:
            return
        if count > 0:
            servers.check_usable()
            raise UnavailableError(f"lost the server at {server.address}: {failure.reason}")
        retry.pause(failure)


def subscription(servers: Servers, request: Message, response: type[M]) -> Iterator[M]:
    """Never ends: it is opened again after every outage."""
    retry = Retry(servers, is_stream=True)
    while True:
        _, failure = yield from _read(servers, retry.connect(), request, response, retry)
        retry.pause(failure or Failure(grpc.StatusCode.UNAVAILABLE, "the server ended the stream"))


def _read(
    servers: Servers, server: Server, request: Message, response: type[M], retry: Retry
) -> Generator[M, None, tuple[int, Failure | None]]:
    """Returns the number of messages, and the outage that ended them, if one did."""
    method = server.channel.unary_stream(SERVICE + _method_of(request))
    call = method(request.SerializeToString(), metadata=servers.metadata)
    count = 0
    try:
        for count, message in enumerate(call, 1):
            retry.succeeded()
            yield response.FromString(message)
        return count, None
    except grpc.RpcError as error:
        failure = Failure.of(error)
        if not failure.is_outage:
            raise failure.error() from None
        return count, failure
    finally:
        call.cancel()


def _method_of(request: Message) -> str:
    return type(request).__name__.removesuffix("Request")


def _unknown(method: str, reason: str) -> OutcomeUnknownError:
    return OutcomeUnknownError(f"{method} may or may not have taken effect: {reason}")
