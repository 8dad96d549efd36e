"""Comparing problems, and catching their refusals."""

from dataclasses import fields

import numpy as np
import pytest

from alphacut import ProblemError


def assert_same(first, second, *, apart_from=()):
    """Bit for bit the same model, whatever each warns of."""
    for field in fields(first):
        if field.name not in ("warnings", "notes", *apart_from):
            assert np.array_equal(getattr(first, field.name), getattr(second, field.name)), field.name


def refusal(function, *arguments, **keywords):
    """The error of a call that must fail. Its message must be whole and safe to print and store."""
    with pytest.raises(ProblemError) as caught:
        function(*arguments, **keywords)
    error = caught.value
    assert error.place and error.cause.endswith(".") and error.remedy
    assert str(error).isprintable() and len(str(error)) < 1000
    return error
