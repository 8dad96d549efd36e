"""Solves a single level, with the kernel's own proof of the verdict.

From any basis, shifting its violated bounds and costs makes it optimal. Tracing those shifts
back to zero is a parametric LP again: the self-dual simplex method.
"""

from typing import NamedTuple

import numpy as np

from alphacut.arrays import Floats
from alphacut.kernel.layout import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    DONE,
    FREE,
    NO_ENTERING,
    NO_LEAVING,
    Data,
    Statuses,
)
from alphacut.steps import EXACT, INFEASIBLE, UNBOUNDED, values_at
from alphacut.tolerances import TIE_SHIFT
from alphacut.tracing.highs import run_highs
from alphacut.tracing.program import Program
from alphacut.tracing.walker import Walker, at_level, jitter

VERDICTS = {DONE: EXACT, NO_ENTERING: INFEASIBLE, NO_LEAVING: UNBOUNDED}
PIVOTS_PER_LINE = 10  # several times what the method needs even from a poor basis


class Level(NamedTuple):
    """UNBOUNDED says only that there is a ray. It means unbounded where the level is feasible."""

    verdict: int | None
    basis: Statuses
    value: float = np.nan


def logical_basis(program: Program) -> Statuses:
    at_upper = np.where(np.isfinite(program.upper[0]), AT_UPPER, FREE)
    basis = np.where(np.isfinite(program.lower[0]), AT_LOWER, at_upper).astype(np.int8)
    basis[program.matrix.width :] = BASIC
    return basis


def _shifts(violations: Floats, ease: Floats, noise: Floats) -> Floats:
    """Alike for all violated conditions, so that the worst is mended first, and tiny for the rest."""
    violated = violations > ease
    return TIE_SHIFT * noise + violated * violations.max(initial=0.0) * (1 + noise / 10)


def _shift_data(data: Data, basis: Statuses, x: Floats, reduced: Floats) -> None:
    """Makes the basis strictly optimal at 0, and leaves the data as they are at 1."""
    noise, basic = jitter(len(basis)), basis == BASIC
    below, above = data.lower[0] - x, x - data.upper[0]
    shifts = basic * _shifts(
        np.maximum(np.maximum(below, above), 0) * basic, data.primal_ease * (1 + np.abs(x)), noise[0]
    )
    for bounds, side, nearer in ((data.lower, -1, below >= above), (data.upper, 1, below <= above)):
        shift = side * np.where(nearer, shifts, np.minimum(shifts, TIE_SHIFT)) * np.isfinite(bounds[0])
        bounds[0] += shift
        bounds[1] -= shift
    sign = np.where((basis == FREE) | data.fixed, 0, basis)
    shift = sign * _shifts(sign * reduced, data.dual_ease, noise[1]) + (basis == FREE) * reduced
    data.cost[0] -= shift
    data.cost[1] += shift


def settle(walker: Walker, program: Program, t: float, basis: Statuses, from_far: bool = False) -> Level:
    """Solves a level from a basis. `from_far` says that the basis maximises the extra row."""
    setup = at_level(program, t)
    if from_far:
        cost = setup.data.cost
        cost[1], cost[0] = cost[0], 0.0
        cost[:, -1] = 1.0, -2.0
    solved = walker.solve_basis(setup, basis)
    if solved is None:
        return Level(None, basis)
    _shift_data(setup.data, basis, *solved[0].ratios[:, :-1])
    run = walker.walk(setup, basis, 0.0, 1.0, PIVOTS_PER_LINE * len(basis))
    if run.outcome != DONE:
        return Level(VERDICTS.get(run.outcome), run.basis)
    return Level(EXACT, run.basis, float(values_at(run.steps[-1:], np.ones(1))[0]))


def solve_level(
    walker: Walker, program: Program, t: float, basis: Statuses | None, from_far: bool = False
) -> Level:
    """Starts from the basis if there is one, and turns to HiGHS if there is none or the kernel fails."""
    if basis is not None:
        level = settle(walker, program, t, basis, from_far)
        if level.verdict is not None:
            return level
    for thorough in (False, True):
        if basis is None and not thorough:
            walker.effort.cold_starts += 1
        else:
            walker.effort.fallbacks += 1
        verdict, start = run_highs(program, t, thorough, walker.check)
        level = settle(walker, program, t, logical_basis(program) if start is None else start)
        if level.verdict is not None:
            return level
    return Level(None if verdict == EXACT else verdict, level.basis)
