"""Linear dependence between bits, over GF(2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....families.base import Finding
from ....families.block import whole_words
from ....families.kit.gf2 import register_jumps
from ....native.jit import kernel, lean_kernel, trailing_zeros
from ....theory.gf2_laws import log10_rank_probability
from ....theory.sparse_tables import log10_scores
from ..base import Outcome, Whole
from ..classes import LEAST_EXPECTED, Classes, side_by_side
from ..published import normal_p
from .bits import strings, unpacked, words_for
from .hands import Hand
from .runs import geometric_lengths

#: Ranks that fall short by more than this have no chance that a double can hold.
_MOST_SHORT = 32


@dataclass(frozen=True)
class MatrixRank(Hand):
    """Counts the ranks of n binary matrices of L rows and L columns. The law is exact.

    A generator that is linear over GF(2) fails once a matrix is larger than its state.
    """

    s: int
    L: int

    pace = 10

    @property
    def width(self) -> int:
        return self.L * words_for(self.L, self.s)

    @cached_property
    def classes(self) -> Classes:
        size, p = self.L, np.zeros(self.L + 1)
        for value in range(max(size - _MOST_SHORT, 0), size + 1):
            p[value] = 10 ** log10_rank_probability(value, size, size)
        return Classes("rank", f"{size}×{size} binary matrices", self.n, p, flaw="structure")

    def observe(self, words: np.ndarray) -> np.ndarray:
        rows = strings(words, self.s, self.L)
        out = np.empty(len(rows) // self.L, np.uint32)
        _ranks(rows.reshape(len(out), self.L, -1), out)
        return out


@dataclass(frozen=True)
class LinearComp(Whole):
    """Follows the length of the shortest shift register that yields the first bits of n.

    The number of its jumps is nearly normal and their sizes are geometric (Carter 1989). With a
    generator that is linear over GF(2), the jumps stop at the size of its state.
    """

    s: int

    parts = ("", "")
    pace = 200

    @property
    def width(self) -> int:
        return self.n // self.s

    @property
    def _bits(self) -> int:
        return self.width * self.s

    def observe(self, words: np.ndarray) -> np.ndarray:
        """The number of jumps of each size."""
        bits = np.append(unpacked(strings(words, self.s, self._bits), self._bits), [0] * 64)
        return register_jumps(whole_words(np.packbits(bits, bitorder="little"), "<u8"), self._bits)

    def judge(self, samples: Sequence[np.ndarray]) -> Outcome:
        bits, odd, sizes = self._bits, self._bits % 2, np.sum(samples, axis=0)
        mean, variance = bits / 4 + (4 + odd) / 12, bits / 8 - (2 - odd) / (9 - odd)
        jumps, length = int(sizes.sum()), int(sizes @ np.arange(len(sizes))) // self.N
        z = (jumps - self.N * mean) / math.sqrt(self.N * variance)
        text = (
            f"the shortest shift register for {bits:,} bits has length {length:,}, reached in "
            f"{jumps // self.N:,} jumps, where {bits // 2:,} and {mean:,.0f} are expected."
        )
        safe = log10_scores(z, self.N * bits // 2, bound=2)
        number = Outcome([normal_p(z)], z, safe, lambda: Finding(text, "structure"))
        largest = int(math.log2(mean / LEAST_EXPECTED))
        counts = np.append(sizes[1:largest], sizes[largest:].sum())
        plural = "jumps in the length of the shortest shift register"
        return side_by_side([number, geometric_lengths("size", plural, counts)])


@kernel
def _ranks(matrices: np.ndarray, out: np.ndarray) -> None:
    """The same word of all rows is kept together, so that a pivot clears many rows at a step.

    For matrices of a few words that is several times as quick as the kit's ``rank``.
    """
    _, rows, words = matrices.shape
    columns, chosen = np.empty((words, rows), np.uint64), np.empty(rows, np.uint64)
    for i in range(len(out)):
        for row in range(rows):
            for word in range(words):
                columns[word, row] = matrices[i, row, word]
        out[i] = _eliminate(columns, chosen)


@lean_kernel
def _eliminate(columns: np.ndarray, chosen: np.ndarray) -> int:
    """From the last row up, so that the rows still to clear start at the first."""
    words, rank = np.uint64(len(columns)), 0
    for left in range(columns.shape[1] - 1, -1, -1):
        pivot, first = np.uint64(left), np.uint64(0)
        while first < words and not columns[first, pivot]:
            first += np.uint64(1)
        if first == words:
            continue
        rank += 1
        bit = trailing_zeros(columns[first, pivot])
        for row in range(pivot):
            chosen[row] = -(columns[first, row] >> bit & np.uint64(1))
        for word in range(first, words):
            part = columns[word, pivot]
            for row in range(pivot):
                columns[word, row] ^= part & chosen[row]
    return rank
