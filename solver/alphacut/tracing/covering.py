"""Covers a range of t for one program, whatever its matrix.

The kernel walks as far as pivots carry it. Where it stops short, at a pole, a singular basis or
a stall, a probe solves a level a little further on, and the kernel walks both ways from there.
"""

from typing import NamedTuple

import numpy as np

from alphacut.arrays import Flags, Floats
from alphacut.errors import SolveError
from alphacut.kernel.layout import DONE, NO_ENTERING, NO_LEAVING, Statuses
from alphacut.results.shortening import drop_false_poles
from alphacut.steps import (
    ANCHOR,
    APPROXIMATE,
    ERROR,
    EXACT,
    FROM,
    INFEASIBLE,
    KIND,
    TO,
    UNBOUNDED,
    denominators,
    numerators,
    spans_of,
    values_at,
)
from alphacut.tolerances import BRIDGE_ERROR, EASE, PROBE_STEP, SLIVER, WIDEST_BRIDGE, WIDEST_GAP
from alphacut.tracing.levels import Level, solve_level
from alphacut.tracing.program import Program
from alphacut.tracing.track import Track
from alphacut.tracing.walker import Walker, over_range

# An irrational share of a gap, so that a probe does not land on a breakpoint of round data.
PROBE_SHARE = (3 - 5**0.5) / 2
MOST_FAILED_PROBES = 200
ILL_CONDITIONED = (
    "The model is too ill-conditioned: look for rows that are nearly parallel, "
    "and for numbers of very different sizes in one row or column."
)


class Gap(NamedTuple):
    start: float
    end: float
    basis: Statuses | None  # optimal nearby, if not None
    bounded: bool = False  # the LP of rays has found none here
    probed: bool = False  # the basis has been proved optimal at the gap's probe level


def probe_level(start: float, end: float) -> float:
    return start + PROBE_SHARE * min(end - start, PROBE_STEP * (1 + start))


def trouble(*levels: float) -> SolveError:
    where = " to ".join(f"{t:.9g}" for t in levels)
    return SolveError(f"No basis passes the optimality checks at t = {where}. {ILL_CONDITIONED}")


