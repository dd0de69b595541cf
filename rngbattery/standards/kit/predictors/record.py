"""A predictor's record, and the min-entropy that SP 800-90B draws from it (section 6.3.7)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ....theory.tails import log10_binomial_upper, log10_bonferroni
from ..laws import log10_least

#: The normal quantile of 0.995, which the standard rounds to 2.576.
Z = 2.5758293035489008

_CONFIDENCE = 0.99
_HALVINGS = 52

#: The steps towards the root of Feller's equation.
_ROOT_STEPS = 66


def upper_bound(p: float, count: int) -> float:
    """The top of the 99% confidence interval of a proportion."""
    return min(1.0, p + Z * math.sqrt(p * (1 - p) / (count - 1)))


def crossing(above: Callable[[float], bool], lowest: float) -> float:
    """The p from ``lowest`` to 1 at which ``above`` stops being true."""
    low, high = lowest, 1.0
    if not above(low):
        return low
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if middle < 1 and above(middle) else (low, middle)
    return high


@dataclass(frozen=True)
class Record:
    """``longest`` is the longest run of correct guesses; ``winner`` the best rule, from 0."""

    guesses: int
    correct: int
    longest: int
    winner: int = 0

    def global_p(self, symbols: int) -> float:
        """A bound on the chance of a correct guess, from how many there were."""
        if not self.correct:
            return max(1 / symbols, 1 - (1 - _CONFIDENCE) ** (1 / self.guesses))
        return max(1 / symbols, upper_bound(self.correct / self.guesses, self.guesses))

    def best_p(self, symbols: int) -> float:
        """That bound, or the one from the longest run if it is higher."""
        least = self.global_p(symbols)
        return 1.0 if least == 1 else crossing(self._longer_run_is_rare, least)

    def min_entropy(self, symbols: int) -> float:
        return abs(math.log2(self.best_p(symbols)))

    def log10_chance(self, symbols: int) -> float:
        """A bound on the chance of so good a record on uniform symbols, whatever the predictor."""
        many = log10_binomial_upper(self.correct, self.guesses, 1 / symbols)
        long = log10_bonferroni(-self.longest * math.log10(symbols), self.guesses)
        return log10_least([many, long])

    def _longer_run_is_rare(self, p: float) -> bool:
        """By Feller's approximation, whose root x is kept as x − 1 to spare its digits."""
        r, q, excess = self.longest + 1, 1 - p, 0.0
        if self.guesses * q * p**r > 1:  # such runs are expected, and the root may not exist
            return False
        for _ in range(_ROOT_STEPS):
            excess = q * math.exp(min(0.0, r * math.log(p) + (r + 1) * math.log1p(excess)))
        top, bottom = q - p * excess, (1 - r * excess) * q
        if top <= 0 or bottom <= 0:
            return False
        log_none = math.log(top / bottom) - (self.guesses + 1) * math.log1p(excess)
        return log_none > math.log(_CONFIDENCE)
