"""The result in a sentence or two of plain words."""

import math
from typing import TYPE_CHECKING

from alphacut.display.numbers import number, numbers

if TYPE_CHECKING:
    from alphacut.results import Result


def headline(result: "Result") -> str:
    robust = result.options.feasibility == "necessary"
    if result.support is None:
        return _without_optimum({region.status for region in result.regions}, robust)
    return " ".join(filter(None, [_value_sentence(result), _range_sentence(result, robust)]))


def _without_optimum(statuses: set[str], robust: bool) -> str:
    no_plan = "no plan is safe for all data" if robust else "no plan meets the constraints"
    if statuses == {"infeasible"}:
        return f"There is no optimal value: {no_plan}, at any level."
    if statuses == {"unbounded"}:
        return "There is no optimal value: the objective can be improved without end, at every level."
    return f"There is no optimal value: at some levels {no_plan}, and at the others the objective has no end."


def _value_sentence(result: "Result") -> str:
    assert result.support is not None
    tops = [result.curves[curve][0] for curve in ("lower", "upper")]
    core_low, core_high, low, high = values = [*(piece(piece.t[0]) for piece in tops), *result.support]
    words = dict(zip(values, numbers(*values), strict=True))
    core, support = _between(core_low, core_high, words), _between(low, high, words)
    first = result.regions[0].status
    if first != "optimal":
        reason = "no plan meets the constraints" if first == "infeasible" else "the objective has no end"
        return (
            f"With the most likely data {reason}. There is an optimum only at α = {number(result.height)} "
            f"and below, where the optimal value is {support}."
        )
    if core == support:
        return f"The optimal value is {core}{_whatever_the_data(result, words[low] == words[high])}."
    return f"The optimal value is most likely {core}, and can be {support}{_down_to(result)}."


def _between(low: float, high: float, words: dict[float, str]) -> str:
    if words[low] == words[high]:
        return words[low]
    if math.isinf(low) and math.isinf(high):
        return "any number"
    if math.isinf(high):
        return f"{words[low]} or more, without limit"
    if math.isinf(low):
        return f"{words[high]} or less, without limit"
    return f"anywhere from {words[low]} to {words[high]}"


def _whatever_the_data(result: "Result", single: bool) -> str:
    everywhere = all(region.status == "optimal" for region in result.regions)
    return " at every level" if single and everywhere else ""


def _down_to(result: "Result") -> str:
    return f" at levels down to α = {number(result.alpha_min)}" if result.alpha_min > 0 else ""


def _range_sentence(result: "Result", robust: bool) -> str:
    """What happens below the height: the first range without an optimum, or what a robust plan keeps."""
    start = next(k for k, region in enumerate(result.regions) if region.status == "optimal")
    later = [region for region in result.regions[start:] if region.status != "optimal"]
    sentences = [_guarantee(result)] if robust else []
    if later:
        region = later[0]
        top, bottom = numbers(*region.alpha)
        where = f"Below α = {top}" if region is result.regions[-1] else f"From α = {top} down to {bottom}"
        no_plan = "no plan is safe for all data" if robust else "no plan meets the constraints"
        what = no_plan if region.status == "infeasible" else "the objective has no end"
        sentences.append(f"{where} {what}{', and further ranges have no optimum' if later[1:] else ''}.")
    return " ".join(sentences)


def _guarantee(result: "Result") -> str:
    last = result.curves["threshold"][-1]
    bound = "at least" if result.sense == "max" else "at most"
    value = last(last.t[1])
    if not math.isfinite(value):
        return "Its plans are robust: they stay feasible for all data in the cut."
    return (
        f"A robust plan, feasible for all data down to α = {number(last.alpha[1])}, "
        f"guarantees {bound} {number(value)}."
    )
