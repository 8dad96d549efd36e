"""Every fault is tried on both stacks. A stack serves all the tests, and is mended after each."""

import pytest

from tests.support.stack import Embedded, Separate
from tests.support.stack_faults import BUSY, BUSY_OPTIONS

# Short, so that the tests need not wait.
SETTINGS = {"slice_seconds": 0.05, "lease_seconds": 3, "max_attempts": 3, "api_processes": 1}


@pytest.fixture(scope="session", params=["embedded", "postgresql+redis"])
def running_stack(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    if request.param == "embedded":
        stack = Embedded(folder, 2, **SETTINGS)
    else:
        servers = request.getfixturevalue("postgres"), request.getfixturevalue("redis")
        stack = Separate(folder, 2, *servers, **SETTINGS)
    with stack:
        stack.undisturbed = stack.result(stack.submit(BUSY, **BUSY_OPTIONS))
        yield stack


@pytest.fixture
def stack(running_stack):
    running_stack.start()
    yield running_stack
    for job in running_stack.store.jobs.page(limit=100).jobs:
        running_stack.store.jobs.cancel(job.id)
