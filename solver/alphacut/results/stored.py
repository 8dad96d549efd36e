"""A result's records, read only as far as a question needs them."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from alphacut.arrays import Floats
from alphacut.errors import ProblemError
from alphacut.problem import Problem
from alphacut.results.curve import Curve
from alphacut.results.records import PlanPage, Region
from alphacut.results.value import FuzzyValue
from alphacut.task import Task

if TYPE_CHECKING:
    from alphacut.results.bases import Bases, LevelSolution, Step

RECORDS_KEPT = 32


class Stored:
    def __init__(self, task: Task, read: Callable[[str], dict[str, Any]]) -> None:
        self.task = task
        self.record = lru_cache(RECORDS_KEPT)(read)

    @property
    def problem(self) -> Problem:
        return self.task.problem

    @property
    def solved(self) -> Problem:
        return self.task.solved

    def value(self) -> FuzzyValue:
        record = self.record("value")
        regions = [Region(tuple(r["t"]), tuple(r["alpha"]), r["status"]) for r in record["regions"]]
        traced = {
            name: Curve(*(record[f"{name}.{field.name}"] for field in fields(Curve)))
            for name in set(record["curves"].values())
        }
        curves = {curve: traced[name] for curve, name in record["curves"].items()}
        return FuzzyValue(1 if self.problem.sense == "max" else -1, regions, curves)

    @cached_property
    def _bases(self) -> "Bases":
        from alphacut.results.bases import Bases

        record = self.record
        return Bases(
            self.task.form, record("value")["window_starts"], lambda name, k: record(f"bases/{name}/{k}")
        )

    def _step(self, name: str, t: float, curve: Curve, piece: int) -> "Step":
        return self._bases.step_at(self.task.form.inner_name(name), t, (curve.start[piece], curve.end[piece]))

    def plan(self, name: str, t: float, curve: Curve, piece: int) -> Floats:
        return self._bases.plan(self._step(name, t, curve, piece), t)

    def solution(self, name: str, t: float, curve: Curve, piece: int) -> "LevelSolution":
        return self._bases.solution(self._step(name, t, curve, piece), t, len(self.problem.constraint_names))

    @cached_property
    def _variable_numbers(self) -> dict[str, int]:
        return {name: j for j, name in enumerate(self.problem.variable_names)}

    def plans(self, curve: str, variables: Sequence[str] | None, offset: int, limit: int) -> PlanPage:
        from alphacut.results.plans import PlanWriter

        for variable in variables or ():
            if variable not in self._variable_numbers:
                raise ProblemError(
                    "variable", f"The problem has no variable {variable!r}.", "Check its spelling."
                )
        wanted = (
            None if variables is None else np.array([self._variable_numbers[name] for name in variables], int)
        )
        name = self.task.form.inner_name(curve)
        groups = self.record(f"plans/{name}")["groups"]
        writer = PlanWriter(self.problem, self._bases, name, groups, self.task.alphas(groups[:, :2]))
        return PlanPage(curve, len(groups), offset, writer.pieces(offset, offset + limit, wanted))
