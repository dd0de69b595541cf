"""The tests on the random walk that steps up at each one and down at each zero."""

import functools
import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from ...families.base import Finding, Label
from ...native.jit import kernel
from ...theory.concentration import SumBound
from ...theory.tails import log10_binomial_two_sided, log10_bonferroni, log10_normal_two_sided
from ..kit.trial_cells import TrialCells
from .base import SequenceTest

_FEWEST_CYCLES = 500
_MOST_VISITS = 5

#: A walk of n steps strays √(πn / 2) from its start, on average.
_USUAL_REACH = 1.25

#: Every walk strays this many √n, to 13 places. Beyond it, so many reflections settle the sum.
_SURE_REACH, _REFLECTIONS = 0.2, 24


@kernel
def _add_steps(bits: np.ndarray, heights: np.ndarray) -> None:
    height = np.int64(0)
    for i in range(len(bits)):
        height += 2 * np.int64(bits[i]) - 1
        heights[i] = height


def _walk(bits: np.ndarray) -> np.ndarray:
    heights = np.empty(len(bits), np.int32)
    _add_steps(bits, heights)
    return heights


class CumulativeSums(SequenceTest):
    """Finds how far the walk strays from its start, and from its end. The standard uses the
    law for Brownian motion; the verdict uses the reflection principle on the binomial law.
    A bias fails, even one that lasts for only part of the sequence."""

    name, section, minimum, complexity, size = "cumulative-sums", "2.13", 100, 35, 2
    parts = (
        Label("forward", "the walk's greatest distance from its start"),
        Label("reverse", "the walk's greatest distance from its end"),
    )
    pools = False

    def tally(self, bits: np.ndarray) -> np.ndarray:
        heights = _walk(bits)
        top, bottom, end = max(heights.max(), 0), min(heights.min(), 0), heights[-1]
        return np.array([max(top, -bottom), max(top - end, end - bottom)])

    def standard(self, tally: np.ndarray) -> Sequence[tuple[float, float]]:
        return [(far, _log10_brownian_strays(far / math.sqrt(self.n))) for far in tally]

    def safe(self, tally: np.ndarray) -> float:
        ends_as_far = log10_binomial_two_sided(math.ceil((self.n + tally.max()) / 2), self.n, 1 / 2)
        return log10_bonferroni(ends_as_far, 2 * len(self.parts))

    def finding(self, tally: np.ndarray) -> Finding:
        usual = _USUAL_REACH * math.sqrt(self.n)
        return Finding(
            f"Counted from the {'start' if tally[0] >= tally[1] else 'end'}, ones and zeros come "
            f"to differ by {tally.max():,.0f}, where {usual:,.0f} is usual."
        )


def _log10_brownian_strays(z: float) -> float:
    """The standard's sum of normal probabilities, arranged so that its tail does not cancel."""
    if z < _SURE_REACH:
        return 0.0
    first = log10_normal_two_sided(z)
    tails = (log10_normal_two_sided((2 * k + 1) * z) for k in range(_REFLECTIONS))
    ratios = (10 ** (tail - first) for tail in tails)
    return log10_bonferroni(first, 2 * sum((-1) ** k * ratio for k, ratio in enumerate(ratios)))


def _states(reach: int) -> list[int]:
    return [x for x in range(-reach, reach + 1) if x]


def _visit_law(x: int, most: int) -> np.ndarray:
    """P(a cycle visits x 0, 1, ... ``most`` or more times)."""
    leave = 1 / (2 * abs(x))
    at_least = np.append(1, leave * (1 - leave) ** np.arange(most))
    return at_least - np.append(at_least[1:], 0)


