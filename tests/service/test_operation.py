import signal
from contextlib import ExitStack

import psutil
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support.api import ApiAlone, accepted, connect, raw_reply, read_reply, refusal
from tests.support.models import MAKO
from tests.support.stack_servers import is_alive, kill, wait_for


def metrics(http):
    families = text_string_to_metric_families(http.get("/metrics").raise_for_status().text)
    samples = (sample for family in families for sample in family.samples)
    return {(sample.name, *sorted(sample.labels.values())): sample.value for sample in samples}


def test_health_and_readiness(http):
    assert http.get("/healthz").json()["status"] == http.get("/readyz").json()["status"] == "ok"


def test_without_its_broker_the_api_is_not_ready_but_takes_jobs(own):
    assert "broker" in refusal(own.get("/readyz"), 503)["cause"]
    accepted(own.post("/v1/jobs", json=MAKO))
    assert metrics(own)["alphacut_broker_up",] == 0


def test_without_its_database_the_api_says_503_and_keeps_its_secrets(keyed, own):
    with keyed.database_away():
        for reply in (own.get("/readyz"), own.post("/v1/jobs", json=MAKO), own.get("/v1/jobs")):
            assert "database" in refusal(reply, 503)["cause"]
            assert str(keyed.folder) not in reply.text
        assert own.get("/healthz").status_code == 200
    assert own.get("/v1/jobs").json()["jobs"] == []


def test_a_finished_job_shows_in_the_metrics(http, mako):
    found = metrics(http)
    assert found["alphacut_jobs_ended_total", "succeeded"] >= 1
    assert found["alphacut_job_duration_seconds_count",] >= 1
    assert found["alphacut_workers",] == 2


def test_request_counts_add_up_over_processes_and_outlive_them(tmp_path):
    counted = ("alphacut_http_requests_total", "/v1/jobs", "202", "POST")
    with ApiAlone(tmp_path, api_processes=2) as stack:
        master = psutil.Process(stack.commands["api"].pid)
        wait_for(lambda: len(master.children()) == 2, "both processes")
        first, second = master.children()
        for resting in (first, second):  # so that each process takes three
            resting.suspend()
            for _ in range(3):
                accepted(stack.http.post("/v1/jobs", json=MAKO))
            resting.resume()
        kill([first, second])
        accepted(stack.http.post("/v1/jobs", json=MAKO))
        found = metrics(stack.http)
        assert found[counted] == found["alphacut_queue_depth",] == found["alphacut_jobs", "queued"] == 7
        assert found["alphacut_http_request_duration_seconds_count", "/v1/jobs", "POST"] == 7
        assert found["alphacut_oldest_wait_seconds",] > 0


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_stopping_the_master_answers_those_who_wait_and_leaves_nothing(tmp_path, stop):
    with ApiAlone(tmp_path, api_processes=1) as stack, ExitStack() as connections:
        path = accepted(stack.http.post("/v1/jobs", json=MAKO))["links"]["self"]
        waiting = connections.enter_context(connect(stack.url))
        waiting.sendall(f"GET {path}?wait=300 HTTP/1.1\r\n\r\n".encode())
        stack.http.get(path, params={"wait": 0.1})
        everything = stack.processes()
        stack.commands["api"].send_signal(stop)
        assert read_reply(waiting).json()["status"] == "queued"
        waiting.close()
        wait_for(lambda: not any(map(is_alive, everything)), "the processes to end")


def test_unknown_routes_and_methods_are_problem_documents(http):
    for path in ("/nowhere", "/v1/jobs/", "//v1//jobs", "/docs/index.html", "/assets/none.js", "/%00%ff"):
        refusal(http.get(f"{http.base_url}{path}"), 404)
    reply = http.put("/v1/jobs")
    refusal(reply, 405)
    assert {"GET", "POST"} <= set(reply.headers["Allow"].split(", "))


@pytest.mark.parametrize(
    ("request_bytes", "status"),
    [
        (b"hello\r\n\r\n", 400),
        (b"GET /" + b"a" * 10_000 + b" HTTP/1.1\r\n\r\n", 414),
        (b"GET / HTTP/1.1\r\nA: " + b"a" * 10_000 + b"\r\n\r\n", 431),
        (b"POST /v1/jobs HTTP/1.1\r\nContent-Length: -1\r\n\r\n", 400),
    ],
    ids=["not http", "long url", "long header", "negative length"],
)
def test_the_servers_own_errors_are_problem_documents(service, request_bytes, status):
    refusal(raw_reply(service.url, request_bytes), status)
