"""Stopping a job in the middle of a solve that would take minutes, and fairness to small jobs."""

import time

import pytest

from benchmarks.models import transport
from tests.support.models import MAKO
from tests.support.stack_faults import parts_that_are
from tests.support.stack_jobs import slow_problem
from tests.support.stack_servers import is_alive, wait_for


def occupy(stack, workers, **options):
    job_id = stack.submit(slow_problem(), subintervals=workers, **options)
    wait_for(lambda: len(parts_that_are("running", stack.job(job_id))) == workers, "the workers to be busy")
    return job_id


@pytest.mark.parametrize("way", ["cancel", "delete", "time_limit"])
def test_stopping_a_job_frees_its_workers(stack, way):
    solvers = stack.solvers()
    long = occupy(stack, 2, **({"time_limit": 1.5} if way == "time_limit" else {}))
    behind = stack.submit(MAKO)
    time.sleep(0.3)  # past the set-up and into the simplex
    if way == "cancel":
        assert stack.http.post(f"/v1/jobs/{long}/cancel").json()["status"] == "cancelled"
    elif way == "delete":
        assert stack.http.delete(f"/v1/jobs/{long}").is_success
    assert stack.ended(behind).status == "succeeded"
    assert all(map(is_alive, solvers))
    if way == "time_limit":
        assert stack.job(long).error["code"] == "time_limit"


def test_a_solve_that_outlasts_its_lease_keeps_it(stack):
    long = occupy(stack, 1)
    time.sleep(stack.settings.lease_seconds + 1)
    assert [(part.status, part.attempts) for part in stack.job(long).parts] == [("running", 1)]


def test_a_small_job_passes_a_big_one_on_the_one_free_worker(stack):
    occupy(stack, 1)
    big = stack.submit(transport(150, 300))
    wait_for(lambda: stack.job(big).status == "running", "the big job to start", every=0.005)
    small = stack.ended(stack.submit(MAKO))
    assert (small.status, len(small.parts)) == ("succeeded", 1)
    assert stack.ended(big).finished_at > small.finished_at
    assert len(stack.job(big).parts) > 1
