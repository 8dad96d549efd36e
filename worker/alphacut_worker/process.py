"""One worker process: a Celery worker that solves one part at a time, in its main thread.

It has no shutdown of its own. Every step is a transaction, so it may die at any moment, and
whoever started it hands its part back.
"""

import fcntl
import logging
import os
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from alphacut_store import Settings, Store, configure_logging
from alphacut_worker.broker import TASK, Broker

log = logging.getLogger(__name__)

# Loading the compiled solver takes a second or two. What takes longer is compiling it.
COMPILE_NOTICE_SECONDS = 6.0
# Past this, the process that compiles is taken to be stuck, and each other one compiles for itself.
COMPILE_WAIT_SECONDS = 180.0
_LOCK_RETRY_SECONDS = 0.05


def worker_name(pid: int) -> str:
    return f"{socket.gethostname()}:{pid}"


def main() -> None:
    settings = Settings.from_environment()
    configure_logging(settings)
    # Before the first claim, so that compiling costs no job its lease or its time limit.
    _load_solver()

    from alphacut_worker.runner import Runner

    broker, name = Broker(settings), worker_name(os.getpid())
    runner = Runner(Store(settings, durable=False), broker, name)

    @broker.app.task(name=TASK)
    def take_part() -> None:
        runner.take_part()

    runner.keeper.start()
    log.info("worker ready", extra={"worker": name})
    # A solo worker takes no message while it solves, so none waits behind a busy worker.
    worker = broker.app.WorkController(
        hostname=name,
        pool_cls="solo",
        concurrency=1,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    sys.exit(worker.exitcode)


def _load_solver() -> None:
    """The first process of an installation compiles the solver. The others wait, and load its work."""
    from alphacut import engine

    message = "compiling the solver: up to a minute, on the first start only. Jobs wait in the queue"
    notice = threading.Timer(COMPILE_NOTICE_SECONDS, log.info, [message])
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
