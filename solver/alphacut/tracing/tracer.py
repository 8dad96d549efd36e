"""Traces the three curves over one window of t."""

import time
from collections.abc import Callable

import numpy as np

from alphacut.kernel.layout import BASIC, Statuses
from alphacut.steps import APPROXIMATE, EXACT, FROM, INFEASIBLE, KIND, TO, UNBOUNDED, spans_of
from alphacut.tolerances import LARGEST_RESIDUAL, SLIVER
from alphacut.tracing.covering import Cover, Gap, feasible_up_to, is_feasible, probe_level, trouble
from alphacut.tracing.form import Form
from alphacut.tracing.levels import Level, solve_level
from alphacut.tracing.program import Program
from alphacut.tracing.track import Track
from alphacut.tracing.walker import Walker

Bases = dict[str, Statuses]
Span = tuple[float, float]

TRACED_CURVES = ("threshold", "far", "near")


class Tracer:
    """`bases` holds each curve's basis at the end of the last window, to start the next from.

    Without them, the first window starts from those in `nearby`, which belong to some other level.
    """

    def __init__(self, form: Form, bases: Bases, nearby: Bases, check: Callable[[], None]) -> None:
        self.form, self.bases, self.nearby = form, bases, nearby
        self.walker = Walker(check)
        self.names = TRACED_CURVES if form.fuzzy_costs else TRACED_CURVES[:1]
        self.tracks: dict[str, Track] = {}
        self.starting_seconds = 0.0  # what the last window spent on finding its first bases

    def trace(self, start: float, end: float) -> dict[str, Track]:
        form = self.form
        self.tracks = {name: Track(form.threshold.width) for name in self.names}
        self.starting_seconds = 0.0
        first = Level(INFEASIBLE, np.empty(0, np.int8))
        if "threshold" in self.bases:
            first = Level(EXACT, self.bases["threshold"])
        elif form.uncrossed[0] <= start <= form.uncrossed[1]:
            first = self._start(form.threshold, start, self.nearby.get("threshold"))
        if start == 0:
            self._solve_origin(first)
        self._trace_threshold(start, end, first)
        self.tracks["threshold"].drop_slivers()
        self._close_gaps("threshold", start, end)
        if form.fuzzy_costs:
            steps = self.tracks["threshold"].steps
            for span in spans_of(steps, steps[:, KIND] <= APPROXIMATE):
                self._trace_far(span, span[0] == start)
                self._close_gaps("far", *span)
                self._trace_near(span, span[0] == start)
                self._close_gaps("near", *span)
        reached = {name: self._basis_at_end(track, end) for name, track in self.tracks.items()}
        self.bases = {name: basis for name, basis in reached.items() if basis is not None}
        self.nearby = {}
        return self.tracks

    def _close_gaps(self, name: str, start: float, end: float) -> None:
        widest = self.tracks[name].close_gaps(start, end)
        if widest > LARGEST_RESIDUAL:
            raise trouble(start, end)
        self.walker.effort.gap = max(self.walker.effort.gap, widest)

    def _start(self, program: Program, t: float, basis: Statuses | None, from_far: bool = False) -> Level:
        began = time.perf_counter()
        level = solve_level(self.walker, program, t, basis, from_far)
        self.starting_seconds += time.perf_counter() - began
        return level

    def _probed(self, program: Program, gap: Gap, basis: Statuses | None, from_far: bool = False) -> Gap:
        level = self._start(program, probe_level(gap.start, gap.end), basis, from_far)
        return gap._replace(basis=level.basis, probed=level.verdict == EXACT)

    @staticmethod
    def _basis_at_end(track: Track, end: float) -> Statuses | None:
        return track.basis_at(end) if len(track.steps) and track.steps[-1, TO] == end else None

    def _solve_origin(self, first: Level) -> None:
        """t = 0 is solved on its own: it can differ from the limit of the levels above it."""
        form, walker, verdict = self.form, self.walker, first.verdict
        if verdict is None:
            raise trouble(0)
        if (
            verdict == UNBOUNDED
            and not is_feasible(walker, form.threshold.without_costs(), 0, first.basis)[0]
        ):
            verdict = INFEASIBLE
        threshold = self.tracks["threshold"]
        threshold.set_origin(verdict, first.basis, first.value)
        if verdict != EXACT or not form.fuzzy_costs:
            return
        far, near = first, Level(EXACT, np.append(first.basis, np.int8(BASIC)), -first.value)
        if not form.peaked and threshold.origin is not None:
            far = solve_level(walker, form.far, 0, first.basis)
            near = solve_level(walker, form.near(threshold.origin), 0, near.basis)
        for name, level in (("far", far), ("near", near)):
            if level.verdict not in (EXACT, UNBOUNDED):
                raise trouble(0)
            self.tracks[name].set_origin(level.verdict, level.basis, level.value)
        if far.verdict == EXACT:
            self.bases["far"] = far.basis

    def _feasible_span(self, start: float, end: float, first: Level) -> Span | None:
        """H(t) only grows with t, or for necessary feasibility only shrinks, so this is one span."""
        form, basis = self.form, first.basis if len(first.basis) else None
        low, high = max(start, form.uncrossed[0]), min(end, form.uncrossed[1])
        if low >= high:
            return None
        if first.verdict == EXACT and not form.necessary:
            return low, high
        loose, tight = (low, high) if form.necessary else (high, low)
        edge = feasible_up_to(self.walker, form.threshold, loose, tight, basis)
        if edge is None or (edge != tight and abs(edge - loose) <= SLIVER * (1 + edge)):
            return None
        edge = tight if abs(edge - tight) <= SLIVER * (1 + edge) else edge
        return min(loose, edge), max(loose, edge)

    def _trace_threshold(self, start: float, end: float, first: Level) -> None:
        program, track = self.form.threshold, self.tracks["threshold"]
        low, high = self._feasible_span(start, end, first) or (end, end)
        track.add_range(start, low, INFEASIBLE)
        track.add_range(high, end, INFEASIBLE)
        if low < high:
            # At t = 0 a fuzzy matrix has other zeros and ties than just above, so walk down to it.
            resume = first.verdict == EXACT and low == start and not (program.moving and start == 0)
            gap = Gap(low, high, first.basis if first.verdict == EXACT else None)
            Cover(self.walker, program, track).fill(gap, resume)

    def _trace_far(self, span: Span, at_start: bool) -> None:
        program, basis = self.form.far, self.bases.get("far") if at_start else None
        gap, resume = Gap(*span, basis), basis is not None and not (program.moving and span[0] == 0)
        if basis is None:
            start = self.nearby.get("far", self.tracks["threshold"].basis_at(probe_level(*span)))
            gap = self._probed(program, gap, start)
        Cover(self.walker, program, self.tracks["far"]).fill(gap, resume)

    def _trace_near(self, span: Span, at_start: bool) -> None:
        form, track, (low, high) = self.form, self.tracks["near"], span
        if form.two_sided and form.far.unbounded_toward > 0:
            far = self.tracks["far"].steps
            unbounded = far[(far[:, KIND] == UNBOUNDED) & (far[:, FROM] >= low) & (far[:, TO] <= high)]
            high = float(unbounded[:, FROM].min(initial=high))
            track.add_range(high, span[1], UNBOUNDED)
            if high - low <= SLIVER * (1 + high):
                return
        steps = self.tracks["threshold"].steps
        program = form.near(steps[(steps[:, TO] > low) & (steps[:, FROM] < high)])
        basis = self.bases.get("near") if at_start else None
        gap = Gap(low, high, basis)
        if basis is None and "near" in self.nearby:
            gap = self._probed(program, gap, self.nearby["near"])
        elif basis is None:
            # The extra row is parallel to the objective at t = 0, so the walk starts from a probe.
            t = probe_level(low, high)
            far_basis = self.tracks["far"].basis_at(t)
            start = self.tracks["threshold"].basis_at(t) if far_basis is None else far_basis
            if start is not None:
                gap = self._probed(program, gap, np.append(start, np.int8(BASIC)), far_basis is not None)
        Cover(self.walker, program, track).fill(gap, resume=basis is not None)
