"""Each test as a standard's rule on one block, and as a law that is safe on any number of them."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ....families.base import Finding
from ....theory.concentration import log10_multinomial
from ....theory.tails import (
    LN10,
    log10_binomial_two_sided,
    log10_bonferroni,
    log10_chi2_lower,
)
from ..laws import log10_least
from .counting import BLOCK_BITS, BLOCKS, CUT, ENDED, LONGEST, NIBBLES, ONES, RUN_LENGTHS

#: The poker test: the values of a group of 4 bits, and how often a block should hold each.
_HANDS = 16
_EXPECTED, _POKER_DF = BLOCK_BITS / 4 / _HANDS, _HANDS - 1


@dataclass(frozen=True, kw_only=True)
class Rule(ABC):
    """A block passes if its statistic is between ``low`` and ``high``, neither included.

    A random block fails at most at the ``rate``. ``statistic`` and ``extremity`` take many rows at
    once; ``log10_p`` and ``finding`` take one, which may be a sum if the rule ``pools``.
    """

    name: str
    rate: float
    low: float = -math.inf
    high: float = math.inf

    pools: ClassVar[bool] = True

    @abstractmethod
    def statistic(self, rows: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def log10_p(self, row: np.ndarray) -> float: ...

    @abstractmethod
    def finding(self, row: np.ndarray) -> Finding:
        """The rest of a sentence that starts with where it was seen."""

    def extremity(self, rows: np.ndarray) -> np.ndarray:
        """What the worst block has most of."""
        return self.statistic(rows)

    def fails(self, rows: np.ndarray) -> np.ndarray:
        statistic = self.statistic(rows)
        return (statistic <= self.low) | (statistic >= self.high)

    @property
    def bounds(self) -> str:
        ends = [f"above {self.low:,g}"] * (self.low > -math.inf)
        return ", ".join([*ends, f"below {self.high:,g}"])


class Coins(Rule):
    """Counts the heads among ``tosses`` fair coins in each block."""

    column: ClassVar[int]
    tosses: ClassVar[int]
    heads: ClassVar[str]

    def statistic(self, rows: np.ndarray) -> np.ndarray:
        return rows[..., self.column]

    def extremity(self, rows: np.ndarray) -> np.ndarray:
        return np.abs(2 * self.statistic(rows) - self.tosses)

    def log10_p(self, row: np.ndarray) -> float:
        return log10_binomial_two_sided(int(row[self.column]), int(row[BLOCKS]) * self.tosses, 0.5)

    def finding(self, row: np.ndarray) -> Finding:
        tosses = int(row[BLOCKS]) * self.tosses
        return Finding(f"{row[self.column]:,} of {tosses:,} {self.heads}, where half should.")


class Monobit(Coins):
    """Counts the ones in a block of 20,000 bits. Their law is binomial. Bias fails it."""

    column, tosses, heads = ONES, BLOCK_BITS, "bits come up as 1"


class Poker(Rule):
    """Pearson's X² on the 5,000 groups of 4 bits in a block. It fails if they are uneven, and
    also if they are too even, as a counter's are."""

    #: Counts are whole, so X² lies on a lattice. Every point near it is this close to one of them.
    _REACH = math.sqrt(_HANDS * 0.5**2 / _EXPECTED)

    def statistic(self, rows: np.ndarray) -> np.ndarray:
        expected = rows[..., BLOCKS] * _EXPECTED
        squares = (rows[..., NIBBLES].astype(float) ** 2).sum(axis=-1)
        return np.maximum(squares / expected - _HANDS * expected, 0)

    def extremity(self, rows: np.ndarray) -> np.ndarray:
        """Chernoff's exponent for χ², which grows towards either tail."""
        ratio = self.statistic(rows) / _POKER_DF
        return ratio - np.log(ratio)

    def log10_p(self, row: np.ndarray) -> float:
        uneven = log10_multinomial(row[NIBBLES], np.full(_HANDS, 1 / _HANDS))
        even = log10_chi2_lower((math.sqrt(self.statistic(row)) + self._REACH) ** 2, _POKER_DF)
        return log10_least([uneven, even])

    def finding(self, row: np.ndarray) -> Finding:
        counts, x = row[NIBBLES], float(self.statistic(row))
        if x < _POKER_DF:
            text = f"the groups of 4 bits are too even: X² is {x:.3g}, where chance gives about 15."
            return Finding(text, "structure")
        group = int(np.abs(counts - counts.mean()).argmax())
        return Finding(
            f"{counts[group]:,} of {counts.sum():,} groups of 4 bits are {group:04b},"
            f" where {counts.mean():,.0f} are expected."
        )


