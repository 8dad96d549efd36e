"""Gunicorn's threaded worker, made to bear clients that stall, send too much or send nonsense."""

import contextlib
import logging
import re
import socket
import struct
import time
from typing import Any

from gunicorn import glogging, util
from gunicorn.workers.gthread import ThreadWorker

from alphacut_service.errors import PROBLEM_JSON, Refusal, internal_error
from alphacut_service.replies import SECURITY_HEADERS

URL_BYTES = 8190  # the most that gunicorn allows
STALL_SECONDS = 30  # a client that sends or takes nothing for this long gives its thread back
LINGER_SECONDS = 10.0  # how long a refused upload is read and dropped, so that its sender sees the reply
LINGER_SILENCE_SECONDS = 1.0
_DRAIN_BYTES = 1 << 20
_TIMEVAL = struct.pack("ll", STALL_SECONDS, 0)

_MALFORMED = {
    414: ("The URL is too long.", "Send fewer or shorter query parameters."),
    417: ("The Expect header asks for something unknown.", "Leave it out."),
    431: ("The headers are too many or too long.", "Send fewer or shorter ones."),
    501: ("The Transfer-Encoding is not supported.", "Send the body plain or chunked."),
}
_NOT_HTTP = ("The request is not valid HTTP.", "Send HTTP/1.1, without TLS unless a proxy ends it.")


class Worker(ThreadWorker):
    def init_process(self) -> None:
        # Gunicorn has no setting for its error page. This process serves nothing else.
        util.write_error = _write_error
        super().init_process()

    def handle(self, conn: Any) -> Any:
        if not conn.initialized:
            # Gunicorn resets Python's own socket timeout for each request, but not the kernel's.
            with contextlib.suppress(OSError):
                for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
                    conn.sock.setsockopt(socket.SOL_SOCKET, option, _TIMEVAL)
        keep_open = super().handle(conn)
        if not keep_open:
            _linger(conn.sock)
        return keep_open

    def handle_exit(self, sig: int, frame: Any) -> None:
        super().handle_exit(sig, frame)
        self.app.stopping()

    def handle_quit(self, sig: int, frame: Any) -> None:
        self.app.stopping()
        super().handle_quit(sig, frame)

    def is_parent_alive(self) -> bool:
        if super().is_parent_alive():
            return True
        # The master was killed. Its successor needs the port now, not when the last reply is out.
        self.app.stopping()
        self.set_accept_enabled(False)
        for listener in self.sockets:
            listener.close()
        self.sockets.clear()
        return False


def _linger(sock: socket.socket) -> None:
    """Waits for the client to close, in the request's thread.

    Gunicorn would wait in its one accepting thread, which holds up everybody. It also gives up after
    64 kB, so that the sender of a refused upload sees a broken pipe in place of the reason.
    """
    with contextlib.suppress(OSError):
        sock.shutdown(socket.SHUT_WR)
        sock.settimeout(LINGER_SILENCE_SECONDS)
        deadline = time.monotonic() + LINGER_SECONDS
        while time.monotonic() < deadline and sock.recv(_DRAIN_BYTES):
            pass
    with contextlib.suppress(OSError):
        sock.shutdown(socket.SHUT_RD)


def _write_error(sock: socket.socket, status: int, reason: str, message: str) -> None:
    refusal = internal_error() if status == 500 else Refusal(status, "", *_MALFORMED.get(status, _NOT_HTTP))
    body = refusal.body()
    headers = {"Connection": "close", "Content-Type": PROBLEM_JSON, "Content-Length": len(body)}
    lines = [f"{name}: {value}" for name, value in {**headers, **SECURITY_HEADERS}.items()]
    util.write_nonblock(sock, "\r\n".join([f"HTTP/1.1 {status} {reason}", *lines, "", ""]).encode() + body)


class Logger(glogging.Logger):
    """Sends gunicorn's messages to the structured log."""

    def setup(self, cfg: Any) -> None:
        super().setup(cfg)
        self.error_log.handlers.clear()
        self.error_log.propagate = True
        self.error_log.addFilter(_without_request_text)


def _without_request_text(record: logging.LogRecord) -> bool:
    """Gunicorn quotes a malformed header line or a failed URL, and either may hold a key."""
    if str(record.msg).startswith(("Invalid request from", "Error handling request")):
        record.msg, record.args = re.split(": | %s", str(record.msg))[0], ()
    if record.exc_info and isinstance(record.exc_info[1], BlockingIOError):
        record.msg, record.args, record.exc_info = "dropped a client that stalled", (), None
        record.levelno, record.levelname = logging.WARNING, "WARNING"
    return True
