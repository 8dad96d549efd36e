"""A fuzzy coefficient needs a variable of one sign: otherwise the problem is not convex."""

import numpy as np

from alphacut.arrays import Flags
from alphacut.document.wording import inside, quoted
from alphacut.errors import ProblemError
from alphacut.fuzzy import high_end, is_fuzzy, low_end
from alphacut.problem import Problem


def takes_both_signs(problem: Problem, t: float) -> Flags:
    return (low_end(problem.variable_min, t) < 0) & (high_end(problem.variable_max, t) > 0)


def check_signs(problem: Problem, t: float) -> None:
    """Refuses a fuzzy cost or entry on a variable whose bounds allow both signs at level t."""
    two_signed = takes_both_signs(problem, t)
    if not two_signed.any():
        return
    costs = np.flatnonzero(two_signed & is_fuzzy(problem.costs))
    entries = np.flatnonzero(two_signed[problem.columns] & is_fuzzy(problem.entries))
    if len(costs):
        place, what, name = "objective", "cost", problem.variable_names[costs[0]]
    elif len(entries):
        place, what = f"constraints[{problem._entry_rows[entries[0]]}].terms", "coefficient"
        name = problem.variable_names[problem.columns[entries[0]]]
    else:
        return
    if t == 0:
        when, remedy = "", "Give it a min of 0 or a max of 0"
    else:
        when, remedy = " as its fuzzy bounds widen", "Narrow its bounds, raise the option alpha_min"
    raise ProblemError(
        inside(place, name),
        f"The variable {quoted(name)} has a fuzzy {what} and can take both signs{when}, "
        "which makes the problem non-convex.",
        f"{remedy}, or make this {what} crisp.",
    )
