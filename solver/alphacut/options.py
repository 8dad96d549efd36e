"""How a problem is to be solved."""

from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True, kw_only=True)
class Options:
    subintervals: int | Literal["auto"] = "auto"
    samples: int = 101
    alpha_min: float | None = None
    time_limit: float | None = None
    feasibility: Literal["possible", "necessary"] = "possible"
    ranking: str | dict[str, Any] | None = None
