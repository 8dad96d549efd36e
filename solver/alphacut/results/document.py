"""The parts of the JSON result that follow from the curves."""

import gc
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from alphacut.arrays import Floats
from alphacut.generators import Generator
from alphacut.polynomials import lengths
from alphacut.results.curve import Curve
from alphacut.results.fractions import Whole
from alphacut.results.membership import Band
from alphacut.results.records import CURVES, to_json
from alphacut.results.text import Writer
from alphacut.results.value import FuzzyValue

Json = dict[str, Any]


@contextmanager
def collector_paused() -> Iterator[None]:
    """Thousands of new lists and dicts, none of them garbage, would set off full collections."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def ragged(coefficients: Floats) -> list[list[float]]:
    """Each row without its highest zeros."""
    rows, counts = coefficients.tolist(), lengths(coefficients)
    for k in np.flatnonzero(counts < coefficients.shape[1]).tolist():
        del rows[k][counts[k] :]
    return rows


def numbers(values: Floats) -> list[Any]:
    listed = values.tolist()
    return listed if np.isfinite(values).all() else [to_json(value) for value in listed]


class Describer:
    def __init__(self, value: FuzzyValue, generator: Generator, alpha_min: float) -> None:
        self.value, self.generator, self.alpha_min = value, generator, alpha_min
        self.writer = Writer(generator)
        described = {curve: self._pieces(curve) for curve in set(value.curves.values())}
        self.pieces = {name: described[value.curves[name]][0] for name in CURVES}
        self.wholes = {name: described[value.curves[name]][1] for name in CURVES}

    def alphas(self, t: Floats) -> Floats:
        return alphas_within(self.generator, t, self.alpha_min, self.value.regions[-1].t[1])

    def _pieces(self, curve: Curve) -> tuple[list[Json], list[Whole | None]]:
        spans = np.array((curve.start, curve.end)).T
        tops, bottoms, starts = ragged(curve.numerator), ragged(curve.denominator), curve.start.tolist()
        alphas = self.alphas(spans).tolist()
        wholes = self.writer.wholes(tops, bottoms, starts, (curve.error == 0).tolist())
        texts = self.writer.formulas(curve.numerator, curve.denominator, starts, alphas, wholes)
        pieces: list[Json] = [
            {"t": t, "alpha": alpha, "numerator": top, "denominator": bottom, "exact": True, "text": text}
            for t, alpha, top, bottom, text in zip(spans.tolist(), alphas, tops, bottoms, texts, strict=True)
        ]
        for k in np.flatnonzero(curve.error).tolist():
            pieces[k].update(exact=False, max_error=float(curve.error[k]))
        for k in np.flatnonzero(curve.infinite).tolist():
            del pieces[k]["numerator"], pieces[k]["denominator"]
            pieces[k].update(
                unbounded="above" if curve.infinite[k] > 0 else "below", text=to_json(curve.infinite[k])
            )
        return pieces, wholes

    def membership(self, bands: list[Band]) -> list[Json]:
        levels = np.array(([band.t_low for band in bands], [band.t_high for band in bands]))
        owners = {name: self.value.curves[name].segments.piece.tolist() for name in ("lower", "upper")}
        implicit = {name: f"the alpha at which {name}(alpha) = v" for name in owners}
        described = []
        for (low, high, t_low, t_high, name, segment), alpha in zip(
            bands, self.alphas(levels).T.tolist(), strict=True
        ):
            ends = [low, high] if math.isfinite(low + high) else [to_json(low), to_json(high)]
            if name is None:
                described.append({"value": ends, "alpha": alpha, "text": f"{alpha[0]:.12g}"})
                continue
            k = owners[name][segment]
            piece, text = self.pieces[name][k], implicit[name]
            top, bottom = piece.get("numerator"), piece.get("denominator", [])
            if top and len(top) <= 3 and len(bottom) <= 3:
                span, whole = [t_low, t_high], self.wholes[name][k]
                text = self.writer.inverse(top, bottom, piece["t"][0], span, name == "upper", whole)
            described.append({"value": ends, "alpha": alpha, "curve": name, "text": text})
        return described

    def samples(self, count: int) -> Json:
        alphas = np.linspace(self.alpha_min, 1, count)
        t = np.minimum(self.generator.levels(alphas), self.value.regions[-1].t[1])
        return {
            "alpha": alphas.tolist(),
            **{name: numbers(values) for name, values in self.value.sample(t).items()},
        }


def alphas_within(generator: Generator, t: Floats, alpha_min: float, t_max: float) -> Floats:
    """The α of each level, with the lowest exactly as it was given."""
    return np.where(t >= t_max, alpha_min, generator.alphas(t))
