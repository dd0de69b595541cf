"""Hamming weights: the number of ones in blocks of L bits, or in the XOR of bits with later ones.

A block takes the top s bits of each of its words, and of its last word only what it lacks.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....families.base import Finding
from ....native.jit import lean_kernel, popcount
from ....theory.tails import log10_binomial_two_sided
from ...kit.laws import binomial
from ..base import WORD, Outcome, Trials
from ..classes import LEAST_EXPECTED, Classes, spread_text
from ..published import chi2_p, normal_p
from ..safe import TILTS, log10_chernoff, log10_pearson
from .bits import words_for
from .hands import Hand


@dataclass(frozen=True)
class _Blocks(Trials):
    s: int
    L: int

    pace = 0.7

    @property
    def width(self) -> int:
        return words_for(self.L, self.s)

    def weights(self, words: np.ndarray) -> np.ndarray:
        """Where a word holds several blocks, the lowest comes first."""
        if self.s > self.L:
            ends = range(self.s - self.L, -1, -self.L)
            parts = [np.bitwise_count(words & _top(self.L) >> end) for end in ends]
            return np.column_stack(parts).ravel().astype(np.uint32)
        width = words_for(self.L, self.s)
        out = np.empty(len(words) // width, np.uint32)
        _weigh(words, width, _top(self.s), _top(self.L - (width - 1) * self.s), out)
        return out


class HammingWeight(_Blocks, Hand):
    """Counts the weights of n blocks of L bits, which are binomial."""

    @cached_property
    def classes(self) -> Classes:
        return Classes("number of ones", f"blocks of {self.L} bits", self.n, binomial(self.L))

    def observe(self, words: np.ndarray) -> np.ndarray:
        return self.weights(words)


class HammingWeight2(_Blocks):
    """Cuts n bits into blocks of L. The sum of squares of their standardised weights is χ²."""

    @property
    def trials(self) -> int:
        return self.n // self.L

    def observe(self, words: np.ndarray) -> int:
        excess = 2 * self.weights(words).astype(np.int64) - self.L
        return int(excess @ excess)

    def judge(self, samples: Sequence[int]) -> Outcome:
        x, df = sum(samples) / self.L, self.N * self.trials
        text = spread_text(f"the numbers of ones in blocks of {self.L:,} bits", x, df)
        return Outcome([chi2_p(x, df)], x, log10_pearson(x, df, self.L / 4), lambda: Finding(text))


class HammingCorr(_Blocks):
    """The correlation between the weights of consecutive blocks of L bits is nearly normal."""

    @property
    def trials(self) -> int:
        return self.n - 1

    @property
    def overlap(self) -> int:
        return self.width

    def observe(self, words: np.ndarray) -> int:
        return _sum_neighbours(self.weights(words), self.L)

    def judge(self, samples: Sequence[int]) -> Outcome:
        """Normal weights would give the larger moment generating function, which is known."""
        total, pairs = sum(samples) / self.L, self.N * self.trials
        cumulants = -np.log1p((np.sqrt(1 - TILTS**2) - 1) / 2) / 2
        safe = log10_chernoff(self.N * self.n * cumulants - TILTS / 2 * abs(total))
        text = (
            f"the numbers of ones in consecutive blocks of {self.L:,} bits have a correlation of "
            f"{total / pairs:.2g} over {pairs:,} pairs."
        )
        z = total / math.sqrt(pairs)
        return Outcome([normal_p(z)], z, safe, lambda: Finding(text))


class HammingIndep(_Blocks, Hand):
    """Counts the pairs of weights of n pairs of blocks of L bits, against independent binomials.

    Generators whose multiplier or feedback has few ones fail it.
    """

    @property
    def width(self) -> int:
        return 2 * words_for(self.L, self.s) if self.s <= self.L else 2 * self.L // self.s

    @property
    def cells(self) -> int:
        return (self.L + 1) ** 2

    @cached_property
    def _pair_p(self) -> np.ndarray:
        return np.outer(binomial(self.L), binomial(self.L)).ravel()

    @cached_property
    def _class_of(self) -> np.ndarray:
        """Rare pairs are one class, or join the last. If all are rare, the second weight splits."""
        common = self.n * self._pair_p >= LEAST_EXPECTED
        count = int(common.sum())
        is_own = self.n * self._pair_p[~common].sum() >= LEAST_EXPECTED
        if count + is_own < 2:
            return (np.arange(self.cells) % (self.L + 1) > self.L // 2).astype(np.int64)
        return np.where(common, np.cumsum(common) - 1, count + is_own - 1)

    @cached_property
    def classes(self) -> Classes:
        p, plural = np.bincount(self._class_of, self._pair_p), f"pairs of blocks of {self.L:,} bits"
        return Classes("number of ones", plural, self.n, p, merges=False, name=self._pair)

    def _pair(self, index: int) -> str:
        cells = np.flatnonzero(self._class_of == index)
        if len(cells) > 1:
            return f"one of {len(cells):,} rare pairs of values"
        return "{} and then {}".format(*divmod(int(cells[0]), self.L + 1))

    def observe(self, words: np.ndarray) -> np.ndarray:
        weights = self.weights(words)
        return weights[::2] * np.uint32(self.L + 1) + weights[1::2]

    def finish(self, tally: np.ndarray) -> np.ndarray:
        return np.bincount(self._class_of, tally)


@dataclass(frozen=True)
class AutoCor(Trials):
    """Counts the bits, of n, that differ from the bit d places on. The count is binomial."""

    s: int
    d: int

    pace = 0.5

    @property
    def trials(self) -> int:
        return (self.n - self.d) // self.s

    @property
    def width(self) -> int:
        return 1

    @property
    def overlap(self) -> int:
        return self.d // self.s + 1

    def observe(self, words: np.ndarray) -> int:
        return _count_changes(words, self.s, self.d // self.s, self.d % self.s)

    def judge(self, samples: Sequence[int]) -> Outcome:
        changes, bits = sum(samples), self.N * self.trials * self.s
        z = (2 * changes - bits) / math.sqrt(bits)
        text = f"{changes / bits:.4%} of {bits:,} bits differ from the bit {self.d} on, not 50%."
        safe = log10_binomial_two_sided(changes, bits, 0.5)
        return Outcome([normal_p(z)], z, safe, lambda: Finding(text))


def _top(bits: int) -> np.uint32:
    return np.uint32((1 << WORD) - (1 << WORD - bits))


@lean_kernel
def _weigh(
    words: np.ndarray, width: int, mask: np.uint32, last_mask: np.uint32, out: np.ndarray
) -> None:
    if width == 1:
        for i in range(np.uint64(len(out))):
            out[i] = popcount(np.uint32(words[i] & last_mask))
        return
    for i in range(len(out)):
        last = np.uint64(i * width + width - 1)
        weight = popcount(np.uint32(words[last] & last_mask))
        for j in range(np.uint64(i * width), last):
            weight = np.uint32(weight + popcount(np.uint32(words[j] & mask)))
        out[np.uint64(i)] = weight


@lean_kernel
def _sum_neighbours(weights: np.ndarray, bits: int) -> np.int64:
    """Σ (2w − bits)(2w′ − bits), over consecutive weights."""
    total = np.int64(0)
    for i in range(np.uint64(len(weights) - 1)):
        one, other = np.int32(2 * weights[i] - bits), np.int32(2 * weights[i + np.uint64(1)] - bits)
        total += one * other
    return total


@lean_kernel
def _count_changes(words: np.ndarray, s: int, whole: int, part: int) -> np.uint64:
    down, mask = np.uint64(WORD - s), np.uint64((1 << s) - 1)
    count = np.uint64(0)
    for i in range(np.uint64(len(words) - whole - 1)):
        at = i + np.uint64(whole)
        later = (words[at] >> down) << np.uint64(s) | words[at + np.uint64(1)] >> down
        count += popcount((words[i] >> down ^ later >> np.uint64(s - part)) & mask)
    return count
