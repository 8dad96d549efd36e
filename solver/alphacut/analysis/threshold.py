"""Exact searches along the threshold curve: its best value, and where it meets a moving target.

Values here are those of a maximisation without the objective's constant, so more is better.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial import Polynomial

from alphacut.analysis.sides import sense_sign
from alphacut.arrays import Floats, Ints
from alphacut.generators import Generator

if TYPE_CHECKING:
    from alphacut.results import Result

# Two figures that differ by less than this share are the same: the solver eases its own tests by as much.
NOISE = 1e-9


def level_noise(t: float) -> float:
    return NOISE * max(1.0, t)


@dataclass(frozen=True)
class Target:
    """base + rate · w(t), where w is 1 − α under a generator, or t itself without one."""

    base: float
    rate: float = 0.0
    generator: Generator | None = None

    def __call__(self, t: float) -> float:
        return float(self.values(np.asarray(t)))

    def values(self, t: Floats) -> Floats:
        return self.base + self.rate * (1 - self.generator.alphas(t) if self.generator else t)

    def slope(self, t: float) -> float:
        """The derivative in t, away from t = 0 and from a table's points."""
        generator = self.generator
        if generator is None or generator.kind == "linear":
            return self.rate
        alpha = generator.alpha(t)
        if generator.kind == "table":
            steps = ((a1 - a0) / (t0 - t1) for (a0, t0), (a1, t1) in pairwise(generator.points) if t >= t1)
            return self.rate * next(steps)
        if generator.kind == "power":
            return self.rate * (1 - alpha) / (generator.p * t)
        return self.rate * alpha * {"gaussian": t, "exponential": 1, "hyperbolic": alpha}[generator.kind]

    def bend(self, t: Polynomial) -> tuple[Polynomial | float, Polynomial | float]:
        """w″/w′ as numerator and denominator. It is rational under every generator, though w is not."""
        if self.generator is None or self.generator.kind in ("linear", "table"):
            return 0.0, 1.0
        if self.generator.kind == "power":
            return 1 / self.generator.p - 1, t
        if self.generator.kind == "gaussian":
            return 1 - t * t, t
        return (-2.0, 1 + t) if self.generator.kind == "hyperbolic" else (-1.0, 1.0)

    def corners(self) -> list[float]:
        return [t for _, t in self.generator.points] if self.generator else []


@dataclass(frozen=True)
class Arc:
    """One piece, as a quotient of polynomials in u, which runs from 0 at `start` to 1 at `end`."""

    start: float
    end: float
    numerator: Polynomial
    denominator: Polynomial

    def _u(self, t: float) -> float:
        return (
            min(max((t - self.start) / (self.end - self.start), 0.0), 1.0) if self.end > self.start else 0.0
        )

    def __call__(self, t: float) -> float:
        """The value at t, and at a pole the limit from inside."""
        u = self._u(t)
        top, bottom = self.numerator(u), self.denominator(u)
        if u not in (0, 1) or abs(bottom) > NOISE * np.abs(self.denominator.coef).sum():
            return float(top / bottom) if bottom else math.inf
        return math.copysign(math.inf, top * self.denominator(0.5))

    def landmarks(self, target: Target, start: float = 0.0, end: float = math.inf) -> list[float]:
        """Levels from `start` to `end` between which value − target is monotone and keeps its sign.

        Rolle's theorem twice: value′/w′ is monotone between the roots of a polynomial, so the
        difference turns at most once between them, and it crosses zero at most once between turns.
        """
        start, end = max(start, self.start), min(end, self.end)
        if end <= start:
            return [min(start, self.end)]
        width, top, bottom = self.end - self.start, self.numerator, self.denominator
        rise = top.deriv() * bottom - top * bottom.deriv()  # value′ · width · bottom²
        bend_top, bend_bottom = target.bend(Polynomial([self.start, width]))
        curving = (rise.deriv() * bottom - 2 * rise * bottom.deriv()) * bend_bottom
        curving -= rise * bottom * bend_top * width
        # A root too many does no harm, so complex ones count with their real part.
        roots = curving.trim(NOISE**2 * np.abs(curving.coef).max()).roots().real
        inner = [*(self.start + width * roots).tolist(), *target.corners()]
        levels = sorted({start, end, *(t for t in inner if start < t < end)})

        def turning(t: float) -> float:
            return float(rise(self._u(t)) - target.slope(t) * width * bottom(self._u(t)) ** 2)

        def crossing(t: float) -> float:
            return float(top(self._u(t)) - target(t) * bottom(self._u(t)))

        return _with_roots(crossing, _with_roots(turning, levels, margin=NOISE), margin=0)


