"""Words as numbers from 0 to 1: their maxima, products, means and correlation."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....families.base import Finding
from ....native.jit import lean_kernel
from ....theory.sparse_tables import log10_scores
from ..base import WORD, Gathered, Outcome, Trials
from ..classes import Classes, side_by_side
from ..published import anderson_darling, anderson_darling_p, normal_p, uniformity_p
from ..safe import log10_anderson_darling

_UNIT = 2.0**-WORD

#: Products of two words are added up without this many of their low bits.
_DROPPED = 24

#: The variance of U·U′, with twice its covariance with the product that shares U′.
_PRODUCT_VARIANCE = 13 / 144

#: The variance that TestU01 takes is 1 over this.
_PUBLISHED_PRECISION = 12


@dataclass(frozen=True)
class Fit:
    """A² of values that should be uniform, of which a ``share`` lie below the ``worst`` point."""

    statistic: float
    worst: float
    share: float


class _Continuous(Gathered):
    """The Anderson-Darling test of one number from each trial."""

    dtype = np.float64
    pace = 3

    @property
    @abstractmethod
    def quantity(self) -> str: ...

    def finish(self, tally: np.ndarray) -> Any:
        tally.sort()
        worst = _furthest(tally)
        return Fit(anderson_darling(tally), tally[worst], (worst + 0.5) / len(tally))

    def judge(self, samples: Sequence[Any]) -> Outcome:
        """TestU01 tests the samples' p-values for uniformity. Of a single one it gives 1 − p."""
        statistics = [fit.statistic for fit in samples]
        each = [anderson_darling_p(statistic, self.trials) for statistic in statistics]
        p = uniformity_p(each) if len(each) > 1 else 1 - each[0]
        safe = log10_anderson_darling(statistics)
        return Outcome([p], float(np.mean(statistics)), safe, lambda: self._finding(samples))

    def _finding(self, fits: Sequence[Fit]) -> Finding:
        mean = np.mean([fit.statistic for fit in fits])
        if mean < 1:
            return Finding(
                f"the {self.quantity} follows its law too closely: Anderson and Darling's A² is "
                f"{mean:.3f}, where 1 is expected."
            )
        fit = max(fits, key=lambda fit: fit.statistic)
        return Finding(
            f"the {self.quantity} is in the lowest {fit.worst:.3%} of its law in {fit.share:.3%} "
            f"of {self.trials:,} groups."
        )


@dataclass(frozen=True)
class MaxOft(_Continuous):
    """The largest of t words, to the power t, is uniform. n of them are counted in d equal cells
    for a χ² test, and go through the Anderson-Darling test.
    """

    d: int
    t: int

    parts = ("", "AD")

    @property
    def width(self) -> int:
        return self.t

    @property
    def quantity(self) -> str:
        return f"largest of {self.t} words"

    def observe(self, words: np.ndarray) -> np.ndarray:
        return self.each_trial(_maxima, words, self.t, dtype=float)

    def finish(self, tally: np.ndarray) -> tuple[np.ndarray, Fit]:
        fit = super().finish(tally)
        return np.diff(np.searchsorted(tally, np.arange(self.d + 1) / self.d)), fit

    def judge(self, samples: Sequence[tuple[np.ndarray, Fit]]) -> Outcome:
        counts, fits = zip(*samples, strict=True)
        cell, p = f"cell (of {self.d:,}) of the {self.quantity}", np.full(self.d, 1 / self.d)
        classes = Classes(cell, "groups", self.n, p, merges=False)
        return side_by_side([classes.judge(counts), super().judge(fits)])


@dataclass(frozen=True)
class SampleProd(_Continuous):
    """The Anderson-Darling test of n products of t words, whose logarithms have a gamma law."""

    t: int

    @property
    def width(self) -> int:
        return self.t

    @property
    def quantity(self) -> str:
        return f"product of {self.t} words"

    def observe(self, words: np.ndarray) -> np.ndarray:
        return self.each_trial(_products, words, 1 / np.arange(self.t - 1, 0, -1), dtype=float)


