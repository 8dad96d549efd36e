"""How a curve's value moves when the estimates do, from the plan and the dual values at one level.

The estimates are numbered: the costs, then the sides (an equality's two count as its first), then
the matrix entries.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from alphacut.analysis.sides import Sides, ends
from alphacut.arrays import Flags, Floats
from alphacut.fuzzy import CORE_HIGH, CORE_LOW, LEFT, RIGHT

if TYPE_CHECKING:
    from alphacut.results.result import Result
    from alphacut.results.bases import LevelSolution


@dataclass(frozen=True)
class Effect:
    """Derivatives of a value: as each estimate shrinks to the middle of its core, and as t grows.

    `one_sided` marks the estimates whose figure rests on a plan or on duals that are not the only ones.
    """

    shrinking: Floats
    slope: float
    one_sided: Flags

    def plus(self, weight: float, other: "Effect") -> "Effect":
        if weight == 0:
            return self
        shrinking, slope = self.shrinking + weight * other.shrinking, self.slope + weight * other.slope
        return Effect(shrinking, slope, self.one_sided | other.one_sided)


class Sensitivity:
    def __init__(self, result: "Result") -> None:
        self.result, self.problem = result, result._solved
        self.sides = Sides(self.problem)
        self.necessary = result.options.feasibility == "necessary"
        self.first_side = len(self.problem.costs)
        self.first_entry = self.first_side + self.sides.count
        self.count = self.first_entry + len(self.problem.entries)
        above, below = self.sides.pairs()
        joined = self.sides.is_equality[self.sides.owner[above]]
        self.estimate_of_side = np.arange(self.sides.count)
        self.estimate_of_side[below[joined]] = above[joined]

    def none(self) -> Effect:
        return Effect(np.zeros(self.count), 0.0, np.zeros(self.count, bool))

    def prices(self, solution: "LevelSolution") -> Floats:
        """The derivative of the value in each side's limit, as the user wrote it."""
        return self.sides.pick(
            solution.d_row_min, solution.d_row_max, solution.d_variable_min, solution.d_variable_max
        )

    def of_curve(self, curve: str, t: float) -> Effect | None:
        """The effect on a curve at the fixed level t, or None where it is not finite."""
        solution = self.result._solution(curve, t)
        if solution is None:
            return None
        is_hopeful = curve == ("upper" if self.problem.sense == "max" else "lower")
        effect = self.of_room(self.sides.sign * self.prices(solution), solution.x, t)
        effect = effect.plus(1, self._of_costs(solution.x, t, is_hopeful))
        effect.one_sided[: self.first_side] = solution.dual_degenerate
        effect.one_sided[self.first_side :] = solution.primal_degenerate
        effect.one_sided[self.first_entry :] |= solution.dual_degenerate
        if curve != "threshold" and solution.d_threshold:
            # The extra row holds the plan's hopeful value to the threshold, and both of them move.
            threshold = self.of_curve("threshold", t) or self.none()
            row = threshold.plus(-1, self._of_costs(solution.x, t, hopeful=True))
            effect = effect.plus(solution.d_threshold, row)
            effect.one_sided[:] |= solution.primal_degenerate
        return effect

    def of_room(self, weights: Floats, x: Floats, t: float) -> Effect:
        """The effect on a weighted sum of the room b − a·x that a plan leaves in each side."""
        sides, effect = self.sides, self.none()
        shrinking, rates = _motions(sides.limits, t, not self.necessary)
        np.add.at(effect.shrinking, self.first_side + self.estimate_of_side, weights * shrinking)
        slope = weights @ rates

        loads = -weights[sides.side] * x[sides.column]
        used = np.flatnonzero((loads != 0) & (sides.source >= 0))
        shrinking, rates = _motions(sides.entries[used], t, sides.takes_high_entries(self.necessary)[used])
        np.add.at(effect.shrinking, self.first_entry + sides.source[used], loads[used] * shrinking)
        return Effect(effect.shrinking, float(slope + loads[used] @ rates), effect.one_sided)

    def _of_costs(self, x: Floats, t: float, hopeful: bool) -> Effect:
        """The effect on a plan's value under the best or the worst prices."""
        takes_high = self.problem._nonpositive != (hopeful == (self.problem.sense == "max"))
        shrinking, rates = _motions(self.problem.costs, t, takes_high)
        effect = self.none()
        effect.shrinking[: self.first_side] = shrinking * x
        return Effect(effect.shrinking, float(rates @ x), effect.one_sided)


def _motions(numbers: Floats, t: float, high: Flags | bool) -> tuple[Floats, Floats]:
    """How far an end of each cut is from the middle of its core, and how fast it moves with t."""
    middle = numbers[:, CORE_LOW] + (numbers[:, CORE_HIGH] - numbers[:, CORE_LOW]) / 2
    return middle - ends(numbers, t, high), np.where(high, numbers[:, RIGHT], -numbers[:, LEFT])
