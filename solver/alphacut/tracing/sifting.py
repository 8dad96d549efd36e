"""Good starting bases for an LP with very many columns, from LPs with few of them.

A pivot among the promising columns costs a fraction of one among all. No result rests on this
alone: whatever starts from such a basis tests it again on all columns.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alphacut.arrays import Flags, Floats
from alphacut.kernel.layout import AT_LOWER, AT_UPPER, BASIC, Statuses
from alphacut.kernel.pricing import price_columns
from alphacut.steps import EXACT
from alphacut.tolerances import EASE
from alphacut.tracing.highs import run_highs
from alphacut.tracing.program import Program, at
from alphacut.tracing.walker import Walker, at_level

# An LP with WIDE times as many columns as rows is sifted: solved on a growing set of its columns,
# WORKING_COLUMNS more for each row at a time. Few rows count as WORKING_ROWS, to be worth the set-up.
WIDE, WORKING_COLUMNS, WORKING_ROWS, MOST_SIFTINGS = 40, 4, 300, 8

# Gives an optimal basis or None, from a program, a basis, and whether that maximises the extra row.
Solve = Callable[[Program, Statuses, bool], Statuses | None]


class Sifted(NamedTuple):
    basis: Statuses  # optimal on many columns
    complete: bool  # and none of the others would gain


def is_wide(program: Program) -> bool:
    return program.matrix.width > WIDE * max(program.matrix.height, WORKING_ROWS)


def _promising(program: Program, gain: Floats, rounds: int = 1) -> Flags:
    """The columns that gain most, and the logical ones."""
    count = rounds * WORKING_COLUMNS * max(program.matrix.height, WORKING_ROWS)
    chosen = np.ones(program.cost.shape[1], bool)
    chosen[: program.matrix.width] = False
    chosen[np.argpartition(gain[: program.matrix.width], -count)[-count:]] = True
    return chosen


def sifted_start(walker: Walker, program: Program, t: float) -> Statuses | None:
    """A feasible basis from the columns with the best costs, if they hold one."""
    kept = _promising(program, at(program.cost, t), rounds=2) | program.lower.any(axis=0)
    verdict, start = run_highs(program.only(kept), t, False, walker.check)
    if verdict != EXACT or start is None:
        return None
    basis = np.full(len(kept), AT_LOWER, np.int8)
    basis[kept] = start
    return basis


def _duals(walker: Walker, narrow: Program, t: float, basis: Statuses, of_row: bool) -> Floats | None:
    """Of the rows, then of the extra row. `of_row`: for its slack as the objective."""
    setup = at_level(narrow, t)
    if of_row:
        setup.data.cost[0], setup.data.cost[0, -1] = 0.0, 1.0
    solved = walker.solve_basis(setup, basis)
    # They are the reduced costs of the logical variables and of the slack.
    return None if solved is None else (solved[0].ratios[1, :-1] - setup.data.cost[0])[narrow.matrix.width :]


def in_use(program: Program, t: float, basis: Statuses) -> Flags:
    """The logical variables, and the others unless they rest at zero, within their bounds."""
    lower, upper = at(program.lower, t), at(program.upper, t)
    kept = (basis == BASIC) | (lower > 0) | (upper < 0)
    kept |= ((basis == AT_LOWER) & (lower != 0)) | ((basis == AT_UPPER) & (upper != 0))
    kept[program.matrix.width :] = True
    return kept


def gains_beside(
    program: Program, t: float, basis: Statuses, kept: Flags, duals: Floats, of_row: bool = False
) -> Floats:
    """What a move of each column that is not kept would gain, by the duals of those that are."""
    n = program.matrix.width
    gain = np.zeros(n) if of_row else at(program.cost[:, :n], t)
    if program.row is not None:
        gain -= duals[-1] * at(program.row[:, :n], t)
    price_columns(program.matrix.at(t), duals, basis, kept | program.fixed, gain)
    return gain


def sift(
    walker: Walker, program: Program, t: float, basis: Statuses, from_far: bool, solve: Solve
) -> Sifted | None:
    """None if no few columns have an optimum."""
    kept, found = in_use(program, t, basis), None
    narrow = program.only(kept)
    for _ in range(MOST_SIFTINGS):
        duals = _duals(walker, narrow, t, basis[kept], from_far)
        if duals is None:
            break
        gain = gains_beside(program, t, basis, kept, duals, from_far)
        if found is not None and (gain <= EASE).all():
            return Sifted(found, True)
        kept |= _promising(program, gain)
        if 2 * np.count_nonzero(kept) > len(kept):
            break
        narrow = program.only(kept)
        solved = solve(narrow, basis[kept], from_far)
        if solved is not None:
            found = basis = basis.copy()
            basis[kept], from_far = solved, False
        elif found is not None:
            break  # more columns keep it feasible, so it is unbounded or in trouble
    return None if found is None else Sifted(found, False)
