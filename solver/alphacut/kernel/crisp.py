"""A step with a crisp matrix: every condition is at most quadratic, and has a closed-form root."""

import math

from alphacut.arrays import Floats
from alphacut.kernel.basis import at, edge_travel, floor_at, has_edge, quadratic_at, row_rate, trail_weight
from alphacut.kernel.compiling import compiled, inlined, signed
from alphacut.kernel.layout import (
    AT_LOWER,
    AT_UPPER,
    DUAL,
    EDGE_COLUMN,
    FREE,
    NOTHING,
    PRIMAL,
    SINGULAR,
    TRAIL,
    Data,
    Work,
)
from alphacut.kernel.roots import falling_root, first_failure
from alphacut.steps import COEFFICIENTS, CRISP_WIDTH, ERROR, EXACT, KIND
from alphacut.tolerances import EASE_AT_POLE, ROW_EASE

# When the eased condition fails, when the exact one does, the kind of event, its variable and side.
Event = tuple[float, float, int, int, int]


@inlined
def earlier(
    event: Event, c0: float, c1: float, c2: float, ease: float, q: float, kind: int, variable: int, side: int
) -> Event:
    """The event so far, or the failure of c0 + c1 h + c2 h² >= 0 over the denominator 1 + q h."""
    failure = first_failure(c0 + ease * (1 + EASE_AT_POLE), c1 + ease * q, c2)
    if failure >= event[0]:
        return event
    return failure, max(0.0, min(falling_root(c0, c1, c2), failure)), kind, signed(variable), signed(side)


@compiled
def scan_values(data: Data, work: Work, event: Event) -> Event:
    """The first basic variable to cross a bound."""
    state, t, way, rows = work.state, work.state.t, work.state.way, len(work.head)
    s0, s1, s2, q = edge_travel(data, work)
    x, lower, upper = work.x, data.lower, data.upper
    for i in range(rows + has_edge(data)):
        j = signed(work.head[i]) if i < rows else state.edge
        steepness = work.vectors[EDGE_COLUMN, i] if i < rows else -1.0
        if steepness == 0:
            far = t + way * max(event[0], 0.0)
            inside_now = at(lower, j, t) <= at(x, j, t) <= at(upper, j, t)
            if inside_now and at(lower, j, far) <= at(x, j, far) <= at(upper, j, far):
                continue
        for side in (AT_LOWER, AT_UPPER):
            bounds = lower if side == AT_LOWER else upper
            bound = at(bounds, j, t)
            if abs(bound) == math.inf:
                continue
            gap, closing = side * (at(x, j, t) - bound), side * way * (x[1, j] - bounds[1, j])
            ease = data.primal_ease[j] * (1 + abs(bound))
            if i == rows and j == len(work.status) - 1:
                ease = ROW_EASE * state.row_leniency * state.row_size
            pull, bend = side * steepness, q if steepness != 0 else 0.0
            c0, c1, c2 = gap - pull * s0, closing + gap * bend - pull * s1, closing * bend - pull * s2
            event = earlier(event, c0, c1, c2, ease, bend, PRIMAL, j, side)
    return event


@inlined
def price_event(data: Data, work: Work, event: Event, variable: int, side: int) -> Event:
    """The event so far, or the level at which moving a nonbasic variable to `side` starts to pay."""
    state, t, way = work.state, work.state.t, work.state.way
    c0, c1, c2, q = -at(work.reduced, variable, t), -way * work.reduced[1, variable], 0.0, 0.0
    if has_edge(data):
        rate = row_rate(work, state.edge, t)
        q = way * work.reduced[3, state.edge] / rate
        p0, p1 = at(work.reduced, state.edge, t) / rate, way * work.reduced[1, state.edge] / rate
        e0, e1 = row_rate(work, variable, t), way * work.reduced[3, variable]
        c0, c1, c2 = c0 + p0 * e0, c1 + c0 * q + p0 * e1 + p1 * e0, c1 * q + p1 * e1
    return earlier(event, side * c0, side * c1, side * c2, data.dual_ease[variable], q, DUAL, variable, side)


