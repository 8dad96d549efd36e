"""`serve`, `api`, `worker`, `migrate` and `keys`, as an operator meets them."""

import os
import signal
import socket
import stat
import subprocess
from pathlib import Path

import httpx
import pytest

from alphacut_cli.launcher.broker_programs import SERVER_NAMES
from alphacut_store import Settings, Store
from tests.support.models import MAKO
from tests.support.stack import ALPHACUT, START_SECONDS, environment
from tests.support.stack_servers import family, is_alive, kill, wait_for


def run(*arguments, **settings):
    command = [ALPHACUT, *map(str, arguments)]
    return subprocess.run(command, env=environment(**settings), capture_output=True, text=True, timeout=120)


def refusal(*arguments, **settings):
    ran = run(*arguments, **settings)
    assert ran.returncode != 0
    assert "Traceback" not in ran.stderr
    return ran.stderr


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL], ids=lambda ending: ending.name)
def test_serve_prints_its_url_and_leaves_nothing_behind(tmp_path, ending):
    # The broker's socket cannot lie in such a temporary folder, and a user's file must not be imported.
    awkward = tmp_path / ("a long, long name" * 7)
    awkward.mkdir()
    (awkward / "celery.py").write_text("raise SystemExit('the current folder is on the import path')")
    serve = subprocess.Popen(
        [ALPHACUT, "serve", "--port", "0", "--workers", "1"],
        env=environment() | {"TMPDIR": str(awkward), "CELERY_BROKER_URL": "memory://"},
        cwd=awkward,
        stdout=subprocess.PIPE,
        text=True,
        process_group=0,
    )
    processes = []
    try:
        url = serve.stdout.readline().removeprefix("Alphacut is serving at ").strip()
        with httpx.Client(base_url=url, trust_env=False, timeout=60) as http:
            job = f"/v1/jobs/{http.post('/v1/jobs', json=MAKO).json()['id']}?wait=10"
            wait_for(lambda: http.get(job).json()["status"] == "succeeded", "the job", START_SECONDS)
        processes = family(serve.pid)
        broker_folder = Path(next(p for p in processes if p.name() in SERVER_NAMES).cwd())
        os.killpg(serve.pid, ending)  # the whole group, as a terminal does
        assert serve.wait() == (0 if ending == signal.SIGINT else -signal.SIGKILL)
        wait_for(lambda: not any(map(is_alive, processes)), "every process to end")
        assert not broker_folder.exists()
        assert (awkward / "alphacut-data" / "alphacut.sqlite3").exists()
    finally:
        kill(processes or family(serve.pid))
        serve.communicate()


def test_the_embedded_broker_and_database_are_their_owners_alone(service):
    broker = service.broker_process()
    assert broker.net_connections("inet") == []
    for path in (
        Path(broker.cwd()),
        Path(broker.cwd(), "broker"),
        service.data_dir,
        *service.data_dir.glob("*3*"),
    ):
        assert path.suffix == ".lock" or stat.S_IMODE(path.stat().st_mode) & 0o077 == 0, path


def test_a_second_serve_on_a_folder_in_use_is_refused(service):
    said = refusal("serve", "--port", "0", "--data-dir", service.data_dir)
    assert f"in use by another `alphacut serve` (process {service.commands['serve'].pid})" in said


@pytest.fixture
def taken_port():
    """Nobody else can listen on it, and it refuses connections."""
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        yield taken.getsockname()[1]


def test_a_port_in_use_is_refused(tmp_path, taken_port):
    assert "Choose another --port" in refusal("serve", "--port", taken_port, "--data-dir", tmp_path)


def test_other_addresses_are_refused_without_a_key(tmp_path, taken_port):
    said = refusal("serve", "--host", "0.0.0.0", "--port", taken_port, "--data-dir", tmp_path)
    assert "alphacut keys create" in said


def test_a_role_names_what_it_lacks(tmp_path, taken_port):
    assert "ALPHACUT_BROKER_URL is not set" in refusal("worker", data_dir=tmp_path)
    said = refusal("migrate", database_url=f"postgresql://me:hunter2@127.0.0.1:{taken_port}/absent")
    assert "The database is not available" in said
    assert "hunter2" not in said


def test_a_key_is_shown_once_and_can_be_revoked(tmp_path):
    assert "There is no database" in refusal("keys", "list", data_dir=tmp_path)
    secret = run("keys", "create", "planning system", "--data-dir", tmp_path).stdout.strip()
    with Store(Settings(data_dir=tmp_path)) as store:
        key_id = store.keys.owner(secret)
        assert store.keys.owner(secret[:-1]) is None
        assert all(secret[-32:].encode() not in file.read_bytes() for file in tmp_path.iterdir())
        assert run("keys", "revoke", key_id, data_dir=tmp_path).returncode == 0
        assert (store.keys.owner(secret), store.keys.any_active()) == (None, False)
    listed = run("keys", "list", data_dir=tmp_path).stdout.split(maxsplit=3)
    assert (listed[0], *listed[2:]) == (key_id, "revoked", "planning system\n")