class SampleMean(_Continuous):
    """The Anderson-Darling test of N means of n words, against Irwin and Hall's exact law."""

    @property
    def samples(self) -> int:
        return 1

    @property
    def trials(self) -> int:
        return self.N

    @property
    def width(self) -> int:
        return self.n

    @property
    def quantity(self) -> str:
        return f"mean of {self.n} words"

    def observe(self, words: np.ndarray) -> np.ndarray:
        n = self.n
        weights = [(-1) ** k * math.comb(n, k) / math.factorial(n) for k in range(n + 1)]
        return self.each_trial(_sums, words, np.array(weights), dtype=float)

    def judge(self, samples: Sequence[Fit]) -> Outcome:
        outcome = super().judge(samples)
        p = anderson_darling_p(outcome.statistic, self.N)
        return Outcome([p], outcome.statistic, outcome.safe, outcome.finding)


@dataclass(frozen=True)
class SampleCorr(Trials):
    """The mean product of words that are k apart is nearly normal.

    TestU01 takes its variance to be 1/12 for each word. It is 13/144, as the verdict has it.
    """

    k: int

    pace = 0.5

    @property
    def trials(self) -> int:
        return self.n - self.k

    @property
    def width(self) -> int:
        return 1

    @property
    def overlap(self) -> int:
        return self.k

    def observe(self, words: np.ndarray) -> int:
        return _sum_products(words, self.k)

    def judge(self, samples: Sequence[int]) -> Outcome:
        count = self.N * self.trials
        excess = sum(samples) / 2 ** (2 * WORD - _DROPPED) - count / 4
        z = excess / math.sqrt(count * _PRODUCT_VARIANCE)
        text = (
            f"the mean product of words that are {self.k} apart, as numbers below 1, is "
            f"{1 / 4 + excess / count:.6f}, not 0.25."
        )
        p = normal_p(excess * math.sqrt(_PUBLISHED_PRECISION / count))
        return Outcome([p], z, log10_scores(z, count, bound=5), lambda: Finding(text))


@lean_kernel
def _furthest(ordered: np.ndarray) -> int:
    worst, gap = 0, 0.0
    for i in range(len(ordered)):
        here = abs(ordered[i] * len(ordered) - i - 0.5)
        if here > gap:
            worst, gap = i, here
    return worst


@lean_kernel
def _power(x: float, exponent: int) -> float:
    result = 1.0
    while exponent:
        result *= x if exponent & 1 else 1.0
        x, exponent = x * x, exponent >> 1
    return result


@lean_kernel
def _maxima(words: np.ndarray, t: int, out: np.ndarray) -> None:
    for i in range(np.uint64(len(out))):
        largest, start = np.uint32(0), i * np.uint64(t)
        for j in range(start, start + np.uint64(t)):
            largest = max(largest, words[j])
        out[i] = _power(largest * _UNIT, t)


@lean_kernel
def _products(words: np.ndarray, reciprocals: np.ndarray, out: np.ndarray) -> None:
    """The chance of a product below x is x Σ (−ln x)^j / j!, for j below t."""
    t = np.uint64(len(reciprocals) + 1)
    for i in range(np.uint64(len(out))):
        product = 1.0
        for j in range(i * t, i * t + t):
            product *= words[j] * _UNIT
        series, log = 1.0, -math.log(product) if product else 0.0
        for reciprocal in reciprocals:
            series = 1 + series * (log * reciprocal)
        out[i] = product * series


@lean_kernel
def _sums(words: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    """The chance of a smaller sum, from the nearer end, where the terms cancel less."""
    n = len(weights) - 1
    for i in range(len(out)):
        total = 0
        for j in range(np.uint64(i * n), np.uint64(i * n + n)):
            total += words[j]
        x = total * _UNIT
        nearer, tail = min(x, n - x), 0.0
        for k in range(int(nearer) + 1):
            tail += weights[k] * _power(nearer - k, n)
        out[i] = tail if x == nearer else 1 - tail


@lean_kernel
def _sum_products(words: np.ndarray, lag: int) -> np.uint64:
    total = np.uint64(0)
    for i in range(np.uint64(len(words) - lag)):
        total += np.uint64(words[i]) * np.uint64(words[i + np.uint64(lag)]) >> np.uint64(_DROPPED)
    return total
