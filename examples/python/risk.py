"""Pushes the losses on standard input to a feed, each exactly once, or watches a feed's risk."""

import argparse
import os
import queue
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, cast

import grpc
from riskgrpc.v1 import risk_pb2 as risk
from riskgrpc.v1.risk_pb2_grpc import RiskServiceStub

MEASURES = ["var(0.99)", "es(0.975)"]
# Pings notice a server that died without closing the connection.
OPTIONS = [("grpc.keepalive_time_ms", 30_000), ("grpc.max_reconnect_backoff_ms", 5_000)]
KEY = os.environ.get("RISKGRPC_KEY")
METADATA = [("authorization", f"Bearer {KEY}")] if KEY else []


class RiskService(Protocol):
    """The calls used here. The generated messages have types, but the generated stub has none."""

    Push: Callable[..., Iterator[risk.PushResponse]]
    Watch: Callable[..., Iterator[risk.WatchResponse]]


def push(stub: RiskService, feed: str, losses: Iterable[float]) -> None:
    # The producer's name and offset let the server recognise a batch that it has already stored.
    batch = risk.Batch(feed=feed, producer=str(uuid.uuid4()), offset=0)
    requests: queue.SimpleQueue[risk.PushRequest | None] = queue.SimpleQueue()
    responses: Iterator[risk.PushResponse] | None = None
    for loss in losses:
        batch.losses[:] = [loss]
        while True:
            try:
                if responses is None:
                    requests.put(None)  # Ends the old stream's sender.
                    requests = queue.SimpleQueue()
                    responses = stub.Push(iter(requests.get, None), metadata=METADATA, wait_for_ready=True)
                requests.put(risk.PushRequest(batches=[batch], query=risk.Query(measures=MEASURES)))
                response = next(responses)
                if response.rejection.code != grpc.StatusCode.UNAVAILABLE.value[0]:
                    break
                pause(response.rejection.message)
            except grpc.RpcError as error:
                # The batch may or may not be stored. Sending it again at the same offset is safe either way.
                survive(error)
                responses = None

        if not response.HasField("rejection"):
            batch.offset += len(batch.losses)
            batch.feed_id = response.report.feeds[0].feed_id
            show(response.report, " (already stored)" if response.duplicate else "")
        elif response.rejection.code == grpc.StatusCode.INVALID_ARGUMENT.value[0]:
            # Nothing was stored, so the offset stays, and the stream goes on.
            print(f"rejected: {response.rejection.message}", file=sys.stderr)
        else:
            sys.exit(response.rejection.message)
    requests.put(None)


def watch(stub: RiskService, feed: str) -> None:
    request = risk.WatchRequest(query=risk.Query(feeds=[feed], measures=MEASURES))
    while True:
        try:
            for response in stub.Watch(request, metadata=METADATA, wait_for_ready=True):
                show(response.report)  # A heartbeat has no report, so it shows nothing.
        except grpc.RpcError as error:
            survive(error)


def survive(error: grpc.RpcError) -> None:
    # A proxy that resets the stream, as nginx does for its size, shows as INTERNAL or CANCELLED.
    was_reset = "RST_STREAM" in (error.details() or "")
    if error.code() != grpc.StatusCode.UNAVAILABLE and not was_reset:
        sys.exit(error.details())
    pause(error.details())


def pause(reason: str | None) -> None:
    print(f"trying again: {reason}", file=sys.stderr)
    time.sleep(0.5)


def show(report: risk.Report, remark: str = "") -> None:
    for feed in report.feeds:
        values = (f"{e.measure}={f'{e.value:g}' if e.HasField('value') else e.note}" for e in feed.estimates)
        print(f"{feed.feed} total={feed.total} {' '.join(values)}{remark}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=["push", "watch"])
    parser.add_argument("address", help="such as 127.0.0.1:50051")
    parser.add_argument("feed")
    args = parser.parse_args()
    with grpc.insecure_channel(args.address, OPTIONS) as channel:
        service = cast(RiskService, RiskServiceStub(channel))
        if args.command == "push":
            push(service, args.feed, (float(line) for line in sys.stdin if line.strip()))
        else:
            watch(service, args.feed)
