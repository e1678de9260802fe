"""Compares the package's throughput with that of the generated stubs, on simulated losses.

Usage: python throughput.py ADDRESS    It creates and deletes feeds under "throughput/" there.
"""

import statistics
import sys
import time
import uuid
from collections.abc import Callable, Sequence
from typing import Any

import grpc
import numpy

import riskgrpc
from riskgrpc.v1 import risk_pb2 as pb
from riskgrpc.v1 import risk_pb2_grpc

ROUNDS = 7
MEASURES = ["es(0.975)"]


def with_package(client: riskgrpc.Client, feed: str, batches: Sequence[Any]) -> None:
    with client.producer(MEASURES) as producer:
        for losses in batches:
            producer.enqueue(feed, losses=losses)


def with_stubs(stub: Any, feed: str, batches: Sequence[Any]) -> None:
    """Pipelined and numbered too, but it checks no input, keeps nothing to send again, and builds no results."""
    producer = str(uuid.uuid4())
    requests = (
        pb.PushRequest(
            batches=[pb.Batch(feed=feed, producer=producer, offset=row * len(losses), losses=losses.tolist())],
            query=None if row else pb.Query(measures=MEASURES),
        )
        for row, losses in enumerate(batches)
    )
    for response in stub.Push(requests):
        assert response.HasField("report"), response


def rate(client: riskgrpc.Client, push: Callable[[Any, str, Any], None], through: object, batches: Any) -> float:
    feed = f"throughput/{uuid.uuid4()}"
    client.create_feed(feed, window_count=10_000)
    start = time.perf_counter()
    push(through, feed, batches)
    seconds = time.perf_counter() - start
    assert client.evaluate(feed)[feed].total == batches.size
    client.call("DeleteFeed", name=feed)
    return batches.size / seconds


def main(address: str) -> None:
    losses = numpy.random.default_rng(1).normal(size=1_000_000)
    with riskgrpc.Client(address) as client, grpc.insecure_channel(address) as channel:
        stub = risk_pb2_grpc.RiskServiceStub(channel)
        for batches in (losses.reshape(-1, 1000), losses[:3000].reshape(-1, 1)):
            rounds = [
                (rate(client, with_package, client, batches), rate(client, with_stubs, stub, batches))
                for _ in range(1 + ROUNDS)
            ][1:]
            ratios = [ours / theirs for ours, theirs in rounds]
            print(
                f"batches of {batches.shape[1]}: {statistics.median(ours for ours, _ in rounds):,.0f} losses/s, "
                f"{statistics.median(ratios):.2f} times the stubs' ({min(ratios):.2f} to {max(ratios):.2f})"
            )


if __name__ == "__main__":
    main(sys.argv[1])
