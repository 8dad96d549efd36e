"""Talking to the API in tests. Each reply is held against the service's own OpenAPI document."""

import contextlib
import json
import re
import socket

import httpx
import jsonschema_rs

from tests.support.stack import Embedded
from tests.support.stack_servers import PATIENCE_SECONDS


class ApiAlone(Embedded):
    """`alphacut api` on SQLite with no worker and no broker: its jobs stay queued for as long as needed."""

    def __init__(self, folder, **settings):
        super().__init__(folder, 0, broker_url="redis+socket:///nonexistent/broker", **settings)

    def command_lines(self):
        return {"api": ["api", "--port", self.port]}

    def _is_ready(self):
        assert all(process.poll() is None for process in self.commands.values()), self.log()
        with contextlib.suppress(httpx.TransportError):
            return self.http.get("/healthz").status_code == 200
        return False


def _closed(schema):
    """The schema with no room for further fields, so that an undocumented one fails a test."""
    if isinstance(schema, list):
        return [_closed(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    closed = {key: _closed(value) for key, value in schema.items()}
    return closed | ({"additionalProperties": False} if "properties" in schema else {})


class Contract:
    def __init__(self, document):
        self.document, self._components = document, _closed(document["components"])

    def errors(self, schema, value):
        validator = jsonschema_rs.Draft202012Validator({**schema, "components": self._components})
        return [f"{error.instance_path}: {error.message[:300]}" for error in validator.iter_errors(value)]

    def check(self, reply):
        reply.read()
        operation = self._operation(reply.request.method.lower(), reply.request.url.path)
        if operation is None:
            return
        assert str(reply.status_code) in operation["responses"], reply.text
        documented = operation["responses"][str(reply.status_code)]
        if "$ref" in documented:
            documented = self.document["components"]["responses"][documented["$ref"].rpartition("/")[2]]
        for name, header in documented.get("headers", {}).items():
            assert name in reply.headers or not header.get("required"), name
        if "content" not in documented:
            assert not reply.content
            return
        media = reply.headers["Content-Type"].partition(";")[0]
        schema = documented["content"][media]["schema"]
        if media.endswith("json"):
            errors = self.errors(schema, json.loads(reply.content, parse_constant=_not_json))
            assert not errors, errors[:3]

    def _operation(self, method, path):
        for template, item in self.document["paths"].items():
            if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", template), path):
                return item.get(method)
        return None


def _not_json(word):
    raise AssertionError(f"{word} is not JSON")


@contextlib.contextmanager
def checked_client(url, key=None):
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    limits = httpx.Limits(max_connections=None)
    with httpx.Client(
        base_url=url, headers=headers, timeout=PATIENCE_SECONDS, trust_env=False, limits=limits
    ) as http:
        http.contract = Contract(http.get("/openapi.json").json())
        http.event_hooks["response"].append(http.contract.check)
        yield http


def refusal(reply, status, place=None):
    """The problem details of a reply that must have this status."""
    assert reply.status_code == status, reply.text
    assert reply.headers["Content-Type"] == "application/problem+json"
    details = reply.json()
    assert details["status"] == status
    assert details["cause"] and details["cause"] in details["detail"]
    assert details["remedy"] and details["remedy"] in details["detail"]
    assert place is None or details["place"] == place, details
    return details


def accepted(reply):
    assert reply.status_code == 202, reply.text
    return reply.json()


def solved(http, problem, **options):
    """The path of the problem's job, once it has succeeded."""
    path = accepted(http.post("/v1/jobs", json={"problem": problem, "options": options}))["links"]["self"]
    job = http.get(path, params={"wait": 50}).json()
    assert job["status"] == "succeeded", job
    return path


def connect(url):
    return socket.create_connection((httpx.URL(url).host, httpx.URL(url).port), PATIENCE_SECONDS)


def read_reply(connection):
    """One reply from a plain socket."""
    with connection.makefile("rb") as stream:
        status = int(stream.readline().split()[1])
        headers = httpx.Headers(
            [line.decode().strip().split(": ", 1) for line in iter(stream.readline, b"\r\n")]
        )
        return httpx.Response(status, headers=headers, content=stream.read(int(headers["Content-Length"])))


def raw_reply(url, request):
    """The reply to bytes that an HTTP library would not send."""
    with connect(url) as connection:
        connection.sendall(request)
        connection.shutdown(socket.SHUT_WR)
        return read_reply(connection)
