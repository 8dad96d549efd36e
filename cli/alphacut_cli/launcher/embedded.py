"""What `serve` brings of its own: a Valkey or Redis server, and sole use of its data folder."""

import fcntl
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from alphacut import AlphacutError
from alphacut_cli.launcher.children import start_guard

# A socket's path has about 100 bytes at most, and this one goes into a URL as it is.
_FIT_FOR_SOCKET = re.compile(r"[\w./-]{1,70}", re.ASCII)


@dataclass(frozen=True)
class Valkey:
    """A server without a network port, on a socket in a folder that only its owner can enter."""

    folder: Path

    @property
    def socket(self) -> Path:
        return self.folder / "broker"

    @property
    def log_file(self) -> Path:
        return self.folder / "log"

    @property
    def url(self) -> str:
        return f"redis+socket://{self.socket}"

    def command(self, program: Path) -> list[str]:
        settings = {
            "port": 0,
            "unixsocket": self.socket,
            "unixsocketperm": 600,
            "dir": self.folder,
            "save": "",
            "logfile": self.log_file,
            "loglevel": "warning",
        }
        return [str(program), *(word for key, v in settings.items() for word in (f"--{key}", str(v)))]


@contextmanager
def embedded_valkey() -> Iterator[Valkey]:
    """Prepares the server's folder, which is removed however this process ends."""
    parent = tempfile.gettempdir() if _FIT_FOR_SOCKET.fullmatch(tempfile.gettempdir()) else "/tmp"
    folder = tempfile.mkdtemp(prefix="alphacut-", dir=parent)
    guard = start_guard('rm -rf -- "$1"', folder)
    try:
        yield Valkey(Path(folder))
    finally:
        guard.communicate()


@contextmanager
def sole_use(database_file: Path) -> Iterator[None]:
    """Holds a lock beside the database. The system drops it when this process ends."""
    with open(f"{database_file}.lock", "a+") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.seek(0)
            raise AlphacutError(
                f"The data folder {database_file.parent} is in use by another `alphacut serve` "
                f"(process {lock.read().strip() or 'unknown'}). Stop that one, or choose another --data-dir."
            ) from None
        # Only for the message above, so a full disk need not stop the start.
        with suppress(OSError):
            lock.truncate(0)
            os.write(lock.fileno(), str(os.getpid()).encode())
        yield
