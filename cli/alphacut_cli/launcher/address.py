"""The address on which the API listens."""

import http.client
import socket
from dataclasses import dataclass

from alphacut import AlphacutError

_ANSWER_SECONDS = 1.0
_ANY_HOST = {"0.0.0.0": "127.0.0.1", "::": "::1"}


@dataclass(frozen=True)
class Address:
    host: str
    port: int

    @property
    def _local_host(self) -> str:
        return _ANY_HOST.get(self.host, self.host)

    @property
    def url(self) -> str:
        host = self._local_host
        return f"http://[{host}]:{self.port}" if ":" in host else f"http://{host}:{self.port}"

    def answers(self) -> bool:
        connection = http.client.HTTPConnection(self._local_host, self.port, timeout=_ANSWER_SECONDS)
        try:
            connection.request("GET", "/healthz")
            connection.getresponse().read()
        except (OSError, http.client.HTTPException):
            return False
        finally:
            connection.close()
        return True


def free_address(host: str, port: int) -> Address:
    """Refuses an address that cannot be listened on. Port 0 becomes a free port."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.socket(family) as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port))
            return Address(host, probe.getsockname()[1])
    except (OSError, TypeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise AlphacutError(
            f"Cannot listen on {host} port {port}: {reason}. Choose another --port or --host."
        ) from error
