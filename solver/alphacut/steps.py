"""The table of steps: one row for each range of t with one basis, or with no optimum.

A finite row's value is numerator / denominator in rising powers of t - ANCHOR. Its trail, over
the same denominator, is a weighted sum of all variables: steps with one trail have one plan. The
three polynomials share the columns from COEFFICIENTS on equally.
"""

import numpy as np

from alphacut.arrays import Floats
from alphacut.polynomials import horner

FROM, TO, ANCHOR, WAY, KIND, ERROR, LOG, CHANGES, COEFFICIENTS = range(9)
# WAY is the direction in which the step was traced, or 0 for a single level. ERROR bounds the
# error of an approximate formula. The basis is that of log LOG after its first CHANGES changes.
EXACT, APPROXIMATE, UNBOUNDED, INFEASIBLE = range(4)

MAX_DEGREE = 8  # of an exact denominator with a fuzzy matrix
CRISP_WIDTH = 4  # cubic over linear
MOVING_WIDTH = 2 * MAX_DEGREE + 4  # the threshold's denominator times that of the extra row's LP


def width_of(steps: Floats) -> int:
    return (steps.shape[-1] - COEFFICIENTS) // 3


def numerators(steps: Floats) -> Floats:
    return steps[..., COEFFICIENTS : COEFFICIENTS + width_of(steps)]


def denominators(steps: Floats) -> Floats:
    return steps[..., COEFFICIENTS + width_of(steps) : COEFFICIENTS + 2 * width_of(steps)]


def trails(steps: Floats) -> Floats:
    return steps[..., COEFFICIENTS + 2 * width_of(steps) :]


def constant_step(start: float, end: float, kind: int, width: int, value: float = 0.0) -> Floats:
    """A table of one row."""
    step = np.zeros((1, COEFFICIENTS + 3 * width))
    step[0, : KIND + 1] = start, end, start, 0, kind
    step[0, COEFFICIENTS], step[0, COEFFICIENTS + width] = value, 1.0
    return step


def spans_of(steps: Floats, chosen: np.ndarray) -> list[tuple[float, float]]:
    """The ranges of t that runs of chosen rows cover, in a table without gaps."""
    padded = np.concatenate(([False], chosen, [False]))
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return list(zip(steps[edges[::2], FROM].tolist(), steps[edges[1::2] - 1, TO].tolist(), strict=True))


def step_at(steps: Floats, t: float) -> int:
    """The last row that starts at or before t."""
    return max(int(np.searchsorted(steps[:, FROM], t, "right")) - 1, 0)


def values_at(steps: Floats, t: Floats) -> Floats:
    """Each finite row's value at its own level."""
    h = t - steps[:, ANCHOR]
    return horner(numerators(steps), h) / horner(denominators(steps), h)


def value_at(steps: Floats, t: float) -> float:
    step = steps[step_at(steps, t)]
    powers = (t - step[ANCHOR]) ** np.arange(width_of(step))
    return float(numerators(step) @ powers / (denominators(step) @ powers))
