"""Runs the kernel on a program: owns its storage, resumes it, and collects what it logs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from alphacut.arrays import Floats, Ints
from alphacut.kernel import layout
from alphacut.kernel.layout import DONE, INACCURATE, NO_ROOM, PAUSED, STUCK, Data, Matrix, Motion, Statuses
from alphacut.kernel.marching import inspect, march
from alphacut.steps import CHANGES, CRISP_WIDTH, EXACT, MOVING_WIDTH, constant_step
from alphacut.tracing.program import Program, at, dual_ease_for
from alphacut.tracing.sparse import NO_MOTION

NO_ROW, NO_FLOOR = np.empty((2, 0)), constant_step(0, 0, EXACT, CRISP_WIDTH)[:0]
NO_SERIES = layout.new_series(0, 0)
# The kernel returns after about this many operations, some tens of milliseconds, so that it can be stopped.
OPERATIONS_PER_CALL = 30_000_000
MOVING_STEP_COST = 30  # in crisp steps
# Degenerate pivots in a row before a probe takes over, beyond one for each row. Moving ones are dear.
PATIENCE, MOVING_PATIENCE = 50, 25
CAREFUL_PIVOTS = layout.MAX_UPDATES


@dataclass
class Effort:
    """What tracing took, and what it measured on the way."""

    pivots: int = 0
    probes: int = 0
    cold_starts: int = 0
    fallbacks: int = 0  # times that HiGHS took over from the kernel
    residual: float = 0.0
    gap: float = 0.0

    def add(self, other: "Effort") -> None:
        for name, value in vars(other).items():
            mine = getattr(self, name)
            setattr(self, name, mine + value if isinstance(mine, int) else max(mine, value))


class Run(NamedTuple):
    outcome: int
    t: float
    basis: Statuses
    steps: Floats
    changes: Ints


class Setup(NamedTuple):
    """A program as the kernel reads it."""

    matrix: Matrix
    motion: Motion
    data: Data

    @property
    def rows(self) -> int:
        return len(self.matrix.row_start) - 1


def _data(program: Program, affine: Sequence[Floats], floor: Floats, t: float = 0.0) -> Data:
    lower, upper, cost, row = map(np.ascontiguousarray, affine)  # another layout would compile anew
    # Copies, since the kernel may widen them.
    eases = program.primal_ease.copy(), dual_ease_for(cost[0]) if t else program.dual_ease.copy()
    return Data(lower, upper, cost, row, floor, program.fixed, program.free, *eases)


def over_range(program: Program) -> Setup:
    """For tracing. A moving matrix takes the extra row inside, and the floor as a bound."""
    floor = NO_FLOOR if program.floor is None else np.array(program.floor)
    if program.moving:
        inside = program.with_row_inside
        data = _data(program, (program.lower.copy(), program.upper, program.cost, NO_ROW), floor)
        return Setup(inside.at(0), inside.motion, data)
    row = NO_ROW if program.row is None else program.row
    return Setup(
        program.matrix.at(0),
        NO_MOTION,
        _data(program, (program.lower, program.upper, program.cost, row), floor),
    )


def at_level(program: Program, t: float) -> Setup:
    """The LP of one level, with every slope zero. The arrays are the caller's to change."""
    arrays = [program.lower, program.upper, program.cost, *([] if program.row is None else [program.row])]
    frozen = np.zeros((len(arrays), *program.cost.shape))
    for constant, affine in zip(frozen, arrays, strict=True):
        constant[0] = at(affine, t) if t else affine[0]
    if program.row is None:
        return Setup(program.matrix.at(t), NO_MOTION, _data(program, (*frozen, NO_ROW), NO_FLOOR, t))
    floor = constant_step(0, 1, EXACT, CRISP_WIDTH, program.floor_at(t))
    return Setup(program.matrix.at(t), NO_MOTION, _data(program, list(frozen), floor, t))


