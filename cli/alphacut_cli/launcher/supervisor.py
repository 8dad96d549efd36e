"""Keeps a set of processes running until a signal says to stop."""

import logging
import signal
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from alphacut_cli.launcher.children import Child, describe_end

log = logging.getLogger(__name__)

LOOK_SECONDS = 0.05
# A process that dies sooner than this after its start is restarted with a growing pause.
STABLE_SECONDS = 5.0
FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS = 0.1, 10.0
# Within the ten seconds that `docker stop` allows.
STOP_GRACE_SECONDS = 6.0


@dataclass
class Role:
    """`on_end` gets the process id, and how the process died unless it was asked to stop."""

    name: str
    command: Sequence[str]
    on_end: Callable[[int, str | None], None] = lambda pid, fault: None
    child: Child | None = None
    started_at: float = 0.0
    restart_at: float = 0.0
    pause: float = 0.0
    deaths: int = 0


class Supervisor:
    def __init__(self, environment: Mapping[str, str]) -> None:
        self.stopping = False
        self._environment = environment
        self._roles: list[Role] = []

    def __enter__(self) -> Self:
        signal.signal(signal.SIGTERM, self._note_signal)
        signal.signal(signal.SIGINT, self._note_signal)
        if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # nohup ignores it
            signal.signal(signal.SIGHUP, self._note_signal)
        return self

    def __exit__(self, *_: object) -> None:
        """Stops the roles, the last one first, since the later ones need the earlier ones."""
        give_up_at = time.monotonic() + STOP_GRACE_SECONDS
        for name in reversed(dict.fromkeys(role.name for role in self._roles)):
            running = [(role, role.child) for role in self._roles if role.name == name and role.child]
            for _role, child in running:
                child.ask_to_stop()
            for role, child in running:
                child.finish(max(give_up_at - time.monotonic(), 0))
                role.on_end(child.pid, None)

    def add(self, role: Role) -> Role:
        self._roles.append(role)
        self._start(role)
        return role

    def remove(self, role: Role) -> None:
        self._roles.remove(role)
        if role.child:
            role.child.finish()

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        """Restarts whatever dies. Returns when `until` holds or a signal has come."""
        while not self.stopping and not until():
            for role in self._roles:
                if role.child and role.child.has_ended() and not self.stopping:
                    self._bury(role, role.child)
                if role.child is None and time.monotonic() >= role.restart_at:
                    self._start(role)
            time.sleep(LOOK_SECONDS)

    def _start(self, role: Role) -> None:
        role.child, role.started_at = Child(role.command, self._environment), time.monotonic()
        log.debug("process started", extra={"role": role.name, "child": role.child.pid})

    def _bury(self, role: Role, child: Child) -> None:
        return_code, now = child.finish(), time.monotonic()
        end = describe_end(return_code)
        log.warning("process will be restarted", extra={"role": role.name, "child": child.pid, "reason": end})
        role.on_end(child.pid, None if return_code == -signal.SIGTERM else end)
        if now - role.started_at < STABLE_SECONDS:
            role.pause = min(max(2 * role.pause, FIRST_PAUSE_SECONDS), LONGEST_PAUSE_SECONDS)
        else:
            role.pause = 0.0
        role.child, role.restart_at, role.deaths = None, now + role.pause, role.deaths + 1

    def _note_signal(self, *_: object) -> None:
        self.stopping = True
