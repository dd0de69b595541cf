"""A few words at a time, each group reduced to one small number with a known law."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....native.jit import SLOTS, lean_kernel, on_stack, popcount
from ...kit.laws import binomial
from ..base import WORD, Counted, Outcome
from ..classes import LEAST_EXPECTED, Classes

#: Savir's values are told apart while their chance is above this.
_NEGLIGIBLE = 1e-15


class Hand(Counted):
    """Pearson's test of one value from each trial."""

    @property
    @abstractmethod
    def classes(self) -> Classes: ...

    @property
    def cells(self) -> int:
        return len(self.classes.p)

    @property
    def has_enough(self) -> bool:
        return self.classes.df > 0

    def judge(self, samples: Sequence[np.ndarray]) -> Outcome:
        return self.classes.judge(samples)


@dataclass(frozen=True)
class SimpPoker(Hand):
    """Counts the distinct values in each of n hands of k values below d. The law is exact."""

    d: int
    k: int

    @property
    def width(self) -> int:
        return self.k

    @cached_property
    def classes(self) -> Classes:
        hands = f"hands of {self.k} values below {self.d}"
        return Classes("number of values", hands, self.n, distinct_values(self.d, self.k)[-1])

    def observe(self, words: np.ndarray) -> np.ndarray:
        return self.each_trial(_count_distinct, words, self.k, WORD + 1 - self.d.bit_length())


@dataclass(frozen=True)
class WeightDistrib(Hand):
    """Counts the words below β in each of n groups of k. The counts are binomial."""

    k: int
    beta: float

    pace = 0.3

    @property
    def width(self) -> int:
        return self.k

    @cached_property
    def classes(self) -> Classes:
        low = f"number in the lowest 1/{1 / self.beta:.0f} of the range"
        return Classes(low, f"groups of {self.k} words", self.n, binomial(self.k, self.beta))

    def observe(self, words: np.ndarray) -> np.ndarray:
        return self.each_trial(_count_low, words, self.k, np.uint32(self.beta * 2**WORD))


@dataclass(frozen=True)
class Savir2(Hand):
    """Draws a number from 1 to m, then one from 1 to that, and so on t times. The law is exact."""

    m: int
    t: int

    @property
    def width(self) -> int:
        return self.t

    @cached_property
    def classes(self) -> Classes:
        choices = np.arange(self.m, 0, -1)
        falling = np.full(self.m, 1 / self.m)
        for _ in range(self.t - 1):
            falling = np.cumsum(falling / choices)
        p = np.concatenate([[0], falling[falling > _NEGLIGIBLE][::-1]])
        return Classes("last number", f"chains of {self.t} draws", self.n, p, is_open=True)

    def observe(self, words: np.ndarray) -> np.ndarray:
        return self.each_trial(_draw_down, words, self.t, self.m, self.cells - 1)


@dataclass(frozen=True)
class GCD(Hand):
    """Counts the greatest common divisors of n pairs of s-bit numbers: j has chance 6/(πj)².

    A pair with a 0 in it is drawn again.
    """

    s: int

    pace = 12
    varies = True

    @property
    def width(self) -> int:
        return 2

    @cached_property
    def classes(self) -> Classes:
        coprime = 6 / math.pi**2
        p = coprime / np.arange(1, int(1 + math.sqrt(coprime * self.n / LEAST_EXPECTED))) ** 2
        return Classes(
            "greatest common divisor",
            f"pairs of {self.s}-bit numbers",
            self.n,
            np.append(p, 1 - p.sum()),
            merges=False,
            is_open=True,
            name=lambda index: f"{index + 1:,}",
        )

    @property
    def cells(self) -> int:
        """The first is for the pairs that do not count."""
        return 1 + len(self.classes.p)

    def void_trials(self, words: np.ndarray) -> int:
        return _pairs_with_zero(words, np.uint32(1 << WORD - self.s))

    def observe(self, words: np.ndarray) -> np.ndarray:
        return self.each_trial(_divisors, words, WORD - self.s, self.cells - 1)

    def finish(self, tally: np.ndarray) -> np.ndarray:
        return tally[1:]


def distinct_values(d: int, draws: int) -> np.ndarray:
    """Row j has the chance of each number of distinct values among j draws from d."""
    p, seen = np.zeros((draws + 1, d + 1)), np.arange(d + 1) / d
    p[0, 0] = 1
    for j in range(draws):
        p[j + 1] = p[j] * seen
        p[j + 1, 1:] += (p[j] * (1 - seen))[:-1]
    return p


@lean_kernel
def _count_distinct(words: np.ndarray, k: int, shift: int, out: np.ndarray) -> None:
    for i in range(np.uint64(len(out))):
        seen, start = np.uint64(0), i * np.uint64(k)
        for j in range(start, start + np.uint64(k)):
            seen |= np.uint64(1) << (np.uint64(words[j]) >> np.uint64(shift))
        out[i] = popcount(seen)


@lean_kernel
def _count_low(words: np.ndarray, k: int, bound: np.uint32, out: np.ndarray) -> None:
    for i in range(np.uint64(len(out))):
        count, start = np.uint32(0), i * np.uint64(k)
        for j in range(start, start + np.uint64(k)):
            count = np.uint32(count + np.uint32(words[j] < bound))
        out[i] = count


@lean_kernel
def _draw_down(words: np.ndarray, t: int, m: int, most: int, out: np.ndarray) -> None:
    for i in range(np.uint64(len(out))):
        number, start = np.int64(m), i * np.uint64(t)
        for j in range(start, start + np.uint64(t)):
            number = 1 + (number * np.int64(words[j]) >> WORD)
        out[i] = min(number, most)


@lean_kernel
def _pairs_with_zero(words: np.ndarray, one: np.uint32) -> int:
    count = 0
    for i in range(len(words) // 2):
        count += min(words[np.uint64(2 * i)], words[np.uint64(2 * i + 1)]) < one
    return count


@lean_kernel
def _divisors(words: np.ndarray, shift: int, most: int, out: np.ndarray) -> None:
    """Euclid's algorithm on many pairs at once, in doubles, whose division is exact and quick.

    Remainders are taken to the nearest multiple, which saves a third of the steps.
    """
    larger, smaller = on_stack(SLOTS, np.float64), on_stack(SLOTS, np.float64)
    for start in range(0, len(out), SLOTS):
        pairs = min(SLOTS, len(out) - start)
        for slot in range(SLOTS):
            at = np.uint64(2 * (start + min(slot, pairs - 1)))
            a, b = np.int64(words[at]) >> shift, np.int64(words[at + np.uint64(1)]) >> shift
            larger[slot], smaller[slot] = (a, b) if a and b else (0, 0)
        going = 1
        while going:
            going = 0
            for slot in range(SLOTS):
                x, y = larger[slot], smaller[slot]
                rest = abs(x - np.rint(x / max(y, 1.0)) * y)
                larger[slot], smaller[slot] = (y, rest) if y > 0 else (x, y)
                going += y > 0
        for slot in range(pairs):
            out[np.uint64(start + slot)] = min(np.int64(larger[slot]), most)
