"""The laws and margins that several standards use for their verdicts."""

import math
from collections.abc import Sequence

import numpy as np

from ...theory.sparse_tables import log10_table_lower, log10_table_upper
from ...theory.tails import log10_bonferroni

#: Where a mean and a standard deviation come from simulation, or the law is only close to
#: normal, the verdict takes the deviation to be this much larger.
MARGIN = 1.1

#: X² on unequal cells, or on a sparse table of overlapping words, spreads a little more than χ²
#: does; this covers it.
SPREAD = 1.03

#: A run of one letter hits the same word again and again: for bits, by this factor.
_CLUMP = 3


def pearson(counts: np.ndarray, expected: np.ndarray | float) -> float:
    return float(((counts - expected) ** 2 / expected).sum())


def binomial(trials: int, p: float = 0.5) -> np.ndarray:
    """The probability of each count."""
    log_factorials = np.array([math.lgamma(k + 1) for k in range(trials + 1)])
    k = np.arange(trials + 1)
    ways = log_factorials[-1] - log_factorials - log_factorials[::-1]
    return np.exp(ways + k * math.log(p) + (trials - k) * math.log1p(-p))


def log10_least(log10_p: Sequence[float]) -> float:
    """The smallest of several p-values, whatever their dependence."""
    return log10_bonferroni(min(log10_p), len(log10_p))


def log10_words_two_sided(x: float, df: int, expected: float) -> float:
    """A safe p for Good's ∇V on overlapping words, the rarest of which is ``expected``.

    With ``expected`` as low as 8 it needs a ``df`` of 512, or one long run could carry the sum.
    """
    x = df + (x - df) / SPREAD
    if x > df:
        return log10_bonferroni(log10_table_upper(x, df, expected, _CLUMP), 2)
    return log10_bonferroni(log10_table_lower(x, df, expected), 2)
