"""Scale factors that bring a problem's numbers near 1, whatever its units.

They are powers of two, so scaling adds no rounding error.
"""

import numpy as np

from alphacut.arrays import Floats, Ints

PASSES = 4
# The unit of limits or costs is their median, lowered until the smallest is this share of it...
SMALLEST_SHARE = 1e-3
# ...but not below this share of the median, lest rounding in the large ones exceed the ease.
LOWEST_UNIT = 1e-4


def matrix_scales(rows: Ints, cols: Ints, sizes: Floats, shape: tuple[int, int]) -> tuple[Floats, Floats]:
    """Row and column factors that make each line's geometric mean 1.

    Rows go first, so their units have no influence on the columns' factors.
    """
    logs = np.log2(sizes)
    in_row = np.maximum(np.bincount(rows, minlength=shape[0]), 1)
    in_col = np.maximum(np.bincount(cols, minlength=shape[1]), 1)
    row_sums, col_sums = np.bincount(rows, logs, shape[0]), np.bincount(cols, logs, shape[1])
    row_logs, col_logs = -row_sums / in_row, np.zeros(shape[1])
    for _ in range(PASSES):
        col_logs = -(col_sums + np.bincount(cols, row_logs[rows], shape[1])) / in_col
        row_logs = -(row_sums + np.bincount(rows, col_logs[cols], shape[0])) / in_row
    return np.exp2(np.rint(row_logs)), np.exp2(np.rint(col_logs))


def unit_of(sizes: Floats) -> float:
    """A typical magnitude among those that are finite and not zero."""
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    if not len(sizes):
        return 1.0
    median = float(np.partition(sizes, len(sizes) // 2)[len(sizes) // 2])
    unit = min(median, max(float(sizes.min()) / SMALLEST_SHARE, LOWEST_UNIT * median))
    return float(np.exp2(np.rint(np.log2(unit))))
