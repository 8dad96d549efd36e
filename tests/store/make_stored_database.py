"""Writes the database of this release's format version, which every later release has to open.

python -m tests.store.make_stored_database
"""

import gzip
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from alphacut_store import Idempotency, Settings, Store
from alphacut_store.encoding import FORMAT_VERSION
from benchmarks.models import transport
from tests.support.models import MAKO, WIDE, example
from tests.support.stack_jobs import runner_without_broker, solve_all, submit

STORED = Path(__file__).with_name("stored")
IDEMPOTENCY = Idempotency("first post", "its fingerprint")


def fill(settings, folder):
    with Store(settings) as store:
        store.migrate()
        store.keys.revoke(store.keys.create("revoked")[0])
        submit(store, MAKO, labels={"case": "paper"}, idempotency=IDEMPOTENCY)
        submit(store, example("blend"), {"subintervals": 2}, labels={"case": "fuzzy matrix"})
        submit(store, {**example("product-mix"), "generator": "gaussian"}, labels={"case": "gaussian"})
        submit(store, WIDE, labels={"case": "wide"})
        submit(store, MAKO, {"time_limit": 1e-9}, labels={"case": "failed"})
        store.jobs.cancel(submit(store, labels={"case": "cancelled"}).id)
        solve_all(store, folder)

        # One slice is committed, and the next part holds the bases that were handed on.
        submit(store, transport(8, 20), labels={"case": "half done"})
        with Store(replace(settings, slice_seconds=1e-9)) as hasty:
            runner_without_broker(hasty, folder).take_part()
        submit(store, MAKO, labels={"case": "queued"})
        with store.database.read() as connection:
            connection.exec_driver_sql("VACUUM")
        return store.database.file


def main():
    target = STORED / f"format-{FORMAT_VERSION}.sqlite3.gz"
    if target.exists():
        sys.exit(f"{target} exists. It stands for users' databases, so it is never written again.")
    with tempfile.TemporaryDirectory() as folder:
        data = fill(Settings(data_dir=Path(folder)), folder).read_bytes()
    STORED.mkdir(exist_ok=True)
    target.write_bytes(gzip.compress(data, mtime=0))


if __name__ == "__main__":
    main()
