"""The counts of the outputs' low 16 bits, which one unit gets in passing and lends to another."""

import numpy as np

from ..block import Block
from .counting import WORDS

_KEY = "low cells"


def lend_low_cells(block: Block, counts: np.ndarray) -> None:
    """``counts`` are of 16 or more low bits. Any that wrapped or stopped short are not lent."""
    if counts.sum() == len(block.values):
        block.shared(_KEY, lambda: counts.reshape(-1, WORDS).sum(axis=0, dtype=np.int64))


def borrow_low_cells(block: Block) -> np.ndarray | None:
    return block.made(_KEY)
