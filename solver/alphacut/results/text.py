"""Formulas as text for people. Each is a Python expression in `alpha`, or in the value `v`.

Decimal formulas are written in the distance from the piece's start. Multiplied out, their terms
would cancel, and twelve digits would not be enough.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise, repeat
from operator import itemgetter
from typing import Any

import numpy as np

from alphacut.arrays import Floats
from alphacut.generators import Generator
from alphacut.results.fractions import Whole, as_whole, power_text, whole_inverse, whole_text

LEVEL_TEXTS = {
    "gaussian": "sqrt(-2*log(alpha))",
    "exponential": "log(1/alpha)",
    "hyperbolic": "(1/alpha - 1)",
}
ALPHA_TEXTS = {"gaussian": "exp(-({})**2/2)", "exponential": "exp(-({}))", "hyperbolic": "1/(1 + ({}))"}
# The search for fractions ends once it has failed this many times more than it has succeeded:
# the data are then not round numbers.
FRACTION_PATIENCE = 4


def _spaced(text: str) -> str:
    """Numbers are formatted with a space and a sign before them; this puts a space after the sign."""
    return text.replace(" +", " + ").replace(" -", " - ")


def _polynomial_template(signs: list[int], first: int) -> tuple[str, list[int]]:
    """For coefficients of these signs, whose sizes are in a row from place `first`. The row ends in h."""
    text, places = "", []
    for power, sign in enumerate(signs):
        if sign:
            text += f" {'+' if sign > 0 else '-'} " if text else "-" * (sign < 0)
            text += f"%.12g*{power_text('%s', power)}" if power else "%.12g"
            places += [first + power, -1] if power else [first]
    return text or "0", places


@lru_cache(maxsize=1024)
def _template(pattern: bytes, top_width: int) -> tuple[str, Callable[[Any], Any]]:
    """A formula's format, and what picks its arguments from a row. Few patterns of signs occur."""
    signs = np.frombuffer(pattern, np.int8).tolist()
    text, places = _polynomial_template(signs[:top_width], 0)
    if any(signs[top_width + 1 :]):
        bottom, more = _polynomial_template(signs[top_width:], top_width)
        text, places = f"({text})/({bottom})", places + more
    return text, itemgetter(*places) if places else itemgetter(slice(0))


def _decimal_formulas(top: Floats, bottom: Floats, distances: list[str]) -> list[str]:
    both = np.concatenate((top, bottom), axis=1)
    patterns = np.sign(both).astype(np.int8, "C").view(f"V{both.shape[1]}").ravel().tolist()
    templates = map(_template, patterns, repeat(top.shape[1]))
    rows = zip(*np.abs(both).T.tolist(), distances, strict=True)
    return [template % pick(row) for (template, pick), row in zip(templates, rows, strict=True)]


def _broken_line(points: list[tuple[float, float]], low: float, high: float, variable: str) -> str:
    """The line through points of rising x, between two values of x, with abs() for each bend."""
    legs = [(a, b) for a, b in pairwise(points) if b[0] > low and a[0] < high] or [(points[-2], points[-1])]
    if low == high:
        legs = [next((leg for leg in pairwise(points) if leg[1][0] >= low), legs[0])]
    slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in legs]
    bends = [
        (leg[0][0], (after - before) / 2)
        for leg, (before, after) in zip(legs[1:], pairwise(slopes), strict=True)
    ]
    slope, (x, y) = (slopes[0] + slopes[-1]) / 2, legs[0][0]
    constant = y - slope * x - sum(weight * (knot - x) for knot, weight in bends)
    terms = "".join(f" {weight:+.15g}*abs(X -{knot:.15g})" for knot, weight in bends)
    return _spaced(f"{constant:.15g} {slope:+.15g}*X{terms}").replace("X", variable)


