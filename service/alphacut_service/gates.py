"""Bounds on how much costly work one process does at once."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from alphacut_service.errors import Refusal

QUEUE_LENGTH = 32  # requests in line at one gate: each holds a thread, which light requests need too
QUEUE_SECONDS = 20.0  # less than the client's timeout, so that the caller hears why


class Gate:
    """Lets a few requests work at once and a few more wait in line. The rest get 429."""

    def __init__(self, work: str, width: int) -> None:
        self._work = work
        self._working = threading.BoundedSemaphore(width)
        self._present = threading.BoundedSemaphore(width + QUEUE_LENGTH)

    @contextmanager
    def passed(self) -> Iterator[None]:
        with self._holding(self._present, 0), self._holding(self._working, QUEUE_SECONDS):
            yield

    @contextmanager
    def _holding(self, semaphore: threading.BoundedSemaphore, seconds: float) -> Iterator[None]:
        if not semaphore.acquire(timeout=seconds):
            cause = f"The service is busy with other {self._work}."
            raise Refusal(429, "", cause, "Try again after the time in Retry-After.")
        try:
            yield
        finally:
            semaphore.release()
