"""The basic solution: computing it afresh, reading it at a level, and measuring its residuals."""

import math

from alphacut.arrays import Floats
from alphacut.kernel.compiling import compiled, inlined, signed
from alphacut.kernel.factoring import factorise
from alphacut.kernel.layout import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    DONE,
    EDGE_COLUMN,
    FREE,
    SPARE,
    SPARE_SLOPE,
    TRAIL,
    Active,
    Data,
    Factor,
    Matrix,
    Work,
)
from alphacut.kernel.solves import add_column, clear, solve, solve_column, solve_transposed
from alphacut.steps import ANCHOR, COEFFICIENTS
from alphacut.tolerances import COMMON_ROOT

# An edge this much steeper than its own variable changes places with a basic one.
STEEPEST_EDGE = 10.0
# Only a pole this near, relative to 1 + t, can be told from its numerator's roots.
NEAR_POLE = 10.0


@inlined
def at(affine: Floats, variable: int, t: float) -> float:
    return affine[0, variable] + t * affine[1, variable]


@inlined
def has_edge(data: Data) -> bool:
    return data.row.shape[1] > 0


@inlined
def row_rate(work: Work, variable: int, t: float) -> float:
    """How fast the extra row's activity changes with a variable outside the factored basis."""
    return work.reduced[2, variable] + t * work.reduced[3, variable]


@inlined
def set_status(data: Data, work: Work, variable: int, status: int) -> None:
    work.status[variable] = status
    work.sign[variable] = 0 if status == FREE or data.fixed[variable] else status


@inlined
def resting_place(data: Data, variable: int, status: int) -> tuple[float, float]:
    """Where a variable outside the factored basis stands, as an affine function."""
    if status == AT_LOWER:
        return data.lower[0, variable], data.lower[1, variable]
    if status == AT_UPPER:
        return data.upper[0, variable], data.upper[1, variable]
    return 0.0, 0.0


@inlined
def add_product(total: Floats, a0: float, a1: float, b0: float, b1: float) -> None:
    total[0] += a0 * b0
    total[1] += a0 * b1 + a1 * b0
    total[2] += a1 * b1


@inlined
def trail_weight(variable: int) -> float:
    """A weight between 1 and 2 that looks random, by Knuth's multiplicative hash."""
    scrambled = (signed(variable) * 2654435761) & 0xFFFFF
    return 1 + (scrambled * scrambled & 0xFFFFF) / 0x100000


@compiled
def compute_values(matrix: Matrix, factor: Factor, data: Data, work: Work) -> None:
    base, slope = work.vectors[SPARE], work.vectors[SPARE_SLOPE]
    clear(base)
    clear(slope)
    clear(work.sums[TRAIL])
    for j in range(len(work.status)):
        set_status(data, work, j, work.status[j])
        if work.position[j] < 0:
            work.x[0, j], work.x[1, j] = resting_place(data, j, work.status[j])
            if work.x[0, j] != 0 or work.x[1, j] != 0:
                add_column(matrix, j, -work.x[0, j], base)
                add_column(matrix, j, -work.x[1, j], slope)
                add_product(work.sums[TRAIL], trail_weight(j), 0.0, work.x[0, j], work.x[1, j])
    solve(factor, base)
    solve(factor, slope)
    for i, j in enumerate(work.head):
        work.x[0, j], work.x[1, j] = base[i], slope[i]
        add_product(work.sums[TRAIL], trail_weight(j), 0.0, base[i], slope[i])


@compiled
def compute_prices(matrix: Matrix, factor: Factor, work: Work, cost: Floats, which: int) -> float:
    """Reduced costs and the sum for the objective (0) or the extra row (1). Returns the terms' size."""
    base, slope = work.vectors[SPARE], work.vectors[SPARE_SLOPE]
    for i, j in enumerate(work.head):
        base[i], slope[i] = cost[0, j], cost[1, j]
    solve_transposed(factor, base)
    solve_transposed(factor, slope)
    total, size, t = work.sums[which], 0.0, work.state.t
    clear(total)
    for variable in range(len(work.status)):
        d0 = d1 = 0.0
        if work.position[variable] < 0:
            d0, d1 = cost[0, variable], cost[1, variable]
            for k in range(matrix.col_start[variable], matrix.col_start[variable + 1]):
                d0 -= matrix.col_value[k] * base[matrix.col_row[k]]
                d1 -= matrix.col_value[k] * slope[matrix.col_row[k]]
        work.reduced[2 * which, variable], work.reduced[2 * which + 1, variable] = d0, d1
        x0, x1 = work.x[0, variable], work.x[1, variable]
        if x0 != 0 or x1 != 0:
            add_product(total, cost[0, variable], cost[1, variable], x0, x1)
            size += (abs(cost[0, variable]) + t * abs(cost[1, variable])) * (abs(x0) + t * abs(x1))
    return size


