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
    Work,
)
from alphacut.steps import EXACT, INFEASIBLE, UNBOUNDED, values_at
from alphacut.tolerances import ROW_EASE, TIE_SHIFT
from alphacut.tracing.highs import run_highs
from alphacut.tracing.program import Program, jitter
from alphacut.tracing.sifting import is_wide, sift, sifted_start
from alphacut.tracing.walker import Walker, at_level

VERDICTS = {DONE: EXACT, NO_ENTERING: INFEASIBLE, NO_LEAVING: UNBOUNDED}
PIVOTS_PER_LINE = 10  # several times what the method needs even from a poor basis


class Level(NamedTuple):
    """UNBOUNDED says only that there is a ray. It means unbounded where the level is feasible."""

    verdict: int | None
    basis: Statuses
    value: float = np.nan  # always known for an optimum at t = 0


def logical_basis(program: Program) -> Statuses:
    basis = np.where(-program.lower[0] <= program.upper[0], AT_LOWER, AT_UPPER).astype(np.int8)
    basis[program.free] = FREE
    basis[program.matrix.width :] = BASIC
    return basis


def _shifts(violations: Floats, ease: Floats, noise: Floats) -> Floats:
    """Alike for all violated conditions, so that the worst is mended first, and tiny for the rest."""
    violated = violations > ease
    return TIE_SHIFT * noise + violated * violations.max(initial=0.0) * (1 + noise / 10)


class Violations(NamedTuple):
    """Of each variable's lower bound, upper bound and reduced cost. Negative where there is room."""

    below: Floats
    above: Floats
    gain: Floats
    primal_ease: Floats


def _violations(data: Data, work: Work) -> Violations:
    x, reduced = work.ratios[:, :-1]
    gain, ease = work.sign * reduced, data.primal_ease * (1 + np.abs(x))
    gain[data.free] += np.abs(reduced[data.free]) * (work.status[data.free] == FREE)
    return Violations(data.lower[0] - x, x - data.upper[0], gain, ease)


def _shift_data(data: Data, work: Work, violations: Violations) -> None:
    """Makes the basis strictly optimal at 0, and leaves the data as they are at 1."""
    below, above, gain, ease = violations
    noise, basic = jitter(len(gain)), np.flatnonzero(work.status == BASIC)
    below, above = below[basic], above[basic]
    shifts = _shifts(np.maximum(below, above), ease[basic], noise[0, basic])
    for bounds, side, nearer in ((data.lower, -1, below >= above), (data.upper, 1, below <= above)):
        shift = side * np.where(nearer, shifts, np.minimum(shifts, TIE_SHIFT)) * np.isfinite(bounds[0, basic])
        bounds[0, basic] += shift
        bounds[1, basic] -= shift
    shift = work.sign * _shifts(gain * (work.sign != 0), data.dual_ease, noise[1])
    shift[data.free] += work.ratios[1, data.free] * (work.status[data.free] == FREE)
    data.cost[0] -= shift
    data.cost[1] += shift


def settle(walker: Walker, program: Program, t: float, basis: Statuses, from_far: bool = False) -> Level:
    """Solves a level from a basis. `from_far` says that the basis maximises the extra row."""

    def optimal_basis(narrow: Program, start: Statuses, start_is_far: bool) -> Statuses | None:
        level = _settle_whole(walker, narrow, t, start, start_is_far)
        return level.basis if level.verdict == EXACT else None

    if is_wide(program) and (sifted := sift(walker, program, t, basis, from_far, optimal_basis)):
        # Above t = 0 the basis is only the start of a walk, whose first step tests every column.
        if sifted.complete and t > 0:
            return Level(EXACT, sifted.basis)
        basis, from_far = sifted.basis, False
    return _settle_whole(walker, program, t, basis, from_far)


def _settle_whole(walker: Walker, program: Program, t: float, basis: Statuses, from_far: bool) -> Level:
    setup = at_level(program, t)
    data = setup.data
    if from_far:
        data.cost[1], data.cost[0] = data.cost[0], 0.0
        data.cost[:, -1] = 1.0, -2.0
    solved = walker.solve_basis(setup, basis)
    if solved is None:
        return Level(None, basis)
    work = solved[0]
    violations = below, above, gain, ease = _violations(data, work)
    feasible = not (np.maximum(below, above) > ease).any()
    if program.row is not None:  # the slack's ease is that of the whole row
        feasible = feasible and below[-1] <= ROW_EASE * work.state["row_size"]
    if feasible and not from_far and not (gain > data.dual_ease).any():
        return Level(EXACT, basis, float(data.cost[0] @ work.ratios[0, :-1]) - program.floor_at(t))
    _shift_data(data, work, violations)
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
        verdict = None
        start = sifted_start(walker, program, t) if is_wide(program) and not thorough else None
        if start is None:
            verdict, start = run_highs(program, t, thorough, walker.check)
        level = settle(walker, program, t, logical_basis(program) if start is None else start)
        if level.verdict is not None:
            return level
    return Level(None if verdict == EXACT else verdict, level.basis)