class Cover:
    """Fills a track over a range in which the program is feasible."""

    def __init__(self, walker: Walker, program: Program, track: Track) -> None:
        self.walker, self.program, self.track = walker, program, track
        self.setup = over_range(program)
        self.gaps: list[Gap] = []
        self.failures = 0

    def fill(self, gap: Gap, resume: bool) -> None:
        """`resume` says that the gap's basis is optimal at its start, so that no probe is needed."""
        if resume and gap.basis is not None:
            self._walk(gap.basis, gap.start, gap.end, gap.bounded)
        else:
            self.gaps.append(gap)
        while self.gaps:
            left = self.gaps.pop()
            if left.end - left.start > SLIVER * (1 + left.end):
                self._probe(left)

    def _walk(self, basis: Statuses, start: float, end: float, bounded: bool) -> float:
        """Walks, and leaves what it does not reach as a gap. Returns how far it came."""
        run = self.walker.walk(self.setup, basis, start, end)
        self.track.add_run(basis, run)
        if run.outcome != DONE:
            rest = Gap(min(run.t, end), max(run.t, end), run.basis, bounded)
            # A ray that does not turn with t proves all that lies beyond.
            proven = run.outcome == NO_LEAVING and not self.program.moving and self.program.row is None
            if proven and (end - start) * self.program.unbounded_toward > 0:
                self.track.add_range(rest.start, rest.end, UNBOUNDED)
            else:
                self.gaps.append(rest)
        return abs(run.t - start)

    def _probe(self, gap: Gap) -> None:
        t = probe_level(gap.start, gap.end)
        self.walker.effort.probes += 1
        if gap.probed and gap.basis is not None:
            level = Level(EXACT, gap.basis)
        else:
            level = solve_level(self.walker, self.program, t, gap.basis)
        if level.verdict == UNBOUNDED and not gap.bounded:
            self._split_by_rays(gap, t)
            return
        if level.verdict != EXACT and gap.basis is not None:
            self.walker.effort.fallbacks += 1
            level = solve_level(self.walker, self.program, t, None)
        if level.verdict == EXACT:
            if sum(self._walk(level.basis, t, end, gap.bounded) for end in (gap.end, gap.start)) > SLIVER:
                return
            del self.gaps[len(self.gaps) - sum(t in (left.start, left.end) for left in self.gaps[-2:]) :]
        if gap.end - gap.start > WIDEST_GAP * (1 + gap.end) and not self._bridge_to_origin(gap):
            self.failures += 1
            if self.failures > MOST_FAILED_PROBES:
                raise trouble(t)
            self.gaps += [Gap(gap.start, t, None, gap.bounded), Gap(t, gap.end, None, gap.bounded)]

    def _bridge_to_origin(self, gap: Gap) -> bool:
        """Stretches the extra row's first formula down to t = 0, if it meets the threshold there.

        With a fuzzy matrix its bases can be singular to rounding error just above 0, where the curve
        is known to end in the threshold. By how much the formula misses that is its error.
        """
        steps, floor = self.track.steps, self.setup.data.floor
        if not (len(floor) and self.program.moving and gap.start == 0 and gap.end <= WIDEST_BRIDGE):
            return False
        if not len(steps) or steps[0, FROM] != gap.end or steps[0, KIND] > APPROXIMATE:
            return False
        first, origin = steps[:1].copy(), np.zeros(1)
        drop_false_poles(
            numerators(first), denominators(first), -first[:, ANCHOR], first[:, TO] - first[:, ANCHOR]
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            threshold = values_at(floor[:1], origin)[0]
            miss = abs(values_at(first, origin)[0] + threshold)
        if not miss <= BRIDGE_ERROR * abs(threshold) < np.inf:
            return False
        steps[0, [FROM, KIND, ERROR]] = 0, APPROXIMATE, max(miss, steps[0, ERROR])
        return True

    def _split_by_rays(self, gap: Gap, unbounded_at: float) -> None:
        """Sorts a gap into unbounded ranges and gaps without rays, by tracing the LP of rays."""
        start, end = gap.start, gap.end
        if self.program.unbounded_toward > 0:
            self.track.add_range(unbounded_at, end, UNBOUNDED)
            end = unbounded_at
        elif self.program.unbounded_toward < 0:
            self.track.add_range(start, unbounded_at, UNBOUNDED)
            start = unbounded_at
        steps, gains = nonzero_steps(self.walker, self.program.rays(), start, end)
        for span in spans_of(steps, gains):
            self.track.add_range(*span, UNBOUNDED)
        self.gaps += [Gap(*span, gap.basis, True) for span in spans_of(steps, ~gains)]


def nonzero_steps(walker: Walker, program: Program, start: float, end: float) -> tuple[Floats, Flags]:
    """The steps of an LP of rays or of violations, and on which of them its value is not zero."""
    track = Track(program.width)
    Cover(walker, program, track).fill(Gap(start, end, None, True), resume=False)
    track.close_gaps(start, end)
    steps = track.steps
    # Such a value cannot reach zero without a change of basis, so each step has one sign.
    margin = PROBE_SHARE**2 * (steps[:, TO] - steps[:, FROM])
    values = values_at(steps, steps[:, FROM] + margin), values_at(steps, steps[:, TO] - margin)
    return steps, np.abs(values).max(axis=0) > EASE


def is_feasible(walker: Walker, program: Program, t: float, basis: Statuses | None) -> tuple[bool, Statuses]:
    """For a program without costs."""
    level = solve_level(walker, program, t, basis)
    if level.verdict not in (EXACT, INFEASIBLE):
        raise trouble(t)
    return level.verdict == EXACT, level.basis


def feasible_up_to(
    walker: Walker, program: Program, loose: float, tight: float, basis: Statuses | None
) -> float | None:
    """How far from `loose` toward `tight` a program stays feasible, as its feasible set shrinks."""
    program = program.without_costs()
    feasible, basis = is_feasible(walker, program, tight, basis)
    if feasible:
        return tight
    feasible, basis = is_feasible(walker, program, loose, basis)
    if not feasible:
        return None
    if not program.moving:
        run = walker.walk(over_range(program), basis, loose, tight)
        if run.outcome in (DONE, NO_ENTERING):  # a row with no variable to enter is a Farkas proof
            return run.t
    steps, violated = nonzero_steps(walker, program.violations(), min(loose, tight), max(loose, tight))
    if tight < loose:
        return float(steps[violated, TO].max(initial=tight))
    return float(steps[violated, FROM].min(initial=tight))
