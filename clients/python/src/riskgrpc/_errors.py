"""The exceptions. The class of each says whether anything was stored."""

from collections.abc import Mapping

from ._results import LimitCheck


class RiskError(Exception):
    """The base of this package's exceptions."""


class InputError(RiskError, ValueError):
    """An argument is invalid or ambiguous. Nothing was sent."""


class UnavailableError(RiskError):
    """No server answered in time. Nothing was stored, so the call can be made again."""


class OutcomeUnknownError(RiskError):
    """A write was sent, and no answer came. It may or may not be stored."""


class RejectedError(RiskError):
    """The server refused the request, and stored nothing of it."""

    code: str = ""
    """The gRPC status, such as "INVALID_ARGUMENT"."""

    feed: str | None = None
    """The feed or book at fault."""

    path: str | None = None
    """The position at fault."""

    stored: Mapping[str, int]
    """Empty, unless the call was sent in parts: then the number of values stored for each feed or position."""

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        self.stored = {}


class NotFoundError(RejectedError):
    """The feed, book, position or limit does not exist."""


class AccessError(RejectedError):
    """The API key is missing or unknown, or does not allow the call."""


class LimitError(RejectedError):
    """The gate refused the update."""

    limits: tuple[LimitCheck, ...] = ()
    """The first few limits that block it."""
