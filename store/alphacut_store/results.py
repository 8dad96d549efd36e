"""Reading what a job that has succeeded left behind."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from sqlalchemy import bindparam, select

from alphacut_store.database import Database
from alphacut_store.encoding import FORMAT_VERSION, decompress
from alphacut_store.errors import JobNotFoundError, NoResultError, SchemaError
from alphacut_store.jobs import find_job, read_input
from alphacut_store.tables import SUCCEEDED, records, results

if TYPE_CHECKING:
    from alphacut.results import Result

_OF_JOB = results.c.job_id == bindparam("job")
_HEAD = select(results.c.format_version, results.c.etag).where(_OF_JOB)
_DOCUMENT = select(results.c.document).where(_OF_JOB)
_RECORD = select(records.c.data).where(
    records.c.job_id == bindparam("job"), records.c.key == bindparam("name")
)


@dataclass(frozen=True)
class StoredResult:
    """The result's JSON document, gzipped, and a digest of it without quotes."""

    etag: str
    gzipped: bytes


class Results:
    """Each method raises JobNotFoundError, or NoResultError unless the job has succeeded."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def etag(self, job_id: str, owner: str | None = None) -> str:
        """Cheap: also the check that a cached result is still there and is the caller's."""
        with self._database.read() as connection:
            status = find_job(connection, job_id, owner).status
            if status != SUCCEEDED:
                raise NoResultError(status)
            head = connection.execute(_HEAD, {"job": job_id}).first()
        if head is None:
            raise JobNotFoundError
        if head.format_version > FORMAT_VERSION:
            raise SchemaError(
                f"The result has format version {head.format_version}, and this release reads up to "
                f"version {FORMAT_VERSION}. Upgrade Alphacut."
            )
        return head.etag

    def document(self, job_id: str, owner: str | None = None) -> StoredResult:
        etag = self.etag(job_id, owner)
        with self._database.read() as connection:
            gzipped = connection.scalar(_DOCUMENT, {"job": job_id})
        if gzipped is None:
            raise JobNotFoundError
        return StoredResult(etag, gzipped)

    def open(self, job_id: str, owner: str | None = None) -> "Result":
        """The result as an object that loads its plans when they are asked for. Worth caching."""
        from alphacut import engine

        self.etag(job_id, owner)
        return engine.open_result(*read_input(self._database, job_id), partial(self._record, job_id))

    def _record(self, job_id: str, key: str) -> bytes:
        with self._database.read() as connection:
            data = connection.scalar(_RECORD, {"job": job_id, "name": key})
        if data is None:
            raise JobNotFoundError
        return decompress(data)
