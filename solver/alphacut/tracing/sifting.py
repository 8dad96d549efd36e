"""Good starting bases for an LP with very many columns, from LPs with few of them.

A pivot among the promising columns costs a fraction of one among all. Nothing here proves
anything: the whole LP is solved afterwards, from the basis that sifting has found.
"""

from collections.abc import Callable

import numpy as np

from alphacut.arrays import Flags, Floats
from alphacut.kernel.layout import AT_LOWER, AT_UPPER, BASIC, FREE, Statuses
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


def _gains(
    walker: Walker, program: Program, narrow: Program, t: float, basis: Statuses, kept: Flags, of_row: bool
) -> Floats | None:
    """What each column would gain by a move, from the duals of the kept ones. `of_row`: in the extra row."""
    setup, matrix, n = at_level(narrow, t), program.matrix, program.matrix.width
    if of_row:
        setup.data.cost[0], setup.data.cost[0, -1] = 0.0, 1.0
    solved = walker.solve_basis(setup, basis[kept])
    if solved is None:
        return None
    # Those of the logical variables are the rows' duals, and the slack's gives the extra row's.
    reduced = (solved[0].ratios[1, :-1] - setup.data.cost[0])[narrow.matrix.width :]
    values = matrix.base + t * matrix.slope if program.moving else matrix.base
    gain = (0.0 if of_row else at(program.cost[:, :n], t)) - np.bincount(
        matrix.cols, values * reduced[matrix.rows], n
    )
    if program.row is not None:
        gain -= reduced[-1] * at(program.row[:, :n], t)
    gain = np.where(basis[:n] == FREE, np.abs(gain), gain * basis[:n])
    return np.where(program.fixed[:n], -np.inf, gain)


def sift(
    walker: Walker, program: Program, t: float, basis: Statuses, from_far: bool, solve: Solve
) -> Statuses | None:
    """A basis that is optimal on many columns, most likely on all. None if no few columns have one."""
    n, found = program.matrix.width, None
    kept = (basis == BASIC) | ((basis == AT_LOWER) & (at(program.lower, t) != 0))
    kept |= (basis == AT_UPPER) & (at(program.upper, t) != 0)
    kept[n:] = True
    narrow = program.only(kept)
    for _ in range(MOST_SIFTINGS):
        gain = _gains(walker, program, narrow, t, basis, kept, from_far)
        if gain is None:
            break
        gain[kept[:n]] = -np.inf
        if found is not None and not (gain > EASE).any():
            break
        kept |= _promising(program, gain)
        if 2 * np.count_nonzero(kept) > len(kept):
            break
        narrow = program.only(kept)
        solved = solve(narrow, basis[kept], from_far)
        if solved is not None:
            found = basis = basis.copy()
            basis[kept], from_far = solved, False
    return found