def _with_roots(function: Callable[[float], float], levels: list[float], margin: float) -> list[float]:
    """The levels, and the root between each two at which the function's signs differ."""
    from scipy.optimize import brentq

    roots = []
    for start, end in pairwise(levels):
        left, right = start + margin * (end - start), end - margin * (end - start)
        if np.sign(function(left)) * np.sign(function(right)) < 0:
            roots.append(brentq(function, left, right, xtol=NOISE**3, maxiter=200, disp=False))
    return sorted({*levels, *roots})


class Threshold:
    """The pieces of a result's threshold curve, with bounds that spare a search most of them."""

    def __init__(self, result: "Result") -> None:
        self.sign, self.constant = sense_sign(result.problem), result.problem.constant
        pieces = result.curves["threshold"]
        self.starts, self.ends = np.array([piece.t for piece in pieces], float).reshape(-1, 2).T
        size = max((max(len(p.numerator), len(p.denominator)) for p in pieces), default=1)
        table = np.zeros((2, len(pieces), size))
        for k, piece in enumerate(pieces):
            table[0, k, : len(piece.numerator)] = piece.numerator
            table[1, k, : len(piece.denominator)] = piece.denominator
        top, self._bottom = table * (self.ends - self.starts)[:, None] ** np.arange(size)
        self._top = self.sign * (top - self.constant * self._bottom)

        top_range, bottom_range = _range(self._top), _range(self._bottom)
        no_pole = bottom_range[0] * bottom_range[1] > 0
        quotients = (top_range[:, None] / np.where(no_pole, bottom_range, 1)).reshape(4, -1)
        self.at_least = np.where(no_pole, quotients.min(axis=0), -np.inf)
        self.at_most = np.where(no_pole, quotients.max(axis=0), np.inf)
        self.error = max((piece.max_error or 0.0 for piece in pieces), default=0.0)

    def __len__(self) -> int:
        return len(self.starts)

    def inward(self, value: float) -> float:
        return self.sign * (value - self.constant)

    def outward(self, value: float) -> float:
        """A value in the user's sense, with the constant."""
        return self.sign * value + self.constant

    def noise(self, size: float) -> float:
        """What rounding may have done to a value of this size."""
        return NOISE * size + 8 * math.ulp(self.constant)

    def arc(self, k: int) -> Arc:
        top, bottom = Polynomial(self._top[k]).trim(), Polynomial(self._bottom[k]).trim()
        return Arc(float(self.starts[k]), float(self.ends[k]), top, bottom)

    def arcs(self, chosen: Ints) -> Iterator[Arc]:
        return (self.arc(k) for k in chosen)

    def touching(self, start: float, end: float) -> Ints:
        return np.flatnonzero(
            (self.ends >= start - level_noise(start)) & (self.starts <= end + level_noise(end))
        )

    def __call__(self, t: float) -> float:
        """z(t), or NaN off the pieces. At a jump it is the better value, because H(t) is closed."""
        chosen = self.touching(t, t)
        exact_first = t == 0 and len(chosen) and self.ends[0] == 0
        return max((arc(t) for arc in self.arcs(chosen[:1] if exact_first else chosen)), default=math.nan)

    def best(self) -> float:
        """The supremum over all pieces."""
        best = -math.inf
        for k in np.argsort(-self.at_most):
            if self.at_most[k] <= best:
                break
            arc = self.arc(k)
            best = max(best, *map(arc, arc.landmarks(Target(0.0))))
        return best


def _range(coefficients: Floats) -> Floats:
    """A lower and an upper bound of each row's polynomial for u from 0 to 1."""
    first, rest = coefficients[:, 0], coefficients[:, 1:]
    return np.array([first + np.minimum(rest, 0).sum(axis=1), first + np.maximum(rest, 0).sum(axis=1)])
