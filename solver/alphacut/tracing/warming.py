"""Loads every entry point of the kernel by running it on the smallest LP."""

from functools import cache

import numpy as np

from alphacut.kernel.merging import group_steps
from alphacut.kernel.pricing import price_columns
from alphacut.kernel.printing import fill_stencils
from alphacut.steps import COEFFICIENTS
from alphacut.tracing.levels import logical_basis
from alphacut.tracing.program import Program
from alphacut.tracing.sparse import AffineMatrix
from alphacut.tracing.walker import Walker, over_range


@cache
def load_kernel() -> None:
    matrix = AffineMatrix(np.zeros(1, int), np.zeros(1, int), np.ones(1), np.zeros(1), 1, 1)
    program = Program(matrix, np.zeros((2, 2)), np.ones((2, 2)), np.zeros((2, 2)))
    walker, setup, basis = Walker(), over_range(program), logical_basis(program)
    walker.solve_basis(setup, basis)
    price_columns(setup.matrix, np.zeros(1), basis, program.fixed, np.zeros(1))
    group_steps(walker.walk(setup, basis, 0.0, 1.0).steps, COEFFICIENTS, np.empty((3, 1), np.int64))
    text = np.frombuffer(b"", np.uint8)
    fill_stencils(text, text, np.empty(1, np.int64), text.copy())
