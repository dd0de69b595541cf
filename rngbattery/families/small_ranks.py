"""The ranks of many small binary matrices at once, and their law."""

import numpy as np

from ..theory.gf2_laws import log10_rank_probability
from .trial_cells import TrialCells


def small_ranks(rows: np.ndarray) -> np.ndarray:
    """The rank of each matrix, where ``rows[i, m]`` is row i of matrix m as one unsigned integer.

    All the matrices are eliminated in step, so every operation is on whole vectors.
    """
    rows = rows.copy()
    for i, row in enumerate(rows[:-1]):
        below = rows[i + 1 :]
        below ^= ((below & (row & -row)) != 0) * row
    return (rows != 0).sum(axis=0, dtype=np.uint8)


def rank_cells(rows: int, columns: int, lowest: int) -> TrialCells:
    """The ranks from ``lowest``, which takes all below it, to full."""
    p = [10 ** log10_rank_probability(r, rows, columns) for r in range(lowest + 1, rows + 1)]
    trials = f"{rows}×{columns} binary matrices"
    return TrialCells(
        "rank", trials, lowest, np.array([1 - sum(p), *p]), (True, False), "structure"
    )
