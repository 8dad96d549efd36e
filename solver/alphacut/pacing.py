"""How a range of t is cut into parts for workers, and a part into windows of bounded time."""

from itertools import pairwise

import numpy as np

from alphacut.task import Task

# Only the first window is sized by these rough figures; later ones follow the measured pace.
SECONDS_PER_ROW_AND_ENTRY = 1.2e-8
MOVING_FACTOR = 20
# Breakpoints crowd toward t = 0: about half of the work lies in the first eighth of the range.
CLUSTERING = 3
# A job is split at once if each worker gets at least this many estimated seconds.
SECONDS_WORTH_A_WORKER = 1.0
# Breakpoints cluster, so a quick window says little about a much longer one.
FASTEST_GROWTH = 4
# A worker is brought in only if what it takes over lasts this many times its cold start.
COLD_START_PAYBACK = 1.5
NARROWEST_WINDOW = 1e-5  # of the range; far wider than the slivers that tracing passes over
FIRST_WINDOW = 2e-3  # at least, so that it reaches past the first probe


def estimated_seconds(task: Task) -> float:
    problem = task.problem
    size = len(problem.constraint_names) * (len(problem.entries) + len(problem.variable_names))
    return SECONDS_PER_ROW_AND_ENTRY * size * (MOVING_FACTOR if problem._fuzzy_entries.any() else 1)


def first_spans(task: Task, idle_workers: int) -> list[tuple[float, float]]:
    count = task.options.subintervals
    if count == "auto":
        count = max(min(idle_workers, int(estimated_seconds(task) / SECONDS_WORTH_A_WORKER)), 1)
        edges = task.t_max * np.linspace(0, 1, count + 1) ** CLUSTERING
    else:
        edges = task.problem.generator.levels(np.linspace(1, task.alpha_min, count + 1))
    kept = [0.0]
    for edge in edges[1:-1].tolist():
        if min(edge - kept[-1], task.t_max - edge) > NARROWEST_WINDOW * min(task.t_max, 1):
            kept.append(edge)
    return list(pairwise([*kept, task.t_max]))


def first_width(task: Task, start: float, seconds: float) -> float:
    share = (start / task.t_max) ** (1 / CLUSTERING) + seconds / max(estimated_seconds(task), 1e-9)
    return max(task.t_max * min(share, 1) ** CLUSTERING - start, task.t_max * FIRST_WINDOW)


def next_width(task: Task, width: float, took: float, seconds: float) -> float:
    """For a window that is to last `seconds`, after one of a given width and duration."""
    scaled = width * min(max(seconds / max(took, 1e-9), 1 / FASTEST_GROWTH), FASTEST_GROWTH)
    # However slow, a window must be worth its own set-up.
    return max(scaled, task.t_max * FIRST_WINDOW if took > seconds else 0, task.t_max * NARROWEST_WINDOW)


def window_end(start: float, width: float, end: float) -> float:
    """Takes a small remainder along."""
    return end if start + 1.25 * width >= end else start + width


def split_rest(
    start: float, end: float, seconds_left: float, cold_seconds: float, idle_workers: int
) -> list[float]:
    """The edges of parts that end together, when all but the first must start cold."""
    for extra in range(idle_workers, 0, -1):
        each = (seconds_left - cold_seconds) / (extra + 1)
        if each >= COLD_START_PAYBACK * cold_seconds:
            return [start, *(end - k * (end - start) * each / seconds_left for k in range(extra, -1, -1))]
    return [start, end]
