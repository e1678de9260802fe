"""The hash of a producer's samples, as GetProducerResponse.running_hash defines it."""

from array import array
from collections.abc import Iterable
from itertools import repeat

from ._samples import Samples

_MASK = 2**64 - 1
_UNIT_WEIGHT = 0x3FF0000000000000
_NO_TIME = 0x8000000000000000
_NO_BACKGROUND = 0x7FF8000000000000


def running_hash(samples: Samples) -> int:
    rows = zip(
        range(len(samples)),
        _bits(samples.losses),
        repeat(_UNIT_WEIGHT) if samples.weights is None else _bits(samples.weights),
        repeat(_NO_TIME) if samples.times is None else array("Q", samples.times.tobytes()),
        repeat(_NO_BACKGROUND) if samples.background is None else _bits(samples.background),
    )
    total = 0
    for words, state in zip(rows, samples.states or repeat("")):
        z = 0
        for word in (*words, *state.encode()):
            z = ((z ^ word) + 0x9E3779B97F4A7C15) & _MASK
            z = ((z ^ (z >> 30)) * 0xBF58476D1CE4E5B9) & _MASK
            z = ((z ^ (z >> 27)) * 0x94D049BB133111EB) & _MASK
            z ^= z >> 31
        total += z
    return total & _MASK


def _bits(numbers: Iterable[float]) -> Iterable[int]:
    # Adding 0.0 turns -0.0 into 0.0.
    return array("Q", array("d", (number + 0.0 for number in numbers)).tobytes())
