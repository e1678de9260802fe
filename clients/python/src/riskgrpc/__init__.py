"""The Python client of RiskGrpc. Start with `Client`.

A loss is positive and a profit negative. An undefined value is None, never 0.
"""

from ._book_writer import BookWriter
from ._client import Client
from ._errors import (
    AccessError,
    InputError,
    LimitError,
    NotFoundError,
    OutcomeUnknownError,
    RejectedError,
    RiskError,
    UnavailableError,
)
from ._producer import Producer
from ._results import (
    Breakdown,
    Estimate,
    FeedReport,
    LimitCheck,
    LimitEvent,
    LimitStatus,
    Part,
    Receipt,
    Report,
    Rolling,
    WhatIf,
)

__all__ = [
    "AccessError",
    "BookWriter",
    "Breakdown",
    "Client",
    "Estimate",
    "FeedReport",
    "InputError",
    "LimitCheck",
    "LimitError",
    "LimitEvent",
    "LimitStatus",
    "NotFoundError",
    "OutcomeUnknownError",
    "Part",
    "Producer",
    "Receipt",
    "RejectedError",
    "Report",
    "RiskError",
    "Rolling",
    "UnavailableError",
    "WhatIf",
]
