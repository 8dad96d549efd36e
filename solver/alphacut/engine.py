"""Solving in parts that can travel between processes. For this project's own workers and API.

Importing this module does not load the compiled kernel; tracing, merging and reading plans do.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

from alphacut import pacing
from alphacut.arrays import Floats, pack, unpack
from alphacut.errors import SolveError
from alphacut.options import Options
from alphacut.problem import Problem
from alphacut.results.result import Result
from alphacut.results.stored import Stored
from alphacut.steps import ERROR, numerators
from alphacut.task import Task

if TYPE_CHECKING:
    from alphacut.results.assembling import Window
    from alphacut.tracing.walker import Effort

Check = Callable[[], None]

NEARBY = "nearby/"  # marks a basis in a part's state that belongs to a lower t than the part's


@dataclass(frozen=True)
class Part:
    t_from: float
    t_to: float
    state: bytes | None = field(default=None, repr=False)  # bases to start from, and the pace so far


@dataclass(frozen=True)
class Traced:
    chunk: bytes = field(repr=False)
    t_from: float
    t_to: float
    rest: list[Part]


@dataclass(frozen=True)
class Merged:
    document: bytes  # JSON
    records: dict[str, bytes]


def never() -> None:
    """A check that stops nothing."""


def _task(problem: Problem, options: Options) -> Task:
    """Kept on the problem, so that a worker sets up once for all slices of a job."""
    task: Task | None = vars(problem).get("_task")
    if task is None or task.options != options:
        # On a copy: a cycle would hold the arrays until a full collection, which may be many jobs away.
        task = vars(problem)["_task"] = Task(replace(problem), options)
    return task


def level_range(problem: Problem, options: Options) -> float:
    return Task(problem, options).t_max


def first_parts(problem: Problem, options: Options, idle_workers: int) -> list[Part]:
    return [Part(*span) for span in pacing.first_spans(Task(problem, options), idle_workers)]


def warm_up() -> None:
    """Loads the kernel, compiling it if no cache holds it. It runs no HiGHS, so it is safe before a fork."""
    from alphacut.tracing.warming import load_kernel

    load_kernel()


class Runner:
    """Traces a part window by window, each lasting about `seconds`."""

    def __init__(self, task: Task, part: Part, seconds: float, check: Check) -> None:
        from alphacut.tracing.tracer import TRACED_CURVES, Tracer

        self.task, self.t, self.end = task, part.t_from, part.t_to
        state = unpack(part.state) if part.state else {}
        bases, nearby = (
            {name: state[prefix + name].copy() for name in TRACED_CURVES if prefix + name in state}
            for prefix in ("", NEARBY)
        )
        self.pace = pacing.Pace(task, part.t_to, seconds, state)
        self.tracer = Tracer(task.form, bases, nearby, check)

    @property
    def effort(self) -> "Effort":
        return self.tracer.walker.effort

    def windows(self) -> Iterator["Window"]:
        from alphacut.results.assembling import Window

        while self.t < self.end:
            start, began = self.t, time.perf_counter()
            self.t = self.pace.window_end(start)
            tracks = self.tracer.trace(start, self.t)
            starting = self.tracer.starting_seconds
            self.pace.record(start, self.t, max(time.perf_counter() - began - starting, 0.0), starting)
            yield Window(start, self.t, {name: track.stored() for name, track in tracks.items()})

    def rest(self, spans: list[tuple[float, float]]) -> list[Part]:
        """The first goes on from the present bases, and the others take those as nearby ones."""
        bases, pace = self.tracer.bases, self.pace.handed_on()
        nearby = {NEARBY + name: basis for name, basis in bases.items()}
        return [Part(*span, pack({**(nearby if k else bases), **pace})) for k, span in enumerate(spans)]


def trace_part(
    problem: Problem,
    options: Options,
    part: Part,
    *,
    seconds: float,
    idle_workers: Callable[[], int],
    check: Check,
) -> Traced:
    """Traces for about `seconds`, and gives what is left as new parts. What `check` raises passes through."""
    began = time.perf_counter()
    runner = Runner(_task(problem, options), part, seconds, check)
    fields: dict[str, Any] = {"spans": [], "value_unit": runner.task.form.value_unit}
    spans: list[tuple[float, float]] = []
    for window in runner.windows():
        for name, track in window.tracks.items():
            fields.update({f"{len(fields['spans'])}/{name}/{key}": array for key, array in track.items()})
        fields["spans"].append([window.start, window.end])
        spans = runner.pace.split(runner.t, idle_workers()) if runner.t < part.t_to else []
        if len(spans) > 1 or time.perf_counter() - began > seconds / 2:
            break
    rest = runner.rest(spans)
    return Traced(pack({**fields, "effort": asdict(runner.effort)}), part.t_from, runner.t, rest)


def finish(
    task: Task, windows: list["Window"], effort: "Effort", check: Check
) -> tuple[Result, dict[str, Any]]:
    """The checked result of all windows, and its records."""
    from alphacut.results.assembling import assemble

    windows = sorted(windows, key=lambda window: window.start)
    if [0, *(window.end for window in windows)] != [*(window.start for window in windows), task.t_max]:
        raise SolveError("The solved parts do not fit together: some levels are missing or solved twice.")
    value, records = assemble(task.form, windows, task.problem.constant, task.alphas, effort, check)
    stored = Stored(lambda: task, task.options, records.__getitem__)
    result = Result(value, task.problem.generator, task.options, stored)
    if task.options.ranking is not None or task.options.feasibility == "necessary":
        from alphacut.analysis import annotate

        records["value"]["annotations"] = annotate(result, check)
    return result, records


def _rescaled(steps: Floats, ratio: float) -> Floats:
    steps = steps.copy()
    numerators(steps)[:] *= ratio
    steps[:, ERROR] *= ratio
    return steps


def merge(problem: Problem, options: Options, chunks: list[bytes], check: Check = never) -> Merged:
    from alphacut.results.assembling import Window
    from alphacut.results.excerpt import excerpt_record
    from alphacut.tracing.walker import Effort

    task, windows, effort = _task(problem, options), [], Effort()
    for chunk in chunks:
        fields = unpack(chunk)
        effort.add(Effort(**fields.pop("effort")))
        # Another release, or another machine's logarithm, may have scaled the problem differently.
        ratio = fields.pop("value_unit") / task.form.value_unit
        own = [Window(start, end, {}) for start, end in fields.pop("spans")]
        for path, array in fields.items():
            number, name, key = path.split("/")
            own[int(number)].tracks.setdefault(name, {})[key] = (
                _rescaled(array, ratio) if key == "steps" else array
            )
        windows += own
    result, records = finish(task, windows, effort, check)
    if excerpt := excerpt_record(task, (track for window in windows for track in window.tracks.values())):
        records["excerpt"], records["value"]["has_excerpt"] = excerpt, True
    return Merged(result._to_json(), {key: pack(record) for key, record in records.items()})


def open_result(
    problem: Problem | Callable[[], Problem], options: Options, read: Callable[[str], bytes]
) -> Result:
    """A merged result, from its records by key. A function in place of the problem is called at need."""

    def load_task() -> Task:
        return Task(problem if isinstance(problem, Problem) else problem(), options)

    stored = Stored(load_task, options, lambda key: unpack(read(key)))
    return Result(stored.value(), stored.for_plans.problem.generator, options, stored)
