"""Trying a call again."""

import random
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from ._errors import ResourceExhausted, Unavailable

_T = TypeVar("_T")

_FIRST_PAUSE = 0.15
_LONGEST_PAUSE = 5.0

# Jitter must neither follow nor disturb the application's seeded generator.
_RANDOM = random.SystemRandom()


def retry(
    attempt: Callable[[float | None], _T],
    max_attempts: int,
    timeout: float | None,
    stop: threading.Event,
) -> _T:
    """Calls `attempt` with the seconds that remain, again while the server is full or unavailable.

    Pauses double, or are what the server asks for; `stop` cuts them short. Raises the last error
    when the attempts, or the time for one more, run out.
    """
    deadline = None if timeout is None else time.monotonic() + timeout

    def remaining() -> float | None:
        return None if deadline is None else deadline - time.monotonic()

    backoff = _FIRST_PAUSE
    for _ in range(max_attempts - 1):
        try:
            return attempt(remaining())
        except (ResourceExhausted, Unavailable) as error:
            # Callers who were refused together should not all come back together.
            pause = min(max(error.retry_delay, backoff), _LONGEST_PAUSE) * _RANDOM.uniform(1, 1.5)
            if deadline is not None and time.monotonic() + pause >= deadline:
                raise
        stop.wait(pause)
        backoff = min(2 * backoff, _LONGEST_PAUSE)
    return attempt(remaining())
