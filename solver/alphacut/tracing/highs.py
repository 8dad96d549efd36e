"""HiGHS, as the source of starting bases."""

from collections.abc import Callable

import highspy
import numpy as np

from alphacut.interrupting import run
from alphacut.kernel.layout import AT_LOWER, AT_UPPER, BASIC, FREE, Statuses
from alphacut.steps import EXACT, INFEASIBLE, UNBOUNDED
from alphacut.tolerances import DISTANT, EASE
from alphacut.tracing.program import Program, at

Status = highspy.HighsModelStatus
VERDICTS = {Status.kOptimal: EXACT, Status.kInfeasible: INFEASIBLE, Status.kUnbounded: UNBOUNDED}
# Smaller LPs end before anybody could miss the chance to stop them.
INTERRUPTIBLE_ENTRIES = 20_000


def run_highs(
    program: Program, t: float, thorough: bool, check: Callable[[], None]
) -> tuple[int | None, Statuses | None]:
    """HiGHS's verdict on one level, and its last basis, where it has them."""
    matrix, n = program.with_row_inside.at(t), program.matrix.width
    lower, upper, cost = at(program.lower, t), at(program.upper, t), at(program.cost, t)
    if program.row is not None:
        lower[-1], cost = program.floor_at(t), cost - at(program.row, t)
    upper = np.maximum(lower, upper)
    if not thorough:  # the kernel brings back those that turn out to bind
        lower[program.lower[0] <= -DISTANT], upper[program.upper[0] >= DISTANT] = -np.inf, np.inf
    entries = int(matrix.col_start[n])
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("infinite_bound", np.inf)
    highs.setOptionValue("infinite_cost", np.inf)
    if not thorough:
        highs.setOptionValue("simplex_scale_strategy", 0)  # the program is scaled already
    else:
        highs.setOptionValue("primal_feasibility_tolerance", EASE)
        highs.setOptionValue("dual_feasibility_tolerance", EASE)
    by_columns, minimise = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
    highs.passModel(
        *(n, len(lower) - n, entries, by_columns, minimise, 0.0),
        *(-cost[:n], lower[:n], upper[:n], lower[n:], upper[n:]),
        *(matrix.col_start[: n + 1].view(np.int32), matrix.col_row[:entries].view(np.int32)),
        *(matrix.col_value[:entries], np.zeros(n, np.int32)),
    )
    run(highs, check if entries >= INTERRUPTIBLE_ENTRIES else None)
    return VERDICTS.get(highs.getModelStatus()), _read_basis(highs, lower, upper, n)


def _read_basis(highs: highspy.Highs, lower: np.ndarray, upper: np.ndarray, n: int) -> Statuses | None:
    solution = highs.getSolution()
    if not (solution.value_valid and highs.getInfo().basis_validity and highs.getNumNz()):
        return None
    outcome, basic = highs.getBasicVariables()  # type: ignore[attr-defined]
    if outcome != highspy.HighsStatus.kOk:
        return None
    x = np.array(solution.col_value + solution.row_value)
    basis = np.where(upper - x < x - lower, AT_UPPER, AT_LOWER).astype(np.int8)
    closed = lower == upper
    if closed.any():  # a range that opens with t needs the side that the dual value asks for
        basis[closed & (np.array(solution.col_dual + solution.row_dual) < 0)] = AT_UPPER
    basis[np.isinf(lower) & np.isinf(upper)] = FREE
    basis[np.where(basic >= 0, basic, n - 1 - basic)] = BASIC
    return basis
