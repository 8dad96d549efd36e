"""A fuzzy linear program, held as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from alphacut.arrays import Flags, Floats, Ints, pack, unpack
from alphacut.fuzzy import CORE_HIGH, CORE_LOW, LEFT, RIGHT, is_fuzzy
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

    @classmethod
    def from_arrays(
        cls,
        c: ArrayLike,
        A_ub: Any = None,
        b_ub: ArrayLike | None = None,
        A_eq: Any = None,
        b_eq: ArrayLike | None = None,
        bounds: Any = (0, None),
        *,
        spreads: Mapping[str, Any] | None = None,
        sense: Literal["max", "min"] = "min",
        generator: str | Mapping[str, Any] = "linear",
        constant: float = 0.0,
        name: str | None = None,
        variable_names: Sequence[str] | None = None,
        constraint_names: Sequence[str] | None = None,
    ) -> "Problem":
        """The problem that `scipy.optimize.linprog` would solve, with these as the most likely values.

        The matrices may be dense or sparse. `spreads` maps any of "c", "A_ub", "b_ub", "A_eq" and
        "b_eq" to one number, to an array of that shape, or to {"left": ..., "right": ...}. One
        number for a matrix is for its entries that are not 0. A bound may be a fuzzy number in any
        form of `from_dict`. The names default to x0, x1, … and to ub0, ub1, …, eq0, eq1, ….
        """
        from alphacut.document.from_arrays import describe_arrays

        arrays = {"c": c, "A_ub": A_ub, "b_ub": b_ub, "A_eq": A_eq, "b_eq": b_eq}
        body = describe_arrays(arrays, bounds, spreads, variable_names, constraint_names)
        return cls.from_dict(
            {"name": name, "sense": sense, "generator": generator, "constant": constant, **body}
        )

    def with_rules(self, rules: str | Sequence[str], *, limits: Limits | None = None) -> "Problem":
        """A copy with spreads from rules such as "costs ±10%". Its `notes` say what each rule touched."""
        from alphacut.rules import apply_rules

        return apply_rules(self, rules, limits or LOCAL_LIMITS)

    def to_dict(self) -> dict[str, Any]:
        """The document from which `from_dict` makes exactly this problem again."""
        from alphacut.document.writing import write_problem

        return write_problem(self)

    @cached_property
    def _nonpositive(self) -> Flags:
        """The variables that are never positive: the ends of their coefficients change places."""
        if not (self.variable_min[:, CORE_LOW] < 0).any() and not self.variable_min[:, LEFT].any():
            return np.zeros(len(self.variable_min), bool)
        turns_negative = _level_past_zero(self.variable_min[:, CORE_LOW], self.variable_min[:, LEFT])
        turns_positive = _level_past_zero(-self.variable_max[:, CORE_HIGH], self.variable_max[:, RIGHT])
        return turns_negative < turns_positive

    @cached_property
    def _fuzzy_entries(self) -> Flags:
        return is_fuzzy(self.entries)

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


def problem_fields(problem: Problem) -> dict[str, Any]:
    """As arrays and JSON values."""
    stored: dict[str, Any] = {field.name: getattr(problem, field.name) for field in fields(problem)}
    return {**stored, "generator": problem.generator.to_json()}


def problem_from_fields(record: Mapping[str, Any]) -> Problem:
    stored = {field.name: record[field.name] for field in fields(Problem)}
    stored["generator"] = Generator.from_json(stored["generator"])
    stored.update(warnings=tuple(stored["warnings"]), notes=tuple(stored["notes"]))
    return Problem(**stored)


def problem_to_bytes(problem: Problem) -> bytes:
    return pack(problem_fields(problem))


def problem_from_bytes(data: bytes, *, names_at_need: bool = False) -> Problem:
    """`names_at_need` suits solving, which reads few names. Long lists of them are then `arrays.Texts`."""
    return problem_from_fields(unpack(data, texts_at_need=names_at_need))
