"""The counts of the outputs' low 16 bits, which one unit gets in passing and lends to another."""

import numpy as np

from ..block import Block

_KEY = "low cells"


def lend_low_cells(block: Block, counts: np.ndarray) -> None:
    """The counts are bytes. They fall short of the outputs if one overflowed or some were left."""
    block.shared(_KEY, lambda: counts)


def borrow_low_cells(block: Block) -> np.ndarray | None:
    return block.made(_KEY)
