"""The tests that sort blocks into cells: runs of ones, rank and linear complexity."""

import functools
import math

import numpy as np

from ...families.kit.gf2 import shortest_register
from ...families.kit.small_ranks import small_ranks
from ...native.jit import kernel
from ...theory.gf2_laws import log10_complexity_probability
from ..kit.rank_cells import rank_cells
from ..kit.trial_cells import TrialCells
from .base import CellTest, in_blocks

#: From this many bits on: the block length, the lowest cell, and the reference's probabilities.
_LONGEST_RUN = (
    (750_000, 10_000, 10, (0.0882, 0.2092, 0.2483, 0.1933, 0.1208, 0.0675, 0.0727)),
    (6272, 128, 4, (0.1174035788, 0.242955959, 0.249363483, 0.17517706, 0.102701071, 0.112398847)),
    (0, 8, 1, (0.21484375, 0.3671875, 0.23046875, 0.1875)),
)
_TEMPLATE, _TEMPLATE_BLOCK, _MOST_MATCHES = 9, 1032, 5
_REGISTER_BLOCK = 500


@kernel
def _runs_of_ones(blocks: np.ndarray, longest: np.ndarray, matches: np.ndarray) -> None:
    """Each block's longest run of ones, and its overlapping matches of the template of ones."""
    for i in range(len(blocks)):
        run = best = found = np.int64(0)
        for bit in blocks[i]:
            run = (run + 1) & -np.int64(bit)
            best = max(best, run)
            found += run >= _TEMPLATE
        longest[i], matches[i] = best, found


def _scan(bits: np.ndarray, length: int) -> np.ndarray:
    blocks = in_blocks(bits, length)
    found = np.empty((2, len(blocks)), np.int64)
    _runs_of_ones(blocks, found[0], found[1])
    return found


def match_probabilities(block: int, ones: int, most: int) -> np.ndarray:
    """P(a block holds 0, 1, ... ``most`` or more overlapping runs of this many ones).

    The state of the Markov chain is the count so far and the length of the current run.
    """
    step = np.zeros((most + 1, ones, most + 1, ones))
    for count in range(most + 1):
        for run in range(ones):
            step[count, run, count, 0] += 1 / 2
            after = (count, run + 1) if run + 1 < ones else (min(count + 1, most), run)
            step[count, run, *after] += 1 / 2
    chain = np.linalg.matrix_power(step.reshape((most + 1) * ones, -1), block)
    return chain[0].reshape(most + 1, ones).sum(axis=1)


def _compound_poisson() -> np.ndarray:
    """The reference's law: Poisson clumps of mean η, each with a geometric number of matches."""
    eta = (_TEMPLATE_BLOCK - _TEMPLATE + 1) / 2 ** (_TEMPLATE + 1)
    limit = [math.exp(-eta)]
    for u in range(1, _MOST_MATCHES):
        clumps = (math.comb(u - 1, k - 1) * eta**k / math.factorial(k) for k in range(1, u + 1))
        limit.append(limit[0] / 2**u * sum(clumps))
    return np.array([*limit, 1 - sum(limit)])


class LongestRun(CellTest):
    """Finds the longest run of ones in each block of 10,000 bits (128 below 750,000 bits, and
    8 below 6,272). The standard refers Pearson's X² to χ², with cell probabilities that are up
    to 2% off for the longest blocks; the verdict uses exact ones and a multinomial bound.
    A source that sticks, or that avoids long runs, fails."""

    name, section, minimum = "longest-run", "2.4", 128

    def __init__(self, n: int, exact: bool) -> None:
        super().__init__(n, exact)
        _, self._block, lowest, published = next(row for row in _LONGEST_RUN if n >= row[0])
        self.published = np.array(published)
        limits = range(lowest + 1, lowest + len(published))
        below = [match_probabilities(self._block, ones, 1)[0] for ones in limits]
        trials = f"blocks of {self._block:,} bits"
        self.cells = TrialCells("longest run of ones", trials, lowest, np.diff([0, *below, 1]))

    def tally(self, bits: np.ndarray) -> np.ndarray:
        return self.cells.count(_scan(bits, self._block)[0])


class OverlappingTemplate(CellTest):
    """Counts overlapping runs of m = 9 ones in blocks of 1,032 bits. The reference refers
    Pearson's X² to χ², with cell probabilities from a compound Poisson limit that are up to 1%
    off; the verdict uses exact ones and a multinomial bound. A source that sticks fails."""

    name, section, minimum = "overlapping-template", "2.8", 10**6

    def __init__(self, n: int, exact: bool) -> None:
        super().__init__(n, exact)
        p = match_probabilities(_TEMPLATE_BLOCK, _TEMPLATE, _MOST_MATCHES)
        quantity = f"count of {'1' * _TEMPLATE}"
        self.cells = TrialCells(
            quantity, f"blocks of {_TEMPLATE_BLOCK:,} bits", 0, p, (False, True)
        )
        self.published = _compound_poisson()

    def tally(self, bits: np.ndarray) -> np.ndarray:
        return self.cells.count(_scan(bits, _TEMPLATE_BLOCK)[1])


class Rank(CellTest):
    """Finds the ranks of 32×32 binary matrices. The standard refers Pearson's X² on three cells
    to χ²; the verdict uses a multinomial bound. A shift register of up to 32 bits fails."""

    name, section, minimum, complexity = "rank", "2.5", 38 * 1024, 45
    cells = rank_cells(32, 32, 30)

    def tally(self, bits: np.ndarray) -> np.ndarray:
        rows = np.packbits(in_blocks(bits, 1024)).view(np.uint32).reshape(-1, 32)
        return self.cells.count(small_ranks(rows.T))


@kernel
def _complexities(blocks: np.ndarray, lengths: np.ndarray) -> None:
    for i in range(len(blocks)):
        lengths[i] = shortest_register(blocks[i], _REGISTER_BLOCK)[0]


class LinearComplexity(CellTest):
    """Finds the shortest shift register that yields each block of M = 500 bits. The reference
    refers Pearson's X² to χ², with 0.01047 for a cell of probability 1/96; the verdict uses the
    exact law and a multinomial bound. A shift register of under 250 bits fails."""

    name, section, minimum, complexity = "linear-complexity", "2.10", 10**6, 40
    published = np.array([0.01047, 0.03125, 0.125, 0.5, 0.25, 0.0625, 0.020833])

    def __init__(self, n: int, exact: bool) -> None:
        super().__init__(n, exact)
        law = functools.partial(log10_complexity_probability, count=_REGISTER_BLOCK)
        lowest = _REGISTER_BLOCK // 2 - 3
        every = [10 ** law(length) for length in range(_REGISTER_BLOCK + 1)]
        p = np.add.reduceat(every, [0, *range(lowest + 1, lowest + 7)])
        trials = f"blocks of {_REGISTER_BLOCK} bits"
        self.cells = TrialCells("linear complexity", trials, lowest, p, flaw="structure")

    def tally(self, bits: np.ndarray) -> np.ndarray:
        packed = np.packbits(in_blocks(bits, _REGISTER_BLOCK), axis=1, bitorder="little")
        words = np.pad(packed, ((0, 0), (0, -packed.shape[1] % 8))).view("<u8")
        lengths = np.empty(len(words), np.int64)
        _complexities(words, lengths)
        return self.cells.count(lengths)
