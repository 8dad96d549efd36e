"""The tracing loop: find how far the basis holds, write its value, pivot, go on."""

from alphacut.arrays import Floats
from alphacut.kernel.basis import edge_travel, has_edge, refresh, residual, row_price
from alphacut.kernel.compiling import compiled, entry, inlined
from alphacut.kernel.crisp import crisp_step
from alphacut.kernel.expansion import expand_values, move_matrix
from alphacut.kernel.layout import (
    DONE,
    INACCURATE,
    NOTHING,
    PAUSED,
    PRIMAL,
    SINGULAR,
    STUCK,
    Active,
    Data,
    Factor,
    Log,
    Matrix,
    Motion,
    Series,
    Work,
)
from alphacut.kernel.moving import moving_step
from alphacut.kernel.pivots import cross
from alphacut.kernel.solves import is_full, update_entries
from alphacut.steps import ANCHOR, CHANGES, COEFFICIENTS, FROM, TO, WAY
from alphacut.tolerances import DRIFT, EASE, WIDEST_EASE, ZERO_STEP

# Refreshing costs about this many operations for each entry of the LU, and of the matrix.
LU_COST, MATRIX_COST = 12, 2


@inlined
def floor_end(data: Data, work: Work, end: float) -> float:
    """Selects the floor's step that lies ahead, and returns where it or the march ends."""
    floor, state = data.floor, work.state
    if len(floor) == 0:
        return end
    k = state.floor_step
    while k + 1 < len(floor) and (floor[k, TO] < state.t or (floor[k, TO] == state.t and state.way > 0)):
        k += 1
    while k > 0 and (floor[k, FROM] > state.t or (floor[k, FROM] == state.t and state.way < 0)):
        k -= 1
    state.floor_step = k
    if state.way > 0:
        return min(end, floor[k, TO]) if k + 1 < len(floor) else end
    return max(end, floor[k, FROM]) if k > 0 else end


@inlined
def keep_step(work: Work, step: Floats, reached: float) -> None:
    """Completes the row of the log that holds the current basis's value."""
    state = work.state
    step[FROM], step[TO], step[ANCHOR] = min(state.t, reached), max(state.t, reached), state.t
    step[WAY], step[CHANGES] = state.way, state.changes
    for k in range(COEFFICIENTS + 1, len(step), 2):
        step[k] *= state.way
    state.steps += 1


@inlined
def widen_ease(data: Data, work: Work, kind: int, variable: int) -> bool:
    """Gives a condition that no pivot can mend the benefit of the doubt, once."""
    if kind == PRIMAL and len(data.floor) and variable == len(work.status) - 1:
        before, work.state.row_leniency = work.state.row_leniency, WIDEST_EASE / EASE
        return before < work.state.row_leniency
    eases = data.primal_ease if kind == PRIMAL else data.dual_ease
    before, eases[variable] = eases[variable], max(eases[variable], WIDEST_EASE)
    return before < eases[variable]


@compiled
def prepare(
    matrix: Matrix, motion: Motion, active: Active, factor: Factor, data: Data, work: Work, series: Series
) -> int:
    floor_end(data, work, work.state.t)
    if len(motion.slope):
        move_matrix(matrix, motion, data, work, series)
    return refresh(matrix, active, factor, data, work)


@entry
def march(
    matrix: Matrix,
    motion: Motion,
    active: Active,
    factor: Factor,
    data: Data,
    work: Work,
    series: Series,
    log: Log,
    end: float,
    patience: int,
    budget: int,
) -> int:
    """Traces from `work.state.t` toward `end`, for at most `budget` steps on one fresh LU after another.

    It gives up after `patience` steps in a row that gain nothing: that is the rule against
    cycling. On INACCURATE, the log and the level are back where they were last verified.
    """
    state, moving = work.state, len(motion.slope) > 0
    while budget > 0 and state.steps < len(log.steps) and state.changes + 2 <= log.changes.shape[1]:
        outcome = prepare(matrix, motion, active, factor, data, work, series)
        if outcome != DONE:
            return outcome
        verified = (state.t, state.steps, state.changes, state.idle)
        allowance = LU_COST * (factor.u_start[0, -2] + factor.eta_start[factor.counts[0]] + len(work.head))
        allowance += MATRIX_COST * len(matrix.col_row) * (1 + has_edge(data))
        fresh, outcome = True, PAUSED
        while budget > 0 and state.steps < len(log.steps) and state.changes + 2 <= log.changes.shape[1]:
            budget -= 1
            stop, step = floor_end(data, work, end), log.steps[state.steps]
            limit = abs(stop - state.t)
            if moving:
                failure, h, kind, variable, side = moving_step(
                    matrix, motion, factor, data, work, series, limit, step
                )
            else:
                failure, h, kind, variable, side = crisp_step(data, work, limit, step)
            reached = stop if h >= limit else state.t + state.way * h
            gains = h > ZERO_STEP * (1 + state.t)
            if gains or (failure >= 0 and kind == NOTHING and h >= limit):
                keep_step(work, step, reached)
            state.t, state.idle = reached, 0 if gains else state.idle + 1
            if kind == SINGULAR or state.idle > patience:
                outcome = STUCK
            elif kind == NOTHING and reached == end:
                outcome = DONE
            elif moving and h > 0:
                outcome = prepare(matrix, motion, active, factor, data, work, series)
                fresh, outcome = True, PAUSED if outcome == DONE else outcome
                verified = (state.t, state.steps, state.changes, state.idle)
            if outcome != PAUSED:
                break
            if kind == NOTHING:
                continue
            crossing = cross(matrix, factor, data, work, log, kind, variable, side)
            if crossing == DONE:
                fresh = False
                allowance -= update_entries(factor)
                state.careful -= 1
                if state.careful > 0 or allowance < 0 or is_full(factor):
                    break
            elif not fresh:
                break
            elif crossing == INACCURATE or not widen_ease(data, work, kind, variable):
                return STUCK if crossing == INACCURATE else crossing
        if not (fresh or moving or state.careful > 0):
            drift = residual(matrix, data, work, 1.0, -1.0)
            if not drift <= DRIFT:
                state.t, state.steps, state.changes, state.idle = verified
                return INACCURATE
            state.residual = max(state.residual, drift)
        if outcome != PAUSED:
            return outcome
    return PAUSED


@entry
def inspect(
    matrix: Matrix, motion: Motion, active: Active, factor: Factor, data: Data, work: Work, series: Series
) -> int:
    """Solves one basis at the current level: `work.ratios` gets its values and reduced costs.

    The values' formulas are in `series` for a moving matrix, and otherwise follow from `travel`.
    """
    outcome = prepare(matrix, motion, active, factor, data, work, series)
    if outcome == DONE:
        if len(motion.slope):
            expand_values(matrix, motion, factor, data, work, series)
        travel = work.state.travel
        travel[0], travel[1], travel[2], travel[3] = edge_travel(data, work)
        if not work.state.values_only:
            work.state.residual = residual(matrix, data, work, travel[0], row_price(data, work))
    return outcome
