"""What a result's document says beyond its curves, when a ranking or robust plans were asked for."""

from typing import TYPE_CHECKING, Any

from alphacut.analysis.ranking import corner_weights, plan_value

if TYPE_CHECKING:
    from alphacut.results import Result


def annotate(result: "Result") -> dict[str, Any]:
    """The fields to add to the result's document."""
    added: dict[str, Any] = {}
    if result.options.ranking is not None:
        added["ranking"] = _ranked_plan(result)
    return added


def _ranked_plan(result: "Result") -> dict[str, Any]:
    """The plan that the ranking chooses at the height, and its value under the original costs."""
    problem, spec = result.problem, result.options.ranking
    pieces = result.curves["threshold"]
    solution = result._solution("threshold", pieces[0].t[0]) if pieces else None
    return {
        "weights": corner_weights(problem, spec).tolist(),
        "alpha": solution and result.height,
        "plan_value": solution and plan_value(problem, solution.x),
    }
