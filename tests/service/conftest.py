import pytest

from tests.support.api import ApiAlone, checked_client, solved
from tests.support.models import MAKO


@pytest.fixture(scope="session")
def http(service):
    with checked_client(service.url) as client:
        yield client


@pytest.fixture(scope="session")
def mako(http):
    """The path of a finished job of the paper's example."""
    return solved(http, MAKO)


@pytest.fixture(scope="session")
def keyed(tmp_path_factory):
    """An API with keys and low limits, whose jobs stay queued."""
    settings = {"max_queued_jobs": 3, "max_variables": 10, "max_page_size": 2, "max_wait_seconds": 55}
    with ApiAlone(tmp_path_factory.mktemp("keyed"), log_level="debug", **settings) as stack:
        stack.store.keys.create("first")
        yield stack


@pytest.fixture
def key(keyed):
    """A new key, which has no jobs yet."""
    return keyed.store.keys.create("test")[1]


@pytest.fixture
def own(keyed, key):
    with checked_client(keyed.url, key) as client:
        yield client
