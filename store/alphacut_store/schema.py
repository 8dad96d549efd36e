"""Brings a database to this release's schema."""

import time

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from alphacut_store.database import LOCK_WAIT_SECONDS, Database
from alphacut_store.errors import SchemaError, StoreUnavailableError

_RETRY_SECONDS = 0.05


def upgrade(database: Database) -> None:
    """Runs the missing migrations in one transaction, under a lock."""
    config = Config()
    config.set_main_option("script_location", "alphacut_migrations:.")
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    if database.file:
        database.create_file()
        _use_write_ahead_log(database)
    with database.write() as connection:
        database.lock(connection, "migrate")
        current = MigrationContext.configure(connection).get_current_revision()
        if current is not None and current not in known:
            raise SchemaError(
                f"The database has schema version {current}, which this release does not know. "
                "Use the release that wrote it, or give Alphacut a database of its own."
            )
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


def _use_write_ahead_log(database: Database) -> None:
    """Lets readers and the writer work at once. SQLite does not wait for the lock that this needs."""
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while True:
        try:
            with database.read() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            return
        except StoreUnavailableError as error:
            if "locked" not in str(error) or time.monotonic() > deadline:
                raise
            time.sleep(_RETRY_SECONDS)
