"""How many words it takes until something happens."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ....native.jit import SLOTS, exceeds, lean_kernel, load, trailing_zeros, where_equal
from ..base import WORD, Outcome, Scan, Scanner
from ..classes import LEAST_EXPECTED, Classes
from .hands import distinct_values

#: A collector who lacks a coupon after this many words starts afresh.
_MOST_COUPONS = 61

#: The counts of terms from this one up are one class.
_MOST_TERMS = 50


class _Wait(Scan):
    """n waits, each starting where the last ended. A kernel holds the wait and one more number."""

    varies = True

    @property
    @abstractmethod
    def classes(self) -> Classes: ...

    def begin(self) -> Scanner:
        return Scanner.of([self.n, 0, 0], len(self.classes.p))

    def judge(self, samples: Sequence[np.ndarray]) -> Outcome:
        return self.classes.judge(samples)


@dataclass(frozen=True)
class Gap(_Wait):
    """Counts the gaps of each length between words below β. The lengths are geometric.

    Lagged Fibonacci generators fail it.
    """

    beta: float

    pace = 0.5

    @property
    def words(self) -> int:
        return round(self.n / self.beta)

    @cached_property
    def classes(self) -> Classes:
        """Lengths are told apart while each, and all the rest together, are expected enough."""
        rate, least = math.log1p(-self.beta), LEAST_EXPECTED / self.n
        longest = int(min(math.log(least) / rate, 1 + math.log(least / self.beta) / rate))
        p = self.beta * (1 - self.beta) ** np.arange(longest + 1)
        p[-1] /= self.beta
        gaps = f"gaps between words in the lowest 1/{1 / self.beta:.0f} of the range"
        return Classes("length", gaps, self.n, p, merges=False, is_open=True)

    def scan(self, scanner: Scanner, words: np.ndarray) -> int:
        return _count_gaps(words, int(self.beta * 2**WORD) - 1, scanner.held, scanner.table)


@dataclass(frozen=True)
class CouponCollector(_Wait):
    """Counts the words that it takes to see each of d values, n times. The law is exact."""

    d: int

    pace = 1.5

    @property
    def words(self) -> int:
        return round(self.n * np.minimum(np.arange(_MOST_COUPONS + 2), _MOST_COUPONS) @ self._p)

    @property
    def most_words(self) -> int:
        return self.n * _MOST_COUPONS

    @cached_property
    def _p(self) -> np.ndarray:
        lacking_one = distinct_values(self.d, _MOST_COUPONS - 1)[:, self.d - 1]
        p = np.concatenate([[0], lacking_one / self.d])
        return np.append(p, distinct_values(self.d, _MOST_COUPONS)[-1, : self.d].sum())

    @cached_property
    def classes(self) -> Classes:
        waits = f"waits for all {self.d} values of the top bits"
        return Classes("number of words", waits, self.n, self._p, is_open=True)

    def scan(self, scanner: Scanner, words: np.ndarray) -> int:
        return _count_coupons(words, self.d, scanner.held, scanner.table)


@dataclass(frozen=True)
class SumCollector(_Wait):
    """Counts how many words, as numbers below 1, add up to no more than g. The law is exact."""

    g: int

    pace = 1.5

    @property
    def words(self) -> int:
        """Passing g takes 2g + 2/3 terms on average, by renewal theory."""
        return round(self.n * (2 * self.g + 2 / 3))

    @cached_property
    def classes(self) -> Classes:
        """From Irwin and Hall's chance that j terms stay within g."""
        g = self.g
        within = [
            Fraction(sum((-1) ** k * math.comb(j, k) * (g - k) ** j for k in range(g)))
            / math.factorial(j)
            for j in range(1, _MOST_TERMS + 1)
        ]
        p = -np.diff(np.array([1, *within, 0])).astype(float)
        return Classes("number of terms", f"sums that stay within {g}", self.n, p, is_open=True)

    def scan(self, scanner: Scanner, words: np.ndarray) -> int:
        return _count_terms(words, self.g << WORD, scanner.held, scanner.table)


@lean_kernel
def _count_gaps(words: np.ndarray, highest: int, held: np.ndarray, counts: np.ndarray) -> int:
    left, start, longest = held[0], -held[1], len(counts) - 1
    for at in range(0, len(words), SLOTS):
        hits = np.int64(where_equal(exceeds(load(words, at), highest), 0))
        hits &= (1 << min(SLOTS, len(words) - at)) - 1
        while hits:
            place = at + trailing_zeros(hits)
            hits &= hits - 1
            counts[np.uint64(min(place - start, longest))] += 1
            start, left = place + 1, left - 1
            if not left:
                held[0] = 0
                return start
    held[0], held[1] = left, len(words) - start
    return len(words)


@lean_kernel
def _count_coupons(words: np.ndarray, d: int, held: np.ndarray, counts: np.ndarray) -> int:
    left, length, seen = held[0], held[1], held[2]
    every, shift, used = (1 << d) - 1, WORD - trailing_zeros(d), 0
    while left and used < len(words):
        seen |= 1 << (np.int64(words[np.uint64(used)]) >> shift)
        used += 1
        length += 1
        if seen == every or length == _MOST_COUPONS:
            counts[np.uint64(length + (seen != every))] += 1
            left, length, seen = left - 1, 0, 0
    held[0], held[1], held[2] = left, length, seen
    return used


@lean_kernel
def _count_terms(words: np.ndarray, most: int, held: np.ndarray, counts: np.ndarray) -> int:
    left, terms, total = held[0], held[1], held[2]
    used = 0
    while left and used < len(words):
        total += words[np.uint64(used)]
        used += 1
        terms += 1
        if total > most:
            counts[np.uint64(min(terms - 1, _MOST_TERMS))] += 1
            left, terms, total = left - 1, 0, 0
    held[0], held[1], held[2] = left, terms, total
    return used
