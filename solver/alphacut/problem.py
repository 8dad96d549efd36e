"""A fuzzy linear program, held as arrays."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Literal

import numpy as np

from alphacut.arrays import Flags, Floats, Ints, pack, unpack
from alphacut.fuzzy import CORE_HIGH, CORE_LOW
from alphacut.generators import Generator


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Problem:
    """A checked problem. Make one with `from_dict`, `from_arrays` or `alphacut.read`.

    Every array of numbers has the four columns of `alphacut.fuzzy`. The matrix is in compressed
    rows: constraint i has `entries[k]` on variable `columns[k]` for k from `row_starts[i]` up to
    `row_starts[i + 1]`, and no variable twice. An `equals` row has its number in both limits.
    """

    name: str | None
    sense: Literal["max", "min"]
    generator: Generator
    constant: float
    variable_names: list[str]
    variable_min: Floats
    variable_max: Floats
    costs: Floats
    constraint_names: list[str]
    row_min: Floats
    row_max: Floats
    row_starts: Ints
    columns: Ints
    entries: Floats
    warnings: tuple[str, ...] = ()

    @cached_property
    def _nonpositive(self) -> Flags:
        """The variables that are never positive: the ends of their coefficients change places."""
        return (self.variable_max[:, CORE_HIGH] <= 0) & (self.variable_min[:, CORE_LOW] < 0)

    @cached_property
    def _entry_rows(self) -> Ints:
        return np.repeat(np.arange(len(self.constraint_names)), np.diff(self.row_starts))

    def __repr__(self) -> str:
        size = f"{len(self.variable_names)} variables, {len(self.constraint_names)} constraints"
        return f"<Problem {self.name or 'without a name'}: {self.sense}, {size}>"


def problem_to_bytes(problem: Problem) -> bytes:
    stored: dict[str, Any] = {field.name: getattr(problem, field.name) for field in fields(problem)}
    return pack({**stored, "generator": problem.generator.to_json()})


def problem_from_bytes(data: bytes) -> Problem:
    stored = unpack(data)
    stored.update(generator=Generator.from_json(stored["generator"]), warnings=tuple(stored["warnings"]))
    return Problem(**stored)
