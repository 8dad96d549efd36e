"""A problem as the document that gives exactly this problem again."""

from itertools import pairwise
from typing import Any

import numpy as np

from alphacut.document.numbers import write_numbers
from alphacut.fuzzy import CORE_HIGH, crisp
from alphacut.problem import Problem


def write_problem(problem: Problem) -> dict[str, Any]:
    names = problem.variable_names
    priced = np.flatnonzero(problem.costs.any(axis=1))
    return {
        **({} if problem.name is None else {"name": problem.name}),
        "sense": problem.sense,
        "generator": problem.generator.to_json(),
        "constant": write_numbers(crisp(problem.constant))[0],
        "variables": _write_bounds(problem, _declared_count(problem)),
        "objective": dict(
            zip([names[j] for j in priced.tolist()], write_numbers(problem.costs[priced]), strict=True)
        ),
        "constraints": _write_constraints(problem),
    }


def _declared_count(problem: Problem) -> int:
    """How many of the first variables "variables" must list, to keep all bounds and the order."""
    count = len(problem.variable_names)
    mentions = np.concatenate([np.flatnonzero(problem.costs.any(axis=1)), problem.columns])
    mentioned, first_mentions = np.unique(mentions, return_index=True)
    rank = np.full(count, -1)
    rank[mentioned] = first_mentions
    needed = problem.variable_min.any(axis=1) | np.isfinite(problem.variable_max[:, CORE_HIGH]) | (rank < 0)
    needed[:-1] |= rank[:-1] > rank[1:]
    return int(np.flatnonzero(needed).max(initial=-1)) + 1


def _write_bounds(problem: Problem, count: int) -> dict[str, Any]:
    lows, highs = write_numbers(problem.variable_min[:count]), write_numbers(problem.variable_max[:count])
    return {
        name: {**({} if low == 0 else {"min": low}), **({} if high is None else {"max": high})}
        for name, low, high in zip(problem.variable_names[:count], lows, highs, strict=True)
    }


def _write_constraints(problem: Problem) -> list[dict[str, Any]]:
    names = [problem.variable_names[j] for j in problem.columns.tolist()]
    entries = write_numbers(problem.entries)
    lows, highs = write_numbers(problem.row_min), write_numbers(problem.row_max)
    spans = pairwise(problem.row_starts.tolist())
    constraints = []
    for name, (start, end), low, high in zip(problem.constraint_names, spans, lows, highs, strict=True):
        sides = {"equals": low} if low == high else {"min": low, "max": high}
        constraints.append(
            {
                "name": name,
                "terms": dict(zip(names[start:end], entries[start:end], strict=True)),
                **{side: limit for side, limit in sides.items() if limit is not None},
            }
        )
    return constraints
