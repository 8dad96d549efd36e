"""The result of a solve."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import orjson

from alphacut.collector import collector_paused
from alphacut.display.headline import headline
from alphacut.errors import AlphacutError, ProblemError
from alphacut.generators import Generator, alphas_within
from alphacut.options import Options
from alphacut.problem import Problem
from alphacut.results.curve import Curve
from alphacut.results.membership import Band, find_bands, lowest_level
from alphacut.results.records import CURVES, Cut, Piece, PlanPage, Region, to_json
from alphacut.results.value import FuzzyValue

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from alphacut.analysis.records import Assessment, Decision, Drivers
    from alphacut.results.bases import LevelSolution
    from alphacut.results.document import Describer
    from alphacut.results.stored import Stored

DOCUMENT_VERSION = 1


def _number(value: Any, place: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or math.isnan(value):
        raise ProblemError(place, f"{value!r} is not a number.", "Give a number.")
    return float(value)


class Result:
    """The fuzzy optimal value of a problem, and the plans behind it. `alphacut.solve` makes one."""

    def __init__(
        self, value: FuzzyValue, generator: Generator, options: Options, stored: "Stored | None" = None
    ) -> None:
        self._value, self._store = value, stored
        self.generator, self.options = generator, options

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        """The result that `to_dict` described. It has the formulas, but not the plans."""
        if document["format_version"] > DOCUMENT_VERSION:
            raise AlphacutError("This result comes from a later release of Alphacut. Upgrade to read it.")
        regions = [Region(tuple(r["t"]), tuple(r["alpha"]), r["status"]) for r in document["regions"]]
        curves = {name: Curve.from_pieces(document["curves"][name]) for name in CURVES}
        value = FuzzyValue(1 if document["sense"] == "max" else -1, regions, curves)
        result = cls.__new__(cls)
        Result.__init__(
            result, value, Generator.from_json(document["generator"]), Options(**document["options"])
        )
        result._document = dict(document)
        return result

    @property
    def _stored(self) -> "Stored":
        if self._store is None:
            raise AlphacutError(
                "This result was read from a document, which holds no plans. "
                "Solve the problem again, or fetch the result with the client."
            )
        return self._store

    @property
    def problem(self) -> Problem:
        return self._stored.whole.problem

    @property
    def _solved(self) -> Problem:
        """The problem after its ranking, if it has one."""
        return self._stored.whole.task.solved

    @property
    def sense(self) -> str:
        return "max" if self._value.sign > 0 else "min"

    @property
    def regions(self) -> list[Region]:
        return list(self._value.regions)

    @property
    def alpha_min(self) -> float:
        return self._value.regions[-1].alpha[1]

    @property
    def height(self) -> float:
        """The largest α with an optimum, or 0."""
        return next((region.alpha[0] for region in self._value.regions if region.status == "optimal"), 0.0)

    @cached_property
    def support(self) -> tuple[float, float] | None:
        """The cut at `alpha_min`."""
        return (self._bands[0].low, max(band.high for band in self._bands)) if self._bands else None

    @cached_property
    def curves(self) -> dict[str, list[Piece]]:
        described = self._document["curves"] if "_document" in vars(self) else self._pieces(orjson.loads)
        return {name: [Piece.from_dict(piece) for piece in described[name]] for name in CURVES}

    @cached_property
    def _describer(self) -> "Describer":
        from alphacut.results.document import Describer

        return Describer(self._value, self.generator, self.alpha_min)

    def _pieces(self, read: Callable[[bytes], Any]) -> dict[str, Any]:
        described = {curve: read(self._describer.pieces(curve)) for curve in set(self._value.curves.values())}
        return {name: described[self._value.curves[name]] for name in CURVES}

    @cached_property
    def _bands(self) -> list[Band]:
        return find_bands(self._value)

    @cached_property
    def _document(self) -> dict[str, Any]:
        with collector_paused():
            return self._describe(orjson.loads)

    def _to_json(self) -> bytes:
        with collector_paused():
            return orjson.dumps(self._describe(orjson.Fragment), option=orjson.OPT_SERIALIZE_NUMPY)

    def _describe(self, read: Callable[[bytes], Any]) -> dict[str, Any]:
        """The document, with its long lists as what `read` makes of their JSON."""
        describer, figures = self._describer, self._stored.record("value")
        return {
            "format_version": DOCUMENT_VERSION,
            "name": self._stored.for_plans.problem.name,
            "sense": self.sense,
            "generator": self.generator.to_json(),
            "options": self.options.to_dict(),
            "alpha_min": self.alpha_min,
            "height": self.height,
            "support": self.support and [to_json(end) for end in self.support],
            "regions": [{"t": list(r.t), "alpha": list(r.alpha), "status": r.status} for r in self.regions],
            "curves": self._pieces(read),
            "membership": read(describer.membership(self._bands)),
            "samples": describer.samples(self.options.samples),
            "accuracy": figures["accuracy"],
            "solver": figures["solver"],
            **figures.get("annotations", {}),
            "summary": headline(self),
        }

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON. Its lists are shared between calls: copy them before a change."""
        if "summary" not in self._document:
            self._document["summary"] = headline(self)
        return dict(self._document)

    def _level(self, alpha: float) -> float:
        if not self.alpha_min <= _number(alpha, "alpha") <= 1:
            remedy = f"Give a level from {self.alpha_min:g} to 1."
            raise ProblemError("alpha", f"The level {alpha:g} is outside the range that was solved.", remedy)
        return min(self.generator.level(alpha), self._value.regions[-1].t[1])

    def _alpha(self, t: float) -> float:
        return float(alphas_within(self.generator, np.array([t]), self.alpha_min, self.regions[-1].t[1])[0])

    def membership(self, value: float) -> float:
        """How possible it is that the optimum has this value."""
        t = lowest_level(self._value, self._bands, _number(value, "value"))
        return 0.0 if t is None else max(self.generator.alpha(t), self.alpha_min)

    def cut(self, alpha: float) -> Cut:
        """The status, the three values, the cut and the plans at one level."""
        t = self._level(alpha)
        status, pieces, values = self._value.read(t)
        problem, plans, plan_value = self._stored.for_plans.problem, {}, None
        by_curve: dict[Curve, dict[str, float]] = {}
        for name in CURVES:
            curve = self._value.curves[name]
            if math.isfinite(values.get(name, math.nan)):
                if curve not in by_curve:
                    x = self._stored.plan(name, t, curve, pieces[name])
                    used = np.flatnonzero(x)
                    names = [problem.variable_names[j] for j in used.tolist()]
                    by_curve[curve] = dict(zip(names, x[used].tolist(), strict=True))
                    if self.options.ranking is not None:
                        from alphacut.analysis.ranking import plan_value as value_of

                        plan_value = list(value_of(problem, x))
                plans[name] = dict(by_curve[curve])
        lower, threshold, upper = (values.get(name) for name in CURVES)
        return Cut(float(alpha), t, status, lower, threshold, upper, self._value.cut(t), plans, plan_value)

    def plans(
        self,
        curve: str = "threshold",
        *,
        variables: Sequence[str] | None = None,
        offset: int = 0,
        limit: int = 20,
    ) -> PlanPage:
        """A page of the formulas x(α) that attain a curve, with what changes at each breakpoint."""
        if curve not in CURVES:
            raise ProblemError("curve", f"There is no curve {curve!r}.", "Use lower, threshold or upper.")
        for place, count, least in (("offset", offset, 0), ("limit", limit, 1)):
            if isinstance(count, bool) or not isinstance(count, Integral) or count < least:
                raise ProblemError(
                    place, f"{count!r} is not a count.", f"Give a whole number from {least} up."
                )
        return self._stored.plans(
            curve, [variables] if isinstance(variables, str) else variables, offset, limit
        )

    def _solution(self, curve: str, t: float) -> "LevelSolution | None":
        _, pieces, values = self._value.read(t)
        if not math.isfinite(values.get(curve, math.nan)):
            return None
        return self._stored.solution(curve, t, self._value.curves[curve], pieces[curve])

    def _cut_levels(self, t: float) -> tuple[float, float] | None:
        return self._value.cut_levels(t)

    def assess(
        self, plan: Mapping[str, float], *, tolerance: float | None = None, time_limit: float | None = None
    ) -> "Assessment":
        """How feasible and how nearly optimal a given plan is, and its own fuzzy value."""
        from alphacut.analysis.assessment import assess

        return assess(self, plan, tolerance=tolerance, time_limit=time_limit)

    def decision(
        self, method: str, *, goal: float | None = None, tolerance: float | None = None
    ) -> "Decision":
        """The level and the plan that `werners`, `tanaka` or `zimmermann` chooses."""
        from alphacut.analysis.decision import decide

        return decide(self, method, goal=goal, tolerance=tolerance)

    def drivers(self, alpha: float, *, limit: int | None = None) -> "Drivers":
        """The estimates that widen the cut at a level most, and the limits' shadow prices."""
        from alphacut.analysis.drivers import rank_drivers

        return rank_drivers(self, alpha, limit=limit)

    def summary(self) -> str:
        """The result in words and formulas, as `alphacut solve` prints it."""
        from alphacut.display.summary import summarize

        return summarize(self)

    def plot(
        self,
        path: str | PathLike[str] | None = None,
        *,
        alpha: float | None = None,
        decision: "Decision | None" = None,
    ) -> "Figure":
        """Draws the membership function and the curves, and saves them if a path is given."""
        from alphacut.display.plot import plot

        return plot(self, path, alpha=alpha, decision=decision)

    def export(self, path: str | PathLike[str], table: str | None = None) -> None:
        """Writes `curves`, `pieces` or `plans` to a .csv or .xlsx file. A workbook has all by default."""
        kind = Path(path).suffix.lower().removeprefix(".")
        if kind not in ("csv", "xlsx"):
            raise ProblemError(
                "path", f"The format of {Path(path).name!r} is unknown.", "End it in .csv or .xlsx."
            )
        Path(path).write_bytes(self._export(table or ("all" if kind == "xlsx" else "curves"), kind))

    def _export(self, table: Any, kind: Any) -> bytes:
        from alphacut.formats import export

        return export(self, table, kind)

    def _repr_html_(self) -> str:
        from alphacut.display.notebook import to_html

        return to_html(self)

    def __repr__(self) -> str:
        support = "no optimum" if self.support is None else "support {:.6g} to {:.6g}".format(*self.support)
        return f"<Result: {support}, height {self.height:.6g}>"
