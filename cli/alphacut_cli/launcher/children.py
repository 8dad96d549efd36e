"""Child processes that cannot outlive the launcher, however it ends."""

import os
import signal
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress


def start_guard(command: str, *arguments: str) -> subprocess.Popen[bytes]:
    """A shell, in a process group of its own, that runs `command` when this process has ended.

    It reads from a pipe that only this process holds, and the system closes that even after SIGKILL.
    """
    script = f"trap '' HUP INT TERM; read line; {command}"
    return subprocess.Popen(
        ["/bin/sh", "-c", script, "alphacut-guard", *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        process_group=0,
    )


class Child:
    """A process, with all that it starts, in the group of a guard that kills the group.

    Ctrl-C does not reach that group, so the launcher can stop its children in order.
    """

    def __init__(self, command: Sequence[str], environment: Mapping[str, str]) -> None:
        self._guard = start_guard("kill -s KILL 0")
        self._process = subprocess.Popen(
            command, env=environment, stdin=subprocess.DEVNULL, process_group=self._guard.pid
        )
        self.pid = self._process.pid

    def has_ended(self) -> bool:
        return self._process.poll() is not None or self._guard.poll() is not None

    def ask_to_stop(self) -> None:
        self._process.terminate()
        self._process.send_signal(signal.SIGCONT)

    def finish(self, grace_seconds: float = 0.0) -> int:
        """Kills what is left of the group after the grace, and gives the process's return code."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(grace_seconds)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._guard.pid, signal.SIGKILL)
        self._guard.communicate()
        return self._process.wait()


def describe_end(return_code: int) -> str:
    if return_code >= 0:
        return f"ended with status {return_code}"
    with suppress(ValueError):
        return f"was killed by {signal.Signals(-return_code).name}"
    return f"was killed by signal {-return_code}"
