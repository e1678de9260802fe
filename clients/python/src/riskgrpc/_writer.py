"""What a producer and a book's writer offer alike."""

from typing import Any, Self

from ._delivery import Delivery


class Writer:
    def __init__(self, delivery: Delivery[Any]) -> None:
        self._delivery = delivery

    def flush(self, timeout: float | None = None) -> None:
        """Waits until every write is answered, and raises the first failure of `enqueue` since the last flush.

        After `timeout` seconds it raises TimeoutError, and the writes are still delivered.
        """
        self._delivery.flush(timeout)

    def close(self, timeout: float | None = None) -> None:
        """Flushes, and ends the stream. A write that is unanswered after `timeout` seconds fails."""
        self._delivery.close(timeout)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self.close()
        else:
            self._delivery.abandon()
