"""Rankings: each replaces a fuzzy cost [r, u, U, R] by a weighted mean of its four corners."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from alphacut.analysis.arguments import checked
from alphacut.arrays import Floats
from alphacut.document.wording import described, inside
from alphacut.errors import ProblemError
from alphacut.fuzzy import CORE_HIGH, CORE_LOW, crisp, high_end, is_fuzzy, low_end

if TYPE_CHECKING:
    from alphacut.problem import Problem

Ranking = str | dict[str, Any]

_PLACE = "options.ranking"
_PARAMETERS = {
    "yager1": (),
    "yager3": (),
    "adamo": ("alpha",),
    "average": ("lambda", "s"),
    "weights": ("weights",),
}
_FORMS = (
    'Use "yager1", "yager3", {"kind": "adamo", "alpha": 0.5}, {"kind": "average", "lambda": 0.5, "s": 1} '
    'or {"kind": "weights", "weights": [1, 2, 2, 1]}.'
)


def check_ranking(spec: Any, problem: "Problem") -> Ranking:
    """The option `ranking` in its plain form, or a ProblemError."""
    fields = spec if isinstance(spec, dict) else {"kind": spec}
    kind = fields.get("kind")
    if not isinstance(kind, str) or kind not in _PARAMETERS:
        cause = 'The ranking has no "kind".' if kind is None else f"The ranking cannot be {described(kind)}."
        raise ProblemError(_PLACE, cause, _FORMS)
    for key in fields:
        if key != "kind" and key not in _PARAMETERS[kind]:
            raise ProblemError(inside(_PLACE, key), f"The ranking {kind} has no such key.", _FORMS)
    for key in _PARAMETERS[kind]:
        if key not in fields:
            raise ProblemError(_PLACE, f'The ranking {kind} needs "{key}".', _FORMS)

    if kind == "adamo":
        alpha = checked(fields["alpha"], f"{_PLACE}.alpha", 0, 1)
        if math.isinf(problem.generator.level(alpha)):
            cause = f"With the generator {problem.generator.kind}, the cut at α = {alpha:g} has no high end."
            raise ProblemError(f"{_PLACE}.alpha", cause, "Give an α above 0.")
        return {"kind": kind, "alpha": alpha}
    if kind == "average":
        optimism = checked(fields["lambda"], f"{_PLACE}.lambda", 0, 1)
        return {"kind": kind, "lambda": optimism, "s": checked(fields["s"], f"{_PLACE}.s", 0)}
    if kind == "weights":
        return {"kind": kind, "weights": _check_weights(fields["weights"])}
    return kind


def _check_weights(given: Any) -> list[float]:
    place = f"{_PLACE}.weights"
    remedy = "Give one weight each for low, core low, core high and high, such as [1, 2, 2, 1]."
    if not isinstance(given, list | tuple | np.ndarray) or len(given) != 4:
        raise ProblemError(place, "This is not a list of four numbers.", remedy)
    weights = [checked(weight, f"{place}[{k}]", 0) for k, weight in enumerate(given)]
    if not any(weights):
        raise ProblemError(place, "All four weights are zero.", remedy)
    return weights


def corner_weights(problem: "Problem", spec: Ranking) -> Floats:
    """The weights of low, core low, core high and high. They add up to 1."""
    if isinstance(spec, str):
        weights = [2.0, 1.0, 1.0, 2.0] if spec == "yager1" else [1.0, 1.0, 1.0, 1.0]
    elif spec["kind"] == "adamo":
        t = problem.generator.level(spec["alpha"])
        return np.array([0, 0, 1 - t, t])
    elif spec["kind"] == "average":
        high, outer = spec["lambda"], 1 / (spec["s"] + 1)
        weights = [(1 - high) * outer, (1 - high) * (1 - outer), high * (1 - outer), high * outer]
    else:
        weights = spec["weights"]
    scaled = np.array(weights) / max(weights)  # so that the sum cannot overflow
    return scaled / scaled.sum()


def rank_costs(problem: "Problem", spec: Ranking) -> "Problem":
    """The problem with crisp costs. Its limits, bounds and matrix stay as they are."""
    costs = problem.costs
    ranked = corner_weights(problem, spec) @ _corners(costs)
    return replace(problem, costs=crisp(np.where(is_fuzzy(costs), ranked, costs[:, CORE_LOW])))


def plan_value(problem: "Problem", x: Floats) -> list[float]:
    """The plan's own fuzzy value, as [low, core low, core high, high]. The ends are the cut at t = 1."""
    used = np.flatnonzero(x)
    corners = _corners(problem.costs[used])
    # A negative amount turns the corners of its cost around.
    values = np.where(x[used] < 0, corners[::-1], corners) * x[used]
    return [float(value) + problem.constant for value in values.sum(axis=1)]


def _corners(numbers: Floats) -> Floats:
    return np.array([low_end(numbers, 1), numbers[:, CORE_LOW], numbers[:, CORE_HIGH], high_end(numbers, 1)])