class Writer:
    """Writes the formulas of one generator."""

    def __init__(self, generator: Generator) -> None:
        self.generator = generator
        self.linear = generator.kind == "linear"

    def _level(self, alphas: list[float]) -> str:
        """t in terms of α, between two levels."""
        generator = self.generator
        if generator.kind == "table":
            return f"({_broken_line(list(generator.points), alphas[1], alphas[0], 'alpha')})"
        return LEVEL_TEXTS.get(generator.kind) or f"((1 - alpha)**{generator.p:.15g})"

    def _alpha(self, level: str, span: list[float]) -> str:
        generator = self.generator
        if generator.kind == "table":
            return _broken_line(
                [(t, alpha) for alpha, t in generator.points[::-1]], min(span), max(span), f"({level})"
            )
        return ALPHA_TEXTS.get(generator.kind, f"1 - ({{}})**(1/{generator.p:.15g})").format(level)

    def wholes(
        self, tops: list[list[float]], bottoms: list[list[float]], starts: list[float], exact: list[bool]
    ) -> list[Whole | None]:
        """The formulas with whole coefficients, in α for the linear generator and otherwise in t."""
        found: list[Whole | None] = [None] * len(tops)
        patience = FRACTION_PATIENCE
        for k, (top, bottom, start) in enumerate(zip(tops, bottoms, starts, strict=True)):
            if exact[k]:
                found[k] = as_whole(top, bottom, *((1 - start, -1) if self.linear else (-start, 1)))
            patience += 1 if found[k] else -1
            if not patience:
                break
        return found

    def formulas(
        self,
        top: Floats,
        bottom: Floats,
        starts: list[float],
        alphas: list[list[float]],
        wholes: list[Whole | None],
    ) -> list[str]:
        """One for each row of coefficients."""
        if self.linear:
            distances = [f"({span[0]:.15g} - alpha)" for span in alphas]
        else:
            levels = zip(map(self._level, alphas), starts, strict=True)
            distances = [f"({level} - {start:.15g})" if start else level for level, start in levels]
        texts = _decimal_formulas(top, bottom, distances)
        for k, whole in enumerate(wholes):
            if whole is not None:
                level = "alpha" if self.linear else self._level(alphas[k])
                texts[k] = whole_text(whole, "H").replace("H", level)
        return texts

    def inverse(
        self,
        top: list[float],
        bottom: list[float],
        start: float,
        span: list[float],
        rising: bool,
        whole: Whole | None,
    ) -> str:
        """α as a function of the value v, where a formula of at most three terms rises or falls with t."""
        if whole is not None:
            text = whole_inverse(whole, rising != self.linear)
            return text if self.linear else self._alpha(text, span)
        distance = _decimal_inverse(top, bottom, rising)
        return (
            f"{1 - start:.15g} - {distance}"
            if self.linear
            else self._alpha(f"{start:.15g} + {distance}", span)
        )


def _decimal_inverse(top: list[float], bottom: list[float], rising: bool) -> str:
    """The h that solves a h² + b h = c, where a, b and c are linear in v."""
    n0, n1, n2, *_ = *top, 0.0, 0.0
    q0, q1, q2, *_ = *bottom, 0.0, 0.0
    c = f"(v {-n0:+.15g})" if q0 else f"({-n0:.15g})"
    b = f"({n1:.14g} {-q1:+.14g}*v)" if q1 else f"({n1:.12g})" if n1 < 0 else f"{n1:.12g}"
    if not (n2 or q2):
        return _spaced(f"{c}/{b}")
    a = f"({n2:.14g} {-q2:+.14g}*v)" if q2 else f"({n2:.12g})" if n2 < 0 else f"{n2:.12g}"
    root = f"{'+' if rising else '-'}sqrt({b}**2 +4*{a}*{c})"
    # Of the two forms of the root, the one whose terms do not cancel at the piece's start.
    slope = n1 - q1 * n0
    return _spaced(
        f"2*{c}/({b} {root})" if q0 and slope and (slope > 0) == rising else f"(-{b} {root})/(2*{a})"
    )
