"""The tests on the order of successive words: permutations and runs."""

import functools
import itertools
import math
from fractions import Fraction

import numpy as np

from ...families.base import Finding, Label
from ...native.jit import kernel
from ...theory.concentration import deviances
from ...theory.tails import log10_chi2_upper, log10_normal_two_sided
from ..kit.laws import log10_least, log10_words_two_sided
from ..kit.trial_cells import TrialCells
from .base import DiehardTest, Outcome, Part, best_of

_WINDOW = 5
_ORDERS = math.factorial(_WINDOW)
_DF = _ORDERS - _ORDERS // _WINDOW
_LONGEST, _RUN_WORDS = 6, 100_000


def _order_of(columns: list[np.ndarray]) -> np.ndarray:
    """Lehmer's code of each five values: their order's place in lexicographic order."""
    code = np.zeros(len(columns[0]), np.uint8)
    for i, column in enumerate(columns[:-1]):
        code *= _WINDOW - i
        for later in columns[i + 1 :]:
            code += later < column
    return code


@functools.cache
def order_covariance() -> np.ndarray:
    """The covariance of the counts of overlapping orders, per word, from all orders of nine."""
    count = 2 * _WINDOW - 1
    every = np.zeros((0, 1), np.uint8)
    for size in range(count):
        every = np.hstack([np.insert(every, at, size, axis=0) for at in range(size + 1)])
    codes = [_order_of(list(every[lag : lag + _WINDOW])).astype(int) for lag in range(_WINDOW)]
    joint = sum(np.bincount(codes[0] * _ORDERS + code, minlength=_ORDERS**2) for code in codes[1:])
    shares = np.reshape(joint, (_ORDERS, _ORDERS)) / every.shape[1]
    return np.eye(_ORDERS) / _ORDERS + shares + shares.T - count / _ORDERS**2


class Operm5(DiehardTest):
    """Counts the 120 orders of five successive words, over a ring of a million. The quadratic
    form in the weak inverse of their covariance is χ² with 96 degrees of freedom. Diehard had
    a wrong matrix and 99; here the matrix is computed exactly. RANDU fails."""

    name, words, shape = "operm5", 10**6, (_ORDERS,)

    def tally(self, words: np.ndarray) -> np.ndarray:
        ring = np.concatenate([words, words[: _WINDOW - 1]])
        codes = _order_of([ring[lag : lag + len(words)] for lag in range(_WINDOW)])
        return np.bincount(codes, minlength=_ORDERS)

    def judge(self, tallies: np.ndarray) -> Outcome:
        counts, expected = tallies[0], self.words / _ORDERS
        # Counts on a ring have no part in the null space, so a ridge gives the weak inverse.
        ridged, excess = order_covariance() + 1e-12 * np.eye(_ORDERS), counts - expected
        x = float(excess @ np.linalg.solve(ridged, excess)) / self.words
        worst = int(deviances(counts, expected).argmax())
        order = "".join(list(itertools.permutations("12345"))[worst])
        text = (
            f"The orders of five successive words vary {x / _DF:.3g} times as much as chance "
            f"allows; {order} occurs {counts[worst]:,.0f} times, not about {expected:,.0f}."
        )
        safe = log10_words_two_sided(x, _DF, expected)
        label = Label("orders", "the orders of five words")
        return best_of([Part(label, x, log10_chi2_upper(x, _DF), safe, lambda: Finding(text))])


def run_moments(n: int, longest: int) -> tuple[np.ndarray, np.ndarray]:
    """The mean and covariance of the numbers of runs up of at least 1, 2, ... ``longest``.

    Knuth, The Art of Computer Programming, section 3.3.2 G; n is at least twice ``longest``.
    """

    def over(k: int) -> Fraction:
        return Fraction(1, math.factorial(k))

    def mean(p: int) -> Fraction:
        return (n + 1) * p * over(p + 1) - (p - 1) * over(p)

    def covariance(p: int, q: int) -> Fraction:
        s, t, both = p + q, p * q, over(p + 1) * over(q + 1)
        slope = (s * (1 - t) + t) * both - 2 * s * over(s + 1)
        rest = 2 * (s - 1) * over(s) + ((s * s - s - 2) * t - s * s - t * t + 1) * both
        return mean(max(p, q)) + (n + 1) * slope + rest

    lengths = range(1, longest + 1)
    matrix = [[covariance(p, q) for q in lengths] for p in lengths]
    return np.array([mean(p) for p in lengths], float), np.array(matrix, float)


@kernel
def _count_runs(goes_on: np.ndarray, gap: int, most: int, counts: np.ndarray) -> None:
    """Count up to ``most`` runs by their length, dropping ``gap`` words after each."""
    start = 0
    for _ in range(most):
        if start > len(goes_on):
            return
        end = start
        while end < len(goes_on) and goes_on[end]:
            end += 1
        counts[min(end - start, len(counts) - 1)] += 1
        start = end + 1 + gap


class Runs(DiehardTest):
    """Counts the runs up of lengths 1 to 6 or more in 100,000 words, and the runs down in the
    next 100,000. The quadratic form in their exact covariance is close to χ² with 6 degrees of
    freedom, but long runs are too rare for its far tail. The verdict uses the number of runs,
    and a multinomial bound on runs made independent by dropping the word after each. A source
    that drifts fails."""

    name, words, shape = "runs", 2 * _RUN_WORDS, (2, 2, _LONGEST)

    #: An independent run takes e words on average, so the sample holds 36,788 ± 62 of them.
    _independent = 36_000
    _at_least = np.array([1 / math.factorial(k) for k in range(1, _LONGEST + 1)])
    _cells = TrialCells("length", "runs", 1, -np.diff(_at_least, append=0), (False, True))

    def tally(self, words: np.ndarray) -> np.ndarray:
        counts = np.zeros(self.shape, np.int64)
        up, down = np.split(words, 2)
        for way, goes_on in enumerate((up[1:] > up[:-1], down[1:] < down[:-1])):
            _count_runs(goes_on, 0, _RUN_WORDS, counts[way, 0])
            _count_runs(goes_on, 1, self._independent, counts[way, 1])
        return counts

    def judge(self, tallies: np.ndarray) -> Outcome:
        return best_of([self._part("up", *tallies[0, 0]), self._part("down", *tallies[0, 1])])

    def _part(self, way: str, counts: np.ndarray, apart: np.ndarray) -> Part:
        mean, covariance = run_moments(_RUN_WORDS, _LONGEST)
        excess = np.cumsum(counts[::-1])[::-1] - mean
        x = float(excess @ np.linalg.solve(covariance, excess))
        # The number of runs is distributed as a sum of n uniforms, rounded up.
        number = log10_normal_two_sided(max(abs(excess[0]) - 1, 0) / math.sqrt(_RUN_WORDS / 12))
        lengths = self._cells.safe(apart)

        def finding() -> Finding:
            if lengths < number:
                return self._cells.finding(apart, f" {way}")
            return Finding(
                f"The number of runs {way} in {_RUN_WORDS:,} words is {counts.sum():,.0f}, "
                f"where {mean[0]:,.0f} are expected."
            )

        safe = log10_least([number, lengths])
        return Part(Label(way, f"the runs {way}"), x, log10_chi2_upper(x, _LONGEST), safe, finding)