@compiled
def scan_prices(data: Data, work: Work, event: Event) -> Event:
    """The first reduced cost to change its sign. A cheap test passes over nearly all of them."""
    state, t, way = work.state, work.state.t, work.state.way
    sign, d0, d1 = work.sign, work.reduced[0], work.reduced[1]
    if has_edge(data):
        e0, e1 = work.reduced[2], work.reduced[3]
        rate = row_rate(work, state.edge, t)
        q, p0, p1 = (
            way * e1[state.edge] / rate,
            at(work.reduced, state.edge, t) / rate,
            way * d1[state.edge] / rate,
        )
        for j in range(len(sign)):
            h = max(event[0], 0.0)
            d, e, d_slope, e_slope = d0[j] + t * d1[j], e0[j] + t * e1[j], way * d1[j], way * e1[j]
            c0 = sign[j] * (p0 * e - d)
            c1 = sign[j] * (p0 * e_slope + p1 * e - d_slope - q * d)
            c2 = sign[j] * (p1 * e_slope - q * d_slope)
            if c0 + h * min(c1 + h * min(c2, 0.0), 0.0) < -EASE_AT_POLE * data.dual_ease[j]:
                event = price_event(data, work, event, j, sign[j])
    else:
        for j in range(len(sign)):
            far = t + way * max(event[0], 0.0)
            if max(sign[j] * (d0[j] + t * d1[j]), sign[j] * (d0[j] + far * d1[j])) > data.dual_ease[j]:
                event = price_event(data, work, event, j, sign[j])
    for free in data.free:
        for side in (AT_LOWER, AT_UPPER):
            if work.status[free] == FREE:
                event = price_event(data, work, event, signed(free), side)
    return event


@inlined
def write_cubic(
    out: Floats,
    at_rest: tuple[float, float, float],
    d0: float,
    d1: float,
    travel: tuple[float, float, float, float],
) -> None:
    """The numerator of a sum that is quadratic with the edge at rest, and changes by d0 + d1 h along it."""
    (v0, v1, v2), (s0, s1, s2, q) = at_rest, travel
    out[0] = v0 + d0 * s0
    out[1] = v1 + v0 * q + d0 * s1 + d1 * s0
    out[2] = v2 + v1 * q + d0 * s2 + d1 * s1
    out[3] = v2 * q + d1 * s2


@compiled
def write_value(data: Data, work: Work, step: Floats) -> None:
    """The objective and the trail, each a cubic over a linear function of h."""
    state, sums, travel = work.state, work.sums, edge_travel(data, work)
    v0, v1, v2 = quadratic_at(sums[0, 0], sums[0, 1], sums[0, 2], state.t, state.way)
    d0 = d1 = along_edge = 0.0
    if has_edge(data):
        z0, z1, z2 = floor_at(data, work)
        v0, v1, v2 = v0 - z0, v1 - z1, v2 - z2
        d0, d1 = at(work.reduced, state.edge, state.t), state.way * work.reduced[1, state.edge]
        along_edge = trail_weight(state.edge)
        for i, j in enumerate(work.head):
            if work.vectors[EDGE_COLUMN, i] != 0:
                along_edge -= trail_weight(j) * work.vectors[EDGE_COLUMN, i]
    write_cubic(step[COEFFICIENTS:], (v0, v1, v2), d0, d1, travel)
    bottom = COEFFICIENTS + CRISP_WIDTH
    step[bottom], step[bottom + 1], step[bottom + 2], step[bottom + 3] = 1.0, travel[3], 0.0, 0.0
    trail = quadratic_at(sums[TRAIL, 0], sums[TRAIL, 1], 0.0, state.t, state.way)
    write_cubic(step[bottom + CRISP_WIDTH :], trail, along_edge, 0.0, travel)
    step[KIND], step[ERROR] = EXACT, 0.0


@compiled
def crisp_step(data: Data, work: Work, limit: float, step: Floats) -> Event:
    """Writes the basis's value into `step`, and finds what ends it within `limit`."""
    state = work.state
    event = (limit, limit, signed(NOTHING), signed(-1), signed(0))
    if has_edge(data):
        q = state.way * work.reduced[3, state.edge] / row_rate(work, state.edge, state.t)
        if not math.isfinite(q):
            return -math.inf, 0.0, signed(SINGULAR), signed(-1), signed(0)
        if q * limit < -1:
            event = (-1 / q, -1 / q, signed(SINGULAR), signed(-1), signed(0))
    write_value(data, work, step)
    return scan_prices(data, work, scan_values(data, work, event))
