"""Gaussian elimination of many small matrices at once.

Whole-array steps are many times quicker here than one LAPACK call a matrix.
"""

from functools import cache
from itertools import accumulate
from operator import mul

import numpy as np

from gasward.life.maths.health.binning import Ints
from gasward.life.maths.history import Floats

_LEAST_PIVOT = 1e-9


def lower_triangle(size: int) -> tuple[Ints, Ints]:
    """The rows and columns of a lower triangle, column by column."""
    columns, rows = np.triu_indices(size)
    return rows, columns


def eliminate_rows(matrix: Floats, size: int) -> tuple[Floats, Floats]:
    """D - B'C^-1 B and det C of [[C, B], [B', D]], where C has `size` rows.

    The first two axes are the row and the column.
    """
    volume = np.ones(1)
    for _ in range(size):
        row = matrix[0]
        volume = volume * row[0]
        matrix = matrix[1:, 1:] - row[1:, None] * (row[1:] / row[0])
    return matrix, volume


def eliminate(triangle: Floats, size: int) -> tuple[Floats, Floats]:
    """r'C^-1 r - k and det C of [[C, r], [r', k]], in place.

    The first axis runs over the lower triangle, and C has `size` rows.
    """
    starts, volume = _column_starts(size), None
    for j in range(size):
        pivot = np.maximum(triangle[starts[j]], _LEAST_PIVOT)
        column = triangle[starts[j] + 1 : starts[j + 1]]
        volume = pivot if volume is None else volume * pivot
        for i in range(size - j):
            rest = triangle[starts[i + j + 1] : starts[i + j + 2]]
            rest -= column[i:] * (column[i] / pivot)
    assert volume is not None
    return -triangle[-1], volume


def solution(eliminated: list[float], size: int) -> list[float]:
    """C^-1 r, from one matrix as `eliminate` has left it."""
    starts, solved = _column_starts(size), list[float]()
    for j in reversed(range(size)):
        pivot, *column, rest = eliminated[starts[j] : starts[j + 1]]
        solved.insert(0, (rest - sum(map(mul, column, solved))) / max(pivot, _LEAST_PIVOT))
    return solved


@cache
def _column_starts(size: int) -> tuple[int, ...]:
    return (0, *accumulate(range(size + 1, 0, -1)))
