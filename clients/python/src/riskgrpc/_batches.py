"""Cuts samples into requests that a server, and a proxy before it, will accept."""

from collections.abc import Iterator, Mapping

from ._messages import set_packed
from ._samples import Samples
from .v1 import risk_pb2 as pb

PART_BYTES = 512 << 10
PART_FEEDS = 256


def in_parts(table: Mapping[str, Samples]) -> Iterator[pb.PushRequest]:
    """Each request has the next rows of a group of feeds. Only a group's last asks for measures."""
    feeds = list(table)
    for first in range(0, len(feeds), PART_FEEDS):
        group = {feed: table[feed] for feed in feeds[first:][:PART_FEEDS]}
        rows = max(map(len, group.values()))
        step = max(1, PART_BYTES // sum(map(_row_bytes, group.values())))
        if rows <= step:
            yield whole(group)
            continue
        for start in range(0, rows, step):
            request = whole({feed: samples.slice(start, start + step) for feed, samples in group.items()})
            request.skip_report = start + step < rows
            yield request


def whole(table: Mapping[str, Samples]) -> pb.PushRequest:
    request = pb.PushRequest()
    for feed, samples in table.items():
        batch = request.batches.add(feed=feed)
        set_packed(batch, "losses", samples.losses)
        set_packed(batch, "times_unix_nanos", samples.times)
        set_packed(batch, "weights", samples.weights)
        set_packed(batch, "background", samples.background)
        if samples.states:
            batch.states.extend(samples.states)
    return request


def _row_bytes(samples: Samples) -> int:
    longest_state = max(len(state.encode()) for state in set(samples.states)) if samples.states else 0
    return 8 * len(samples.columns()) + longest_state
