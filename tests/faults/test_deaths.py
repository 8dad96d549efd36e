"""Processes that die or freeze under a running job."""

import json
import signal

from alphacut_store import Settings
from alphacut_worker import Broker
from tests.support.models import MAKO
from tests.support.stack import Embedded
from tests.support.stack_faults import (
    BUSY,
    BUSY_OPTIONS,
    assert_same_result,
    assert_unharmed,
    catch_in_the_middle,
    holder_of,
    parts_that_are,
    resume,
)
from tests.support.stack_jobs import slow_problem
from tests.support.stack_servers import family, is_alive, kill, wait_for


def events(stack, job_id):
    lines = [json.loads(line) for line in stack.log().splitlines() if line.startswith("{")]
    return [line for line in lines if line.get("job") == job_id]


def test_two_worker_processes_share_a_job_and_one_merges_it(stack):
    job_id = stack.submit(BUSY, **BUSY_OPTIONS)
    assert_same_result(stack.result(job_id), stack.undisturbed)
    parts = stack.http.get(f"/v1/jobs/{job_id}").json()["parts"]
    assert {int(part["worker"].rpartition(":")[2]) for part in parts} == {s.pid for s in stack.solvers()}
    wait_for(lambda: "job succeeded" in str(events(stack, job_id)), "the log")
    assert [event["event"] for event in events(stack, job_id)].count("job succeeded") == 1


def test_a_killed_solving_child_is_replaced_and_its_part_taken_back(stack):
    caught = catch_in_the_middle(stack)
    kill([caught.holder])
    caught.resume()
    assert assert_unharmed(stack, caught).attempts == 2
    assert "its worker was killed by SIGKILL" in [event.get("reason") for event in events(stack, caught.id)]
    wait_for(lambda: len(stack.solvers()) == 2, "a new child")


def test_a_killed_worker_command_leaves_no_process_and_loses_no_part(stack):
    caught = catch_in_the_middle(stack)
    command = caught.holder.parent()
    its_processes = family(command.pid)
    command.kill()
    try:
        wait_for(lambda: not any(map(is_alive, its_processes)), "its children to end")
    finally:
        kill(its_processes)
    caught.resume()
    stack.start()
    assert assert_unharmed(stack, caught).attempts == 2


def test_sigterm_hands_work_back(stack):
    caught = catch_in_the_middle(stack)
    command = caught.holder.parent()
    (process,) = [process for process in stack.commands.values() if process.pid == command.pid]
    its_processes, retries = family(command.pid), stack.store.figures().retries
    resume(solver for solver in caught.stopped if solver not in its_processes)
    process.send_signal(signal.SIGTERM)
    assert process.wait() == 0
    assert not any(map(is_alive, its_processes))
    assert "part handed back" in [event["event"] for event in events(stack, caught.id)]
    stack.start()
    assert_unharmed(stack, caught)
    assert stack.store.figures().retries == retries


def test_a_broker_that_comes_back_empty_loses_no_job(stack):
    caught = catch_in_the_middle(stack)
    waiting = stack.submit(MAKO)
    stack.restart_broker()
    caught.resume()
    assert_unharmed(stack, caught)
    assert stack.ended(waiting).status == "succeeded"
    assert all(map(is_alive, caught.stopped))


def test_a_frozen_broker_holds_up_no_reply(stack):
    caught = catch_in_the_middle(stack)
    broker = stack.broker_process()
    broker.suspend()
    try:
        caught.resume()
        accepted = stack.submit(MAKO)
        assert stack.http.get("/readyz").status_code == 503
    finally:
        broker.resume()
    assert_unharmed(stack, caught)
    assert stack.ended(accepted).status == "succeeded"


def test_a_killed_api_takes_no_job_along(stack):
    caught = catch_in_the_middle(stack)
    just_accepted = stack.submit(MAKO)
    kill(stack.api_processes())
    caught.resume()
    assert stack.ended(just_accepted).status == "succeeded"
    stack.start()
    assert_unharmed(stack, caught)


def test_everything_killed_at_once_resumes(stack):
    caught = catch_in_the_middle(stack)
    just_accepted = stack.submit(MAKO)
    stack.kill_everything()
    if isinstance(stack, Embedded):
        # `serve` is alone on its folder, so it must not wait for a lease, however long.
        with stack.store.database.write() as connection:
            connection.exec_driver_sql("UPDATE parts SET due_at = due_at + 3600 WHERE status = 'running'")
    stack.start()
    assert assert_unharmed(stack, caught).attempts == 2
    assert stack.ended(just_accepted).status == "succeeded"


def test_messages_delivered_twice_solve_nothing_twice(stack):
    job_id = stack.submit(BUSY, **BUSY_OPTIONS)
    broker = Broker(Settings(broker_url=stack.broker_url))
    broker.announce(4 * BUSY_OPTIONS["subintervals"])
    assert_same_result(stack.result(job_id), stack.undisturbed)
    wait_for(lambda: broker.length() == 0, "every message to be delivered")
    broker.close()
    assert {part.attempts for part in stack.job(job_id).parts} == {1}


def test_a_worker_that_wakes_after_its_lease_has_gone_changes_nothing(stack):
    caught = catch_in_the_middle(stack)
    resume(solver for solver in caught.stopped if solver != caught.holder)
    try:
        taken_over = assert_unharmed(stack, caught)
        before = stack.job(caught.id), stack.store.results.etag(caught.id)
    finally:
        caught.resume()
    assert (taken_over.attempts, holder_of(taken_over) != caught.holder) == (2, True)
    wait_for(lambda: "part dropped" in str(events(stack, caught.id)), "the sleeper to give up")
    assert (stack.job(caught.id), stack.store.results.etag(caught.id)) == before


def test_a_part_that_keeps_killing_its_worker_fails_its_job_alone(stack):
    poison = stack.submit(slow_problem(), subintervals=1)
    others = []
    for attempt in range(1, stack.settings.max_attempts + 1):

        def running(attempt=attempt):
            return [part for part in parts_that_are("running", stack.job(poison)) if part.attempts == attempt]

        kill([holder_of(wait_for(running, "the next attempt")[0])])
        others.append(stack.submit(MAKO))
    job = stack.ended(poison)
    assert (job.status, job.error["code"]) == ("failed", "attempts")
    assert "failed 3 times, the last time because its worker was killed by SIGKILL" in job.error["message"]
    assert [stack.ended(other).status for other in others] == ["succeeded"] * 3
