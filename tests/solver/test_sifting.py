"""Starting from a subset of the columns changes no result."""

import numpy as np
import pytest

from alphacut import engine
from alphacut.kernel.pricing import price_columns
from alphacut.steps import EXACT
from alphacut.tracing import levels, sifting
from alphacut.tracing.walker import Walker
from benchmarks.models import blend, transport
from tests.support.holding import hold_same, solve
from tests.support.models import random_problem, with_dear_variables
from tests.support.slices import solved_from_nearby_bases

WIDE_MODELS = pytest.mark.parametrize(
    "document", [transport(60, 60), blend(400, 10, fuzzy_share=0.02)], ids=["crisp", "fuzzy"]
)


def sift_eagerly(patch, wide):
    """Gives a list that grows by the pivots that each complete sifting leaves to the whole LP."""
    pivots_left = []

    def counting(walker, program, t, *arguments):
        sifted, judge = sifting.sift(walker, program, t, *arguments), Walker()
        if sifted and sifted.complete:
            assert levels._settle_whole(judge, program, t, sifted.basis, False).verdict == EXACT
            pivots_left.append(judge.effort.pivots)
        return sifted

    patch.setattr(sifting, "WIDE", wide)
    patch.setattr(sifting, "WORKING_ROWS", 1)
    patch.setattr(sifting, "WORKING_COLUMNS", 1)
    patch.setattr(levels, "sift", counting)
    return pivots_left


@WIDE_MODELS
def test_sifting_finds_optimal_bases(monkeypatch, document):
    expected, pivots_left = solve(document), sift_eagerly(monkeypatch, 10)
    hold_same(expected, solve(document, subintervals=3))
    hold_same(expected, solved_from_nearby_bases(document, (0.1, 0.3, 0.7)))
    assert len(pivots_left) >= 12
    assert not any(pivots_left)
    engine.warm_up()
    assert len(price_columns.signatures) == 1


@pytest.mark.parametrize("fuzzy_matrix", [False, True])
@pytest.mark.parametrize("feasibility", ["possible", "necessary"])
def test_awkward_problems_give_the_same_result(monkeypatch, fuzzy_matrix, feasibility):
    pivots_left = []
    for seed in range(40):
        document = with_dear_variables(random_problem(seed, fuzzy_matrix), seed)
        expected = solve(document, feasibility=feasibility)
        with monkeypatch.context() as patch:
            own = sift_eagerly(patch, 3)
            hold_same(expected, solve(document, feasibility=feasibility, subintervals=3))
        pivots_left += own
    assert len(pivots_left) >= 50
    assert not any(pivots_left)


@WIDE_MODELS
def test_a_basis_that_is_wrongly_called_optimal_changes_no_result(monkeypatch, document):
    expected, pivots_left = solve(document), sift_eagerly(monkeypatch, 10)
    monkeypatch.setattr(sifting, "price_columns", lambda *arguments: arguments[-1].fill(-np.inf))
    hold_same(expected, solve(document, subintervals=3))
    hold_same(expected, solved_from_nearby_bases(document, (0.1, 0.3, 0.7)))
    assert any(pivots_left)
