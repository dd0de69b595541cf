"""Pearson's test on the values of independent trials, in classes that are large enough."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...families.base import Finding
from ...results.battery import Flaw, Picture
from ...theory.concentration import deviances, log10_multinomial
from ..kit.laws import log10_least, pearson
from .base import Outcome
from .published import chi2_p
from .safe import log10_pearson

#: Values are merged until each class expects this many trials.
LEAST_EXPECTED = 10

_MOST_BARS = 100

#: A class is named as the cause if it is at least this far out, in standard deviations.
_TELLING = 6


@dataclass(frozen=True)
class Classes:
    """``trials`` that give the value v with probability ``p[v]``.

    The words make a sentence: "the ``quantity`` is 3 in 5 of 100 ``plural``". Unless ``merges``
    is off, each class takes the next values until it expects enough, and a short last class
    joins the one before. With ``is_open`` the last value stands for all that are larger too.
    Where TestU01's ``p`` is approximate, the verdict uses ``exact``.
    """

    quantity: str
    plural: str
    trials: int
    p: np.ndarray
    merges: bool = True
    is_open: bool = False
    exact: np.ndarray | None = None
    flaw: Flaw = "bias"
    name: Callable[[int], str] = "{:,}".format

    @cached_property
    def _starts(self) -> np.ndarray:
        if not self.merges:
            return np.arange(len(self.p))
        starts, total = [0], 0.0
        for after, expected in enumerate((self.trials * self.p).tolist(), 1):
            total += expected
            if total >= LEAST_EXPECTED:
                starts.append(after)
                total = 0.0
        return np.array(starts[:-1] or [0])

    @property
    def df(self) -> int:
        return len(self._starts) - 1

    def merged(self, values: np.ndarray) -> np.ndarray:
        """The total of each class. The last takes any values beyond those of ``p``."""
        return np.add.reduceat(values, self._starts, dtype=float)

    def judge(self, samples: Sequence[np.ndarray]) -> Outcome:
        """From the counts of each value in each sample. TestU01 adds up the samples' X²."""
        counts = np.array([self.merged(sample) for sample in samples])
        df, pooled = self.df * len(samples), counts.sum(axis=0)
        x = pearson(counts, self.trials * self.merged(self.p))
        p = self.merged(self.p if self.exact is None else self.exact)
        least = self.trials * p.min()
        laws = [
            log10_multinomial(pooled, p),
            log10_pearson(pearson(counts, self.trials * p), df, least),
        ]
        if len(samples) > 1:
            together = pearson(pooled, pooled.sum() * p)
            laws.append(log10_pearson(together, self.df, least * len(samples)))
        return Outcome([chi2_p(x, df)], x, log10_least(laws), lambda: self._finding(counts, p))

    def _finding(self, counts: np.ndarray, p: np.ndarray) -> Finding:
        pooled = counts.sum(axis=0)
        total, expected = pooled.sum(), pooled.sum() * p
        each = deviances(pooled, expected)
        worst = int(each.argmax())
        if 2 * each[worst] > _TELLING**2:
            text = (
                f"the {self.quantity} is {self._named(worst)} in {pooled[worst]:,.0f} of "
                f"{total:,.0f} {self.plural}, where {expected[worst]:,.1f} are expected."
            )
        else:
            what = f"the counts of the {self.quantity} in {total:,.0f} {self.plural}"
            text = spread_text(what, pearson(counts, self.trials * p), self.df * len(counts))
        near = slice(max(worst - _MOST_BARS // 2, 0), worst + _MOST_BARS // 2)
        picture = Picture(
            kind="bars",
            title=f"The {self.quantity} in {self.plural}",
            x_label="class",
            y_label="excess, in standard deviations",
            x=tuple(self._starts[near].astype(float).tolist()),
            y=tuple(((pooled - expected) / np.sqrt(expected))[near].round(2).tolist()),
        )
        return Finding(text, self.flaw, picture)

    def _named(self, index: int) -> str:
        first = int(self._starts[index])
        if index == self.df:
            is_single = first == len(self.p) - 1 and not self.is_open
            return self.name(first) + ("" if is_single else " or more")
        last = int(self._starts[index + 1]) - 1
        if first == last:
            return self.name(first)
        return f"{self.name(first)} to {self.name(last)}" if first else f"{self.name(last)} or less"


def spread_text(what: str, x: float, df: int) -> str:
    """For a table in which no one cell stands out."""
    return (
        f"{what} are too {'uneven' if x > df else 'even'}: χ² is {x:,.0f}, where "
        f"{df:,} ± {math.sqrt(2 * df):,.0f} is expected."
    )


def side_by_side(outcomes: Sequence[Outcome]) -> Outcome:
    """Several statistics of the same samples. The worst gives the finding."""
    worst = min(outcomes, key=lambda outcome: outcome.safe)
    p_values = [p for outcome in outcomes for p in outcome.p_values]
    safe = log10_least([outcome.safe for outcome in outcomes])
    return Outcome(p_values, worst.statistic, safe, worst.finding)