@compiled
def refresh(matrix: Matrix, active: Active, factor: Factor, data: Data, work: Work) -> int:
    """Factors the basis that `work.status` names and computes its solution."""
    state, column = work.state, work.vectors[EDGE_COLUMN]
    for attempt in range(2):
        outcome = factorise(matrix, active, factor, work.status, state.edge, work.head, work.position)
        if outcome != DONE:
            return outcome
        if not has_edge(data):
            break
        for j in range(len(work.status) if state.edge < 0 else 0):
            if work.status[j] == BASIC and work.position[j] < 0:
                state.edge = j
        solve_column(matrix, factor, state.edge, column)
        steepest, largest = -1, STEEPEST_EDGE
        for i in range(len(column)):
            if abs(column[i]) > largest:
                steepest, largest = i, abs(column[i])
        if steepest < 0 or attempt == 1:
            break
        state.edge = work.head[steepest]
    compute_values(matrix, factor, data, work)
    for which in range(state.values_only, 1 + has_edge(data)):
        size = compute_prices(matrix, factor, work, data.row if which else data.cost, signed(which))
        state.row_size = 1 + size
    return DONE


@inlined
def quadratic_at(c0: float, c1: float, c2: float, t: float, way: float) -> tuple[float, float, float]:
    """The same quadratic in powers of the distance h from t."""
    return c0 + t * (c1 + t * c2), way * (c1 + 2 * t * c2), c2


@inlined
def floor_at(data: Data, work: Work) -> tuple[float, float, float]:
    step, state = data.floor[work.state.floor_step], work.state
    c0, c1, c2 = step[COEFFICIENTS], step[COEFFICIENTS + 1], step[COEFFICIENTS + 2]
    return quadratic_at(c0, c1, c2, state.t - step[ANCHOR], state.way)


@compiled
def edge_travel(data: Data, work: Work) -> tuple[float, float, float, float]:
    """How far the edge moves from rest to keep the extra row: (s0 + s1 h + s2 h²) / (1 + q h)."""
    if not has_edge(data):
        return 0.0, 0.0, 0.0, 0.0
    state = work.state
    z0, z1, z2 = floor_at(data, work)
    a0, a1, a2 = quadratic_at(work.sums[1, 0], work.sums[1, 1], work.sums[1, 2], state.t, state.way)
    rate = row_rate(work, state.edge, state.t)
    s0, s1, s2 = (z0 - a0) / rate, (z1 - a1) / rate, (z2 - a2) / rate
    q = state.way * work.reduced[3, state.edge] / rate
    if abs(q) * NEAR_POLE * (1 + state.t) > 1:
        slope = s2 / q
        start = (s1 - slope) / q
        if abs((s0 - start) * rate) <= COMMON_ROOT * state.row_size:
            return start, slope, 0.0, 0.0
    return s0, s1, s2, q


@inlined
def row_price(data: Data, work: Work) -> float:
    """What the objective gains, through the edge, for a unit of the extra row's activity."""
    if not has_edge(data):
        return 0.0
    return at(work.reduced, work.state.edge, work.state.t) / row_rate(work, work.state.edge, work.state.t)


@compiled
def read_solution(data: Data, work: Work, travel: float, price: float, x: Floats, reduced: Floats) -> None:
    """The values and reduced costs at the current level, given the edge's travel and the row's price."""
    t = work.state.t
    for j in range(len(work.status)):
        x[j], reduced[j] = at(work.x, j, t), at(work.reduced, j, t)
    if has_edge(data):
        x[work.state.edge] += travel
        for i, basic in enumerate(work.head):
            x[basic] -= travel * work.vectors[EDGE_COLUMN, i]
        for j in range(len(work.status)):
            reduced[j] -= price * row_rate(work, j, t)


@compiled
def residual(matrix: Matrix, data: Data, work: Work, travel: float, price: float) -> float:
    """How far the values and reduced costs are from their equations, relative to the terms.

    The equations hold for any travel and price. The solution is left in `work.ratios`.
    """
    x, reduced = work.ratios[0], work.ratios[1]
    read_solution(data, work, travel, price, x, reduced)
    t, rows = work.state.t, len(work.head)
    first_logical = len(work.status) - rows - has_edge(data)
    duals = work.vectors[SPARE]
    worst = 0.0
    for i in range(rows):
        total, size = 0.0, 1.0
        for k in range(matrix.row_start[i], matrix.row_start[i + 1]):
            term = matrix.row_value[k] * x[matrix.row_col[k]]
            total, size = total + term, size + abs(term)
        worst = max(worst, abs(total) / size)
        duals[i] = reduced[first_logical + i] - at(data.cost, first_logical + i, t)
    for j in range(first_logical):
        own = at(data.cost, j, t)
        through_row = price * at(data.row, j, t) if has_edge(data) else 0.0
        total, size = own - through_row - reduced[j], 1 + abs(own) + abs(through_row)
        for k in range(matrix.col_start[j], matrix.col_start[j + 1]):
            term = matrix.col_value[k] * duals[matrix.col_row[k]]
            total, size = total - term, size + abs(term)
        worst = max(worst, abs(total) / size)
    return worst if math.isfinite(travel + price + work.sums[0, 0]) else math.inf
