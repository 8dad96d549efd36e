"""What every process of the service reads from its ALPHACUT_* variables."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

from alphacut_store.errors import SettingsError


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The field `lease_seconds` is set by ALPHACUT_LEASE_SECONDS, and so on."""

    # The URLs may hold passwords. Without a database URL, SQLite in `data_dir` is used.
    database_url: str | None = field(default=None, repr=False)
    broker_url: str | None = field(default=None, repr=False)
    data_dir: Path = Path("alphacut-data")
    # How long a small job waits for a busy worker, and how much work a crash can undo.
    slice_seconds: float = 0.5
    # Outlasts a pause of the database or a worker; a lost machine's part waits this long.
    lease_seconds: float = 15.0
    # Bad luck rarely hits one part this often, and a part that kills its worker always does.
    max_attempts: int = 4
    retention_days: float | None = None
    log_level: str = "info"
    log_format: str = "auto"

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> Self:
        """Raises SettingsError, naming the variable, for a value that cannot be used."""
        values = {}
        for name, (parse, expected) in _PARSERS.items():
            variable = f"ALPHACUT_{name.upper()}"
            if text := environment.get(variable, "").strip():
                try:
                    values[name] = parse(text)
                except ValueError:
                    shown = "has another form" if name.endswith("_url") else f"is {text!r}"
                    raise SettingsError(f"{variable} {shown}. Set it to {expected}.") from None
        return cls(**values)


_Parser = tuple[Callable[[str], Any], str]


def _positive(kind: Callable[[str], float], expected: str) -> _Parser:
    def parse(text: str) -> float:
        if not 0 < kind(text) < math.inf:
            raise ValueError(text)
        return kind(text)

    return parse, expected


def _one_of(*words: str) -> _Parser:
    return (lambda text: words[words.index(text.lower())]), "one of " + ", ".join(words)


def _url(example: str, *schemes: str) -> _Parser:
    def parse(text: str) -> str:
        url = urlsplit(text)
        # Reading the port raises ValueError where it is no number, as after a "/" in the password.
        if url.port == 0 or not text.startswith(tuple(f"{scheme}://" for scheme in schemes)):
            raise ValueError(text)
        return text

    return parse, f"a URL such as {example}, with any special characters of the password percent-encoded"


_PARSERS: dict[str, _Parser] = {
    "database_url": _url(
        "postgresql://user:password@host/database", "postgresql", "postgres", "postgresql+psycopg", "sqlite"
    ),
    "broker_url": _url("redis://:password@host:6379/0", "redis", "rediss", "redis+socket"),
    "data_dir": (Path, "a folder"),
    "slice_seconds": _positive(float, "a number of seconds above 0"),
    "lease_seconds": _positive(float, "a number of seconds above 0"),
    "max_attempts": _positive(int, "a whole number above 0"),
    "retention_days": _positive(float, "a number of days above 0, or leave it out to keep every job"),
    "log_level": _one_of("debug", "info", "warning", "error"),
    "log_format": _one_of("auto", "json", "text"),
}
