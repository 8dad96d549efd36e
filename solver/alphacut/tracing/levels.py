"""Solves a single level, with the kernel's own proof of the verdict.

From any basis, shifting its violated bounds and costs makes it optimal. Tracing those shifts
back to zero is a parametric LP again: the self-dual simplex method.
"""

from typing import NamedTuple

import numpy as np

from alphacut.arrays import Flags, Floats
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
from alphacut.tracing.program import Program, at
from alphacut.tracing.walker import Walker, at_level, jitter

VERDICTS = {DONE: EXACT, NO_ENTERING: INFEASIBLE, NO_LEAVING: UNBOUNDED}
PIVOTS_PER_LINE = 10  # several times what the method needs even from a poor basis
# An LP with WIDE times as many columns as rows is sifted: solved on a growing set of its columns,
# WORKING_COLUMNS more for each row at a time. Few rows count as WORKING_ROWS, to be worth the set-up.
WIDE, WORKING_COLUMNS, WORKING_ROWS, MOST_SIFTINGS = 40, 4, 300, 8


class Level(NamedTuple):
    """UNBOUNDED says only that there is a ray. It means unbounded where the level is feasible."""

    verdict: int | None
    basis: Statuses
    value: float = np.nan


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


def _is_wide(program: Program) -> bool:
    return program.matrix.width > WIDE * max(program.matrix.height, WORKING_ROWS)


def _promising(program: Program, gain: Floats, rounds: int = 1) -> Flags:
    """The columns that gain most, and the logical ones."""
    count = rounds * WORKING_COLUMNS * max(program.matrix.height, WORKING_ROWS)
    chosen = np.arange(len(gain)) >= program.matrix.width
    chosen[np.argpartition(gain[: program.matrix.width], -count)[-count:]] = True
    return chosen


def _sifted_start(walker: Walker, program: Program, t: float) -> Statuses | None:
    """A feasible basis from the columns with the best costs, if they hold one."""
    kept = _promising(program, at(program.cost, t), rounds=2) | program.lower.any(axis=0)
    verdict, start = run_highs(program.only(kept), t, False, walker.check)
    if verdict != EXACT or start is None:
        return None
    basis = np.full(len(kept), AT_LOWER, np.int8)
    basis[kept] = start
    return basis


def settle(walker: Walker, program: Program, t: float, basis: Statuses, from_far: bool = False) -> Level:
    """Solves a level from a basis. `from_far` says that the basis maximises the extra row."""
    kept = np.zeros(len(basis), bool)
    for sifting in range(MOST_SIFTINGS, -1, -1):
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
        if not (_is_wide(program) and feasible and sifting):
            break
        # Pivots among the few promising columns cost a fraction of those among all.
        kept |= _promising(program, gain) | (basis == BASIC) | (work.ratios[0, :-1] != 0)
        if 2 * np.count_nonzero(kept) > len(kept):
            break
        basis = basis.copy()
        basis[kept] = settle(walker, program.only(kept), t, basis[kept], from_far).basis
        from_far = False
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
        verdict, start = (
            None,
            _sifted_start(walker, program, t) if _is_wide(program) and not thorough else None,
        )
        if start is None:
            verdict, start = run_highs(program, t, thorough, walker.check)
        level = settle(walker, program, t, logical_basis(program) if start is None else start)
        if level.verdict is not None:
            return level
    return Level(None if verdict == EXACT else verdict, level.basis)
