import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest

from alphacut_client import Client, transport
from tests.support.api import ApiAlone


@pytest.fixture
def client(service):
    with Client(service.url, api_key="") as client:
        yield client


@pytest.fixture(scope="session")
def idle(tmp_path_factory):
    """An API whose jobs stay queued. It needs a key, and its pages and waits are short."""
    with ApiAlone(
        tmp_path_factory.mktemp("idle"), api_processes=1, max_page_size=2, max_wait_seconds=1
    ) as stack:
        yield stack


@pytest.fixture
def queued(idle):
    with Client(idle.url, idle.store.keys.create("test")[1]) as client:
        yield client


class _Proxy(BaseHTTPRequestHandler):
    """Passes requests on, but first uses up `server.faults`: "drop" loses the reply, a number is a status."""

    def relay(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        fault = self.server.faults.pop(0) if self.server.faults else None
        self.server.seen.append(self.command)
        if isinstance(fault, int):
            return self.answer(fault, b"<html>")
        headers = dict(self.headers.items())
        reply = httpx.request(
            self.command,
            self.server.target + self.path,
            content=body,
            headers=headers,
            trust_env=False,
            timeout=60,
        )
        if fault != "drop":
            self.answer(reply.status_code, reply.content)

    do_GET = do_POST = do_DELETE = relay

    def answer(self, status, content):
        self.send_response(status)
        self.send_header("Content-Length", len(content))
        if status == 429:
            self.send_header("Retry-After", 7)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@pytest.fixture
def proxy(service):
    with ThreadingHTTPServer(("127.0.0.1", 0), _Proxy) as server:
        server.target, server.faults, server.seen = service.url, [], []
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def pauses(monkeypatch):
    """The pauses between retries, noted and not taken."""
    noted = []
    monkeypatch.setattr(transport, "sleep", noted.append)
    return noted
