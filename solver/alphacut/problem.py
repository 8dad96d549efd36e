"""A fuzzy linear program, held as arrays."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Literal

import numpy as np

from alphacut.arrays import Flags, Floats, Ints, pack, unpack
from alphacut.fuzzy import CORE_HIGH, CORE_LOW, LEFT, RIGHT
from alphacut.generators import Generator
from alphacut.limits import LOCAL_LIMITS, Limits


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
    notes: tuple[str, ...] = ()

    @classmethod
    def from_dict(cls, document: Any, *, limits: Limits | None = None) -> "Problem":
        """The problem that a JSON document describes. A fault raises `ProblemError` with its place."""
        from alphacut.document.reading import read_problem

        return read_problem(document, limits or LOCAL_LIMITS)

    def to_dict(self) -> dict[str, Any]:
        """The document from which `from_dict` makes exactly this problem again."""
        from alphacut.document.writing import write_problem

        return write_problem(self)

    @cached_property
    def _nonpositive(self) -> Flags:
        """The variables that are never positive: the ends of their coefficients change places."""
        turns_negative = _level_past_zero(self.variable_min[:, CORE_LOW], self.variable_min[:, LEFT])
        turns_positive = _level_past_zero(-self.variable_max[:, CORE_HIGH], self.variable_max[:, RIGHT])
        return turns_negative < turns_positive

    @cached_property
    def _entry_rows(self) -> Ints:
        return np.repeat(np.arange(len(self.constraint_names)), np.diff(self.row_starts))

    def __repr__(self) -> str:
        size = f"{len(self.variable_names)} variables, {len(self.constraint_names)} constraints"
        return f"<Problem {self.name or 'without a name'}: {self.sense}, {size}>"


def _level_past_zero(cores: Floats, spreads: Floats) -> Floats:
    """The level beyond which core - t * spread is negative."""
    levels = np.divide(cores, spreads, out=np.full(len(cores), np.inf), where=spreads > 0)
    return np.where(cores < 0, -np.inf, levels)


def problem_to_bytes(problem: Problem) -> bytes:
    stored: dict[str, Any] = {field.name: getattr(problem, field.name) for field in fields(problem)}
    return pack({**stored, "generator": problem.generator.to_json()})


def problem_from_bytes(data: bytes) -> Problem:
    stored = unpack(data)
    stored["generator"] = Generator.from_json(stored["generator"])
    stored.update(warnings=tuple(stored["warnings"]), notes=tuple(stored["notes"]))
    return Problem(**stored)
