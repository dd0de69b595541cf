"""The counts of the outputs' cells of 16 bits, which one unit gets in passing and lends to another.

They are bytes, in a table for each place in the output. They fall short of the cells if a counter
overflowed or the lender stopped early, so the borrower must check their total.
"""

import numpy as np

from ..block import Block

_KEY = "cell counts"


def lend_cells(block: Block, counts: np.ndarray) -> None:
    block.shared(_KEY, lambda: counts)


def borrow_cells(block: Block) -> np.ndarray | None:
    return block.made(_KEY)
