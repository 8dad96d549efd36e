import json
import os
import subprocess
import uuid
from pathlib import Path

import psutil
import pytest

from tests.support import shapes
from tests.support.stack import ALPHACUT


@pytest.fixture
def remote(run, service, monkeypatch):
    monkeypatch.setenv("ALPHACUT_URL", service.url)
    return run


def test_a_job_reads_exactly_as_a_local_solve_does(remote):
    rule = "--rule 'costs +-10%'"
    submitted = remote(f"submit shop.json {rule}")
    assert "2 costs" in submitted.stderr
    questions = "--alpha 0.5 --membership 33 --plans upper --decision werners --drivers 0.5 --assess doors=10"
    for flags in ("", questions):
        local = remote(f"solve shop.json {rule} {flags}").stdout
        assert remote(f"result {submitted.stdout} {flags}").stdout == local


def test_submit_waits_when_asked_something(remote):
    assert json.loads(remote("submit shop.json --wait --json").stdout)["support"] == pytest.approx([30, 36])
    remote("submit - --plot shop.svg --export shop.csv", stdin=json.dumps(shapes.BREAK))
    assert "<svg" in Path("shop.svg").read_text() and "threshold" in Path("shop.csv").read_text("utf-8")


def test_status_shows_parts_and_lists_by_label(remote, service):
    tag = f"run={uuid.uuid4().hex}"
    job = json.loads(remote(f"submit shop.json --json --subintervals 2 --label {tag}").stdout)["id"]
    worker = service.ended(job).parts[0].worker
    shown = " ".join(remote(f"status {job}").stdout.split())
    assert "status succeeded" in shown and f"1 to 0.5 succeeded {worker} 1" in shown
    assert [line.split()[0] for line in remote(f"status --label {tag}").stdout.splitlines()] == ["id", job]
    assert "had already succeeded" in remote(f"cancel {job}").stdout


def test_a_cancelled_job_has_no_result(remote, service):
    solvers = service.solvers()
    for solver in solvers:
        solver.suspend()
    try:
        job = remote("submit shop.json").stdout.strip()
        assert "goes on" in remote(f"result {job} --timeout 0.01", 1).stderr
        assert "is cancelled" in remote(f"cancel {job}").stdout
    finally:
        for solver in solvers:
            solver.resume()
    assert "was cancelled" in remote(f"result {job}", 1).stderr


def test_refusals_and_failures_exit_with_their_reason(remote):
    assert "no job" in remote("status nothing", 1).stderr
    assert "constraints" in remote("submit -", 1, '{"sense": "max", "objective": {"x": 1}}').stderr
    failed = remote("submit - --wait --time-limit 1e-6", 1, json.dumps(shapes.staircase(300)))
    assert "failed" in failed.stderr and "time" in failed.stderr


def test_the_demo_prints_the_papers_result_and_leaves_nothing_behind(tmp_path):
    mark = uuid.uuid4().hex
    untouched = tmp_path / "users.db"
    variables = os.environ | {
        "TMPDIR": str(tmp_path),
        "MARK": mark,
        "ALPHACUT_DATABASE_URL": f"sqlite:///{untouched}",
    }
    done = subprocess.run([ALPHACUT, "demo"], cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "(473*alpha**2 + 4591*alpha + 2726)/(36 - 6*alpha)" in done.stdout
    assert "Support: 75.7222 to 338.5" in done.stdout
    assert list(tmp_path.iterdir()) == []
    assert [
        each for each in psutil.process_iter(["environ"]) if (each.info["environ"] or {}).get("MARK") == mark
    ] == []