@dataclass
class Walker:
    """Not for use by two threads at once."""

    check: Callable[[], None] = lambda: None
    effort: Effort = field(default_factory=Effort)
    _room: int = 0
    _factors: dict[int, tuple[layout.Factor, layout.Active]] = field(default_factory=dict)
    _logs: dict[int, layout.Log] = field(default_factory=dict)

    def _storage(self, setup: Setup, grow: bool = False) -> tuple[layout.Factor, layout.Active]:
        rows = setup.rows
        if grow or rows not in self._factors:
            usual = 4 * min(len(setup.matrix.col_row), 20 * rows) + 64
            self._room = max(4 * self._room if grow else self._room, usual)
            self._factors[rows] = layout.new_factor(rows, self._room)
        return self._factors[rows]

    @staticmethod
    def _start(setup: Setup, basis: Statuses, t: float, way: float) -> tuple[layout.Work, layout.Series]:
        work = layout.new_work(setup.rows, len(basis), setup.data.row is not NO_ROW)
        work.status[:] = basis
        work.state["t"], work.state["way"], work.state["edge"], work.state["row_leniency"] = t, way, -1, 1
        return work, NO_SERIES if setup.motion is NO_MOTION else layout.new_series(setup.rows, len(basis))

    def solve_basis(
        self, setup: Setup, basis: Statuses, t: float = 0.0, way: float = 1.0, values_only: bool = False
    ) -> tuple[layout.Work, layout.Series] | None:
        """The basic solution at t, as `inspect` leaves it, or None if the basis is singular."""
        work, series = self._start(setup, basis, t, way)
        work.state["values_only"], outcome = values_only, None
        while outcome in (None, NO_ROOM):
            factor, active = self._storage(setup, outcome == NO_ROOM)
            outcome = inspect(setup.matrix, setup.motion, active, factor, setup.data, work, series)
        return (work, series) if outcome == DONE and work.state["residual"] < np.inf else None

    def walk(
        self, setup: Setup, basis: Statuses, start: float, end: float, most_pivots: float = np.inf
    ) -> Run:
        """Traces from `start`, where the basis is optimal or nearly so, as far toward `end` as it can."""
        moving = setup.motion is not NO_MOTION
        width = MOVING_WIDTH if moving else CRISP_WIDTH
        if width not in self._logs:
            self._logs[width] = layout.new_log(width)
        log = self._logs[width]
        work, series = self._start(setup, basis, start, 1.0 if end >= start else -1.0)
        step_cost = (len(basis) + len(setup.matrix.col_row)) * (MOVING_STEP_COST if moving else 1)
        budget = max(OPERATIONS_PER_CALL // step_cost, 5 if moving else layout.MAX_UPDATES)
        patience = MOVING_PATIENCE if moving else PATIENCE + setup.rows
        state, steps, changes, logged = work.state, [], [], 0
        outcome = PAUSED
        while outcome in (PAUSED, NO_ROOM, INACCURATE):
            self.check()
            factor, active = self._storage(setup, outcome == NO_ROOM)
            state["steps"] = state["changes"] = 0
            outcome = march(
                *setup[:2], active, factor, setup.data, work, series, log, float(end), patience, budget
            )
            steps.append(log.steps[: state["steps"]].copy())
            steps[-1][:, CHANGES] += logged
            changes.append(log.changes[:, : state["changes"]].copy())
            logged += state["changes"]
            if outcome == INACCURATE:
                work.status[:] = replay(basis, np.concatenate(changes, axis=1))
                state["edge"], state["careful"] = -1, CAREFUL_PIVOTS
            if outcome != DONE and state["pivots"] > most_pivots:
                outcome = STUCK
        self.effort.pivots += int(state["pivots"])
        self.effort.residual = max(self.effort.residual, float(state["residual"]))
        return Run(
            outcome, float(state["t"]), work.status, np.concatenate(steps), np.concatenate(changes, axis=1)
        )


def replay(basis: Statuses, changes: Ints) -> Statuses:
    """The basis after a list of changes."""
    changed = basis.copy()
    changed[changes[0]] = changes[1]  # of repeated indices, NumPy keeps the last
    return changed
