"""Connections and transactions, and all that differs between SQLite and PostgreSQL."""

import os
import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import (
    URL,
    Connection,
    Double,
    Engine,
    QueuePool,
    create_engine,
    event,
    exc,
    func,
    make_url,
    select,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from alphacut_store.errors import SettingsError, StoreUnavailableError
from alphacut_store.settings import Settings

SQLITE_FILE = "alphacut.sqlite3"
# Longer than writing the largest result takes, shorter than a client waits for its reply.
LOCK_WAIT_SECONDS = 10
CONNECT_SECONDS = 3
# A process that freezes inside a transaction loses its locks after this long.
STALLED_TRANSACTION_SECONDS = 30
# SQLite's log file is cut back to this size after a large result has passed through it.
LOG_FILE_BYTES = 64 * 2**20
_WITHOUT_WAITING = "PRAGMA synchronous = NORMAL; PRAGMA wal_autocheckpoint = 0"


class _Now(FunctionElement[float]):
    type = Double()
    inherit_cache = True


@compiles(_Now, "sqlite")
def _now_on_sqlite(*_: Any, **__: Any) -> str:
    return "epoch_now()"


@compiles(_Now, "postgresql")
def _now_on_postgresql(*_: Any, **__: Any) -> str:
    return "date_part('epoch', statement_timestamp())"


NOW = _Now()


class Database:
    """Connects when first used. Threads may share it; close it before a fork.

    With `durable=False`, SQLite does not wait for the disk at each commit. A power cut may then undo
    the last commits, which suits workers: their work is simply done again. Nor does a commit move
    SQLite's log into its file, so such a process must call `checkpoint` now and then.
    """

    def __init__(self, settings: Settings, *, durable: bool = True) -> None:
        url = _read_url(settings)
        self.file = Path(url.database or "").absolute() if url.get_backend_name() == "sqlite" else None
        self.engine = _open_sqlite(self.file, durable) if self.file else _open_postgresql(url)
        self._writer = threading.Lock()

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A connection outside any transaction: each statement sees the latest commit."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except (exc.IntegrityError, exc.DataError):
            raise
        except (exc.DBAPIError, exc.TimeoutError) as error:
            # Only the driver's first line: SQLAlchemy's own text quotes the statement.
            reason = str(getattr(error, "orig", error)).strip().partition("\n")[0]
            raise StoreUnavailableError(f"The database is not available: {reason}") from error

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """A transaction, committed whole at the end of the block or not at all."""
        with self._turn_to_write(), self.read() as connection:
            # SQLite cannot wait for the write lock in a transaction that has already read.
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self.file else "BEGIN")
            yield connection
            connection.commit()

    @contextmanager
    def _turn_to_write(self) -> Iterator[None]:
        """Threads queue here, because SQLite would make them sleep and try again."""
        if not self.file:
            yield
            return
        if not self._writer.acquire(timeout=LOCK_WAIT_SECONDS):
            raise StoreUnavailableError("The database is not available: it is locked")
        try:
            yield
        finally:
            self._writer.release()

    def lock(self, connection: Connection, name: str) -> None:
        """Holds a named lock until the transaction ends. SQLite has one writer at a time anyway."""
        if not self.file:
            connection.execute(select(func.pg_advisory_xact_lock(zlib.crc32(f"alphacut {name}".encode()))))

    def checkpoint(self) -> None:
        """Moves SQLite's log into its file, as far as that makes nobody wait."""
        if self.file:
            with self.read() as connection:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(PASSIVE)").close()

    def create_file(self) -> None:
        """Makes an empty SQLite database that only its owner can read, unless there is one."""
        if self.file and not self.file.exists():
            try:
                self.file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                self.file.touch(mode=0o600)
            except OSError as error:
                raise StoreUnavailableError(f"Cannot create {self.file}: {error.strerror}") from error

    def close(self) -> None:
        self.engine.dispose()


def _read_url(settings: Settings) -> URL:
    if settings.database_url is None:
        return URL.create("sqlite", database=str(settings.data_dir / SQLITE_FILE))
    try:
        url = make_url(settings.database_url)
    except (exc.ArgumentError, ValueError):
        url = None
    if url is None or (url.get_backend_name() == "sqlite" and url.database in (None, "", ":memory:")):
        raise SettingsError(
            "ALPHACUT_DATABASE_URL names no database. "
            "Write postgresql://user:password@host/database or sqlite:////path/to/file."
        )
    return url


def _open_sqlite(file: Path, durable: bool) -> Engine:
    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(
            f"{file.as_uri()}?mode=rw",
            uri=True,
            timeout=LOCK_WAIT_SECONDS,
            isolation_level=None,
            check_same_thread=False,
        )
        connection.create_function("epoch_now", 0, time.time)
        connection.executescript(
            f"PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = {LOG_FILE_BYTES};"
            + ("PRAGMA synchronous = FULL" if durable else _WITHOUT_WAITING)
        )
        return connection

    engine = create_engine(
        "sqlite://",
        creator=connect,
        poolclass=QueuePool,
        pool_timeout=LOCK_WAIT_SECONDS,
        pool_use_lifo=True,
        hide_parameters=True,
    )

    @event.listens_for(engine, "checkout")
    def require_same_file(_: Any, record: Any, __: Any) -> None:
        # An open connection would go on accepting jobs into a file that has been removed.
        try:
            inode = os.stat(file).st_ino
        except OSError:
            inode = None
        if record.info.setdefault("inode", inode) != inode:
            raise exc.DisconnectionError

    return engine


def _open_postgresql(url: URL) -> Engine:
    # With these, a server that has vanished from the network is noticed in seconds.
    defaults = {
        "connect_timeout": CONNECT_SECONDS,
        "keepalives_idle": LOCK_WAIT_SECONDS,
        "keepalives_interval": CONNECT_SECONDS,
        "tcp_user_timeout": 1000 * LOCK_WAIT_SECONDS,
        "application_name": "alphacut",
    }
    engine = create_engine(
        url.set(drivername="postgresql+psycopg"),
        connect_args={key: value for key, value in defaults.items() if key not in url.query},
        isolation_level="AUTOCOMMIT",
        pool_pre_ping=True,
        pool_timeout=LOCK_WAIT_SECONDS,
        pool_use_lifo=True,
        hide_parameters=True,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: Any) -> None:
        connection.execute(
            f"SET idle_in_transaction_session_timeout = '{STALLED_TRANSACTION_SECONDS}s';"
            f"SET lock_timeout = '{LOCK_WAIT_SECONDS}s';"
            "SET default_transaction_isolation = 'read committed'"
        )
        connection.commit()

    return engine
