"""What is known of one curve: its steps, and the bases behind them as a log of changes."""

from typing import Any

import numpy as np

from alphacut.arrays import Floats, Ints
from alphacut.kernel.layout import Statuses
from alphacut.steps import APPROXIMATE, CHANGES, EXACT, FROM, KIND, TO, constant_step, spans_of, step_at
from alphacut.tolerances import WIDEST_GAP
from alphacut.tracing.walker import Run, replay


class Track:
    def __init__(self, width: int) -> None:
        self.width = width
        self.origin: Floats | None = None  # the step of t = 0, which stands alone
        self._tables: list[Floats] = []
        self._first = self._last = np.empty(0, np.int8)
        self._changes: list[Ints] = [np.empty((2, 0), np.int32)]
        self._logged = 0

    def _log(self, changes: Ints) -> None:
        self._changes.append(changes)
        self._logged += changes.shape[1]

    def _log_basis(self, basis: Statuses) -> None:
        if len(self._first):
            changed = np.flatnonzero(basis != self._last)
            self._log(np.array((changed, basis[changed]), np.int32))
        else:
            self._first = basis
        self._last = basis

    def add_run(self, basis: Statuses, run: Run) -> None:
        steps = run.steps[run.steps[:, TO] > run.steps[:, FROM]]
        if len(steps):
            self._log_basis(basis)
            steps[:, CHANGES] += self._logged
            self._tables.append(steps)
            self._log(run.changes)
            self._last = run.basis

    def add_range(self, start: float, end: float, kind: int) -> None:
        """A range without an optimum."""
        if end > start:
            self._tables.append(constant_step(start, end, kind, self.width))

    def set_origin(self, kind: int, basis: Statuses | None = None, value: float = 0.0) -> None:
        self.origin = constant_step(0, 0, kind, self.width, value if kind == EXACT else 0.0)
        if kind == EXACT and basis is not None:
            self._log_basis(basis)
            self.origin[0, CHANGES] = self._logged

    @property
    def steps(self) -> Floats:
        """In rising t, without the origin."""
        if not self._tables:
            return constant_step(0, 0, EXACT, self.width)[:0]
        steps = np.concatenate(self._tables)
        self._tables = [steps[np.argsort(steps[:, FROM], kind="stable")]]
        return self._tables[0]

    def drop_slivers(self) -> None:
        """Removes optimal ranges that are too narrow to tell from the edge of their neighbours."""
        steps = self.steps
        finite = steps[:, KIND] <= APPROXIMATE
        if not finite.all():
            for start, end in spans_of(steps, finite):
                if end - start <= WIDEST_GAP * (1 + end):
                    steps = steps[(steps[:, FROM] < start) | (steps[:, FROM] >= end)]
            self._tables = [steps]

    def close_gaps(self, start: float, end: float) -> float:
        """Stretches the steps between two levels over the slivers among them.

        Returns the widest, relative to 1 + t.
        """
        steps = self.steps
        inside = steps[np.searchsorted(steps[:, FROM], start) : np.searchsorted(steps[:, FROM], end)]
        before, after = np.concatenate(([start], inside[:, TO])), np.concatenate((inside[:, FROM], [end]))
        if len(inside):
            # A formula may end in a pole, so it is not stretched where its neighbour can be.
            inside[1:, FROM] = inside[:-1, TO] = np.where(
                inside[:-1, KIND] <= APPROXIMATE, before[1:-1], after[1:-1]
            )
            inside[0, FROM], inside[-1, TO] = start, end
        return float(((after - before) / (1 + after)).max())

    def basis_at(self, t: float) -> Statuses | None:
        steps = self.steps
        step = steps[step_at(steps, t)] if len(steps) else None
        if step is None or step[KIND] > APPROXIMATE:
            return None
        return replay(self._first, np.concatenate(self._changes, axis=1)[:, : int(step[CHANGES])])

    def stored(self) -> dict[str, Any]:
        steps = self.steps if self.origin is None else np.concatenate((self.origin, self.steps))
        return {"steps": steps, "first": self._first, "changes": np.concatenate(self._changes, axis=1)}
