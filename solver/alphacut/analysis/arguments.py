"""Checks of the numbers that callers pass to the analyses."""

import math
from numbers import Real
from typing import Any

from alphacut.errors import ProblemError

_QUOTED_LENGTH = 60  # enough to recognise a value, and an error stays one line


def quote(value: Any) -> str:
    """A caller's value, shortened for a message."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    text = repr(value)
    return text if len(text) <= _QUOTED_LENGTH else f"{text[:_QUOTED_LENGTH]}…"


def number(value: Any, place: str, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float from `low` to `high`."""
    if math.isfinite(low):
        wanted = f"from {low:g} to {high:g}" if math.isfinite(high) else f"of at least {low:g}"
    remedy = f"Give a number {wanted}." if math.isfinite(low) else "Give a finite number."
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ProblemError(place, f"{quote(value)} is not a number.", remedy)
    try:
        plain = float(value)
    except OverflowError:
        plain = math.inf
    if not math.isfinite(plain):
        raise ProblemError(place, "The number is not finite.", remedy)
    if not low <= plain <= high:
        raise ProblemError(place, f"{plain:g} is out of range.", remedy)
    return plain