@dataclass(frozen=True, kw_only=True)
class Runs(Rule):
    """Counts the runs of zeros and of ones in a block by their length, from 1 to 6 or more. Bits
    that depend on their neighbours fail it. Each run ends at its next bit by the toss of a fair
    coin, and the verdict rests on those tosses."""

    #: For each length, the fewest and most runs that pass. The statistic counts those that fail.
    intervals: tuple[tuple[int, int], ...]
    high: float = 1

    def statistic(self, rows: np.ndarray) -> np.ndarray:
        runs, (fewest, most) = rows[..., ENDED] + rows[..., CUT], np.array(2 * self.intervals).T
        return ((runs < fewest) | (runs > most)).sum(axis=-1)

    def extremity(self, rows: np.ndarray) -> np.ndarray:
        ended, went_on = self._tosses(rows)
        return ((ended - went_on) ** 2 / np.maximum(ended + went_on, 1)).max(axis=-1)

    def log10_p(self, row: np.ndarray) -> float:
        return log10_least(list(map(_log10_of_stopped_tosses, *self._tosses(row))))

    def finding(self, row: np.ndarray) -> Finding:
        ended, went_on = self._tosses(row)
        worst = int(np.argmin(list(map(_log10_of_stopped_tosses, ended, went_on))))
        value, length = divmod(worst, RUN_LENGTHS - 1)
        return Finding(
            f"{ended[worst]:,} of {ended[worst] + went_on[worst]:,} runs of {value}s that reach"
            f" length {length + 1} end there, where half should."
        )

    @property
    def bounds(self) -> str:
        return "all 12 counts in their intervals"

    @staticmethod
    def _tosses(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each value and each length up to 5: the runs that ended there, and that went on."""
        shape = (*rows.shape[:-1], 2, RUN_LENGTHS)
        ended, cut = rows[..., ENDED].reshape(shape), rows[..., CUT].reshape(shape)
        longer = np.cumsum((ended + cut)[..., :0:-1], axis=-1)[..., ::-1]
        flat = (*shape[:-2], 2 * (RUN_LENGTHS - 1))
        return ended[..., :-1].reshape(flat), longer.reshape(flat)


def _log10_of_stopped_tosses(heads: int, tails: int) -> float:
    """A p-value for fair coins whose number depends on how they fall, by Ville's inequality.

    It is their likelihood over its mean for a coin of uniformly random bias.
    """
    log_mixed = math.lgamma(heads + 1) + math.lgamma(tails + 1) - math.lgamma(heads + tails + 2)
    return min(0.0, (-(heads + tails) * math.log(2) - log_mixed) / LN10)


class LongRun(Rule):
    """The longest run of equal bits in a block. One of length n starts at a given bit with
    probability 2^-n. A source that sticks fails it."""

    pools = False

    def statistic(self, rows: np.ndarray) -> np.ndarray:
        return rows[..., LONGEST]

    def log10_p(self, row: np.ndarray) -> float:
        return log10_bonferroni(-int(row[LONGEST]) * math.log10(2), BLOCK_BITS)

    def finding(self, row: np.ndarray) -> Finding:
        text = f"{row[LONGEST]:,} bits in a row are the same, where chance gives about 15."
        return Finding(text, "fault")
