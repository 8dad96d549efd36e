"""Loads the compiled solver, so that of all the processes that start together only one compiles it."""

import fcntl
import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger(__name__)

# Loading the compiled solver takes a second or two. What takes longer is compiling it.
COMPILE_NOTICE_SECONDS = 6.0
# Past this, the process that compiles is taken to be stuck, and each other one compiles for itself.
COMPILE_WAIT_SECONDS = 180.0
_LOCK_RETRY_SECONDS = 0.05


def load_solver() -> None:
    """The first process of an installation compiles the solver. The others wait, and load its work."""
    from alphacut import engine

    message = "compiling the solver: up to a minute, on the first start only. Jobs wait in the queue"
    notice = threading.Timer(COMPILE_NOTICE_SECONDS, log.warning, [message])
    with _one_at_a_time(engine.__file__):
        notice.start()
        try:
            engine.warm_up()
        finally:
            notice.cancel()


@contextmanager
def _one_at_a_time(path: str) -> Iterator[None]:
    give_up_at = time.monotonic() + COMPILE_WAIT_SECONDS
    with open(path, "rb") as file:
        while time.monotonic() < give_up_at:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                time.sleep(_LOCK_RETRY_SECONDS)
            except OSError:
                break  # a file system without locks
        yield
