"""The one object through which a process reaches the database."""

from typing import Self

from sqlalchemy import select

from alphacut_store.database import Database
from alphacut_store.figures import Figures, read_figures
from alphacut_store.jobs import Jobs
from alphacut_store.keys import Keys
from alphacut_store.leases import Leases
from alphacut_store.recovery import Recovery
from alphacut_store.results import Results
from alphacut_store.settings import Settings
from alphacut_store.tables import jobs


class Store:
    """Connects when first used, and threads may share it. Open it after a fork, or close it before.

    Every call may raise StoreUnavailableError. No call leaves half of a change behind.
    """

    def __init__(self, settings: Settings, *, durable: bool = True) -> None:
        self.settings = settings
        self.database = Database(settings, durable=durable)
        self.jobs = Jobs(self.database)
        self.results = Results(self.database)
        self.keys = Keys(self.database)
        self.leases = Leases(self.database, settings)
        self.recovery = Recovery(self.database, settings)

    def migrate(self) -> None:
        """Creates or upgrades the schema. Processes that start together take turns."""
        from alphacut_store.schema import upgrade

        upgrade(self.database)

    def ping(self) -> None:
        with self.database.read() as connection:
            connection.execute(select(jobs.c.number).limit(1))

    def figures(self) -> Figures:
        return read_figures(self.database)

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
