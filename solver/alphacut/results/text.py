"""Formulas as text for people. Each is a Python expression in `alpha`, or in the value `v`.

Decimal formulas are written in the distance from the piece's start. Multiplied out, their terms
would cancel, and twelve digits would not be enough.
"""

from functools import cache
from itertools import pairwise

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


@cache
def _template(present: tuple[bool, ...]) -> str:
    terms = [
        "%+.12g" + (f"*{power_text('H', power)}" if power else "")
        for power, used in enumerate(present)
        if used
    ]
    return " ".join(terms).replace("%+", "%", 1) if terms else "0"


def _decimal_polynomial(coefficients: list[float]) -> str:
    if 0 in coefficients:
        return _template(tuple(map(bool, coefficients))) % tuple(filter(None, coefficients))
    return _full_template(len(coefficients)) % tuple(coefficients)


@cache
def _full_template(count: int) -> str:
    return _template((True,) * count)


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

    def formula(
        self, top: list[float], bottom: list[float], start: float, alphas: list[float], whole: Whole | None
    ) -> str:
        if whole is not None:
            return (
                whole_text(whole, "alpha")
                if self.linear
                else whole_text(whole, "H").replace("H", self._level(alphas))
            )
        text = _decimal_polynomial(top)
        if len(bottom) > 1:
            text = f"({text})/({_decimal_polynomial(bottom)})"
        if self.linear:
            distance = f"({alphas[0]:.15g} - alpha)"
        else:
            distance = f"({self._level(alphas)} - {start:.15g})" if start else self._level(alphas)
        return _spaced(text).replace("H", distance)

    def inverse(
        self,
        top: list[float],
        bottom: list[float],
        start: float,
        span: list[float],
        rising: bool,
        whole: Whole | None,
    ) -> str | None:
        """α as a function of the value v, where the formula rises or falls with t, if its degree allows."""
        if len(top) > 3 or len(bottom) > 3:
            return None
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
    n0, n1, n2 = [*top, 0.0, 0.0][:3]
    q0, q1, q2 = [*bottom, 0.0, 0.0][:3]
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