class _CycleTest(SequenceTest):
    """A test on the cycles between returns to zero.

    Its tally has a row for the complete cycles, and one for the last if that is cut short; each
    row starts with its number of cycles. Complete cycles are independent, but how many there
    are depends on them, so the safe p pays for every number that there could have been.
    """

    minimum, complexity, pools = 10**6, 70, False
    states: list[int]

    def _visits(self, bits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The visits by cycle and state: for the complete cycles, and for any that is not."""
        heights, reach = _walk(bits), self.states[-1]
        near = heights[np.abs(heights) <= reach]
        cycle, width = np.cumsum(near == 0), 2 * reach + 1
        complete = int(cycle[-1])
        visits = np.bincount(cycle * width + near + reach, minlength=(complete + 1) * width)
        visits = np.delete(visits.reshape(-1, width), reach, axis=1)
        return visits[:complete], visits[complete : complete + (heights[-1] != 0)]

    def tally(self, bits: np.ndarray) -> np.ndarray:
        return np.ravel([np.append(len(v), self._summary(v)) for v in self._visits(bits)])

    def _summary(self, visits: np.ndarray) -> np.ndarray:
        return visits.sum(axis=0)

    def _all(self, tally: np.ndarray) -> tuple[float, np.ndarray]:
        """The number of cycles and their summary by state, as the standard counts them."""
        return self._complete(tally.reshape(2, -1).sum(axis=0))

    def _complete(self, tally: np.ndarray) -> tuple[float, np.ndarray]:
        return float(tally[0]), tally[1 : self.size // 2].reshape(len(self.states), -1)

    def unmet(self, tally: np.ndarray) -> str | None:
        cycles = self._all(tally)[0]
        if cycles < _FEWEST_CYCLES:
            return f"the walk makes {cycles:.0f} of the {_FEWEST_CYCLES} cycles that are needed"
        return None

    @abstractmethod
    def _tails(self, tally: np.ndarray) -> list[float]:
        """A safe log10 p for each state, over the complete cycles."""

    def safe(self, tally: np.ndarray) -> float:
        tails = self._tails(tally)
        return log10_bonferroni(min(tails), len(tails) * self.n / 2)


class RandomExcursions(_CycleTest):
    """Counts the visits of each cycle of the walk to each of the heights −4 to 4. The standard
    refers Pearson's X² to χ², with as few as 5 expected in a cell; the verdict uses a
    multinomial bound. It needs 500 cycles, which 38% of random sequences of 10^6 bits lack."""

    name, section = "random-excursions", "2.14"
    states = _states(4)
    parts = tuple(Label(f"x={x:+}", f"the visits of each cycle to {x:+}") for x in states)
    size = 2 * (1 + len(states) * (_MOST_VISITS + 1))
    _cells = tuple(
        TrialCells(
            f"number of visits to {x:+}", "cycles", 0, _visit_law(x, _MOST_VISITS), (False, True)
        )
        for x in states
    )

    def _summary(self, visits: np.ndarray) -> np.ndarray:
        return np.array([c.count(column) for c, column in zip(self._cells, visits.T, strict=True)])

    def standard(self, tally: np.ndarray) -> Sequence[tuple[float, float]]:
        return list(map(TrialCells.pearson, self._cells, self._all(tally)[1]))

    def _tails(self, tally: np.ndarray) -> list[float]:
        return list(map(TrialCells.safe, self._cells, self._complete(tally)[1]))

    def finding(self, tally: np.ndarray) -> Finding:
        worst = int(np.argmin(self._tails(tally)))
        return self._cells[worst].finding(self._complete(tally)[1][worst], " of the walk")


class RandomExcursionsVariant(_CycleTest):
    """Counts all the visits of the walk to each of the heights −9 to 9. The standard uses a
    normal law, though the count is strongly skewed; the verdict uses Chernoff's bound. It needs
    500 cycles, which 38% of random sequences of 10^6 bits lack."""

    name, section = "random-excursions-variant", "2.15"
    states = _states(9)
    parts = tuple(Label(f"x={x:+}", f"all the visits to {x:+}") for x in states)
    size = 2 * (1 + len(states))

    def standard(self, tally: np.ndarray) -> Sequence[tuple[float, float]]:
        cycles, visits = self._all(tally)
        scores = (visits[:, 0] - cycles) / np.sqrt(cycles * (4 * np.abs(self.states) - 2))
        return [(z, log10_normal_two_sided(z)) for z in scores.tolist()]

    def _tails(self, tally: np.ndarray) -> list[float]:
        cycles, visits = self._complete(tally)
        pairs = zip(self.states, visits[:, 0], strict=True)
        return [_visit_bound(abs(x)).log10_two_sided(total, cycles) for x, total in pairs]

    def finding(self, tally: np.ndarray) -> Finding:
        worst = int(np.argmin(self._tails(tally)))
        cycles, visits = self._complete(tally)
        return Finding(
            f"The walk visits {self.states[worst]:+} {visits[worst, 0]:,.0f} times in "
            f"{cycles:,.0f} cycles, where once a cycle is expected."
        )


@functools.cache
def _visit_bound(x: int) -> SumBound:
    most = 200 * x  # a cycle makes more visits with probability under 1e-43
    return SumBound(np.arange(most + 1), _visit_law(x, most))
