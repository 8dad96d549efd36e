"""Every test of the store runs on both databases."""

import pytest

from alphacut_store import Settings, Store


@pytest.fixture(params=["sqlite", "postgresql"])
def open_store(request, tmp_path):
    """Opens stores, with the given settings, on one database that starts without a schema."""
    url = request.getfixturevalue("postgres").new_database() if request.param == "postgresql" else None
    opened = []

    def open_store(**settings):
        opened.append(Store(Settings(database_url=url, data_dir=tmp_path / "data 100%?", **settings)))
        return opened[-1]

    yield open_store
    for store in opened:
        store.close()


@pytest.fixture
def store(open_store):
    store = open_store()
    store.migrate()
    return store
