"""Laws for the verdict, which hold in the far tail. All are two-sided and give log10 p."""

import math
from collections.abc import Sequence

import numpy as np

from ...theory.sparse_tables import MIN_DF_LOWER, log10_table_lower, log10_table_upper
from ...theory.tails import LN10, log10_bonferroni, log10_chi2_lower
from ..kit.laws import MARGIN, SPREAD

#: A² of a large sample is Σ Z_j² / (j (j + 1)). This many terms are kept apart.
_TERMS = 400

#: Any tilt gives a valid Chernoff bound; these are shares of the largest that is allowed.
TILTS = np.concatenate([np.geomspace(1e-7, 0.5, 400), 1 - np.geomspace(0.5, 1e-3, 100)])

#: A lower tail allows any tilt. These are the largest that are tried.
_STEEPEST_A2, _STEEPEST_COUNT = 1000, 30


def log10_pearson(x: float, df: int, expected: float) -> float:
    """X² on independent trials, where the rarest cell expects ``expected``."""
    if x > df:
        tail = log10_table_upper(df + (x - df) / SPREAD, df, expected)
    elif df >= MIN_DF_LOWER:
        tail = log10_table_lower(df + (x - df) / SPREAD, df, expected)
    else:  # counts are whole numbers, and each table stands for the cube around it
        tail = log10_chi2_lower((math.sqrt(x) + math.sqrt(df / expected)) ** 2, df)
    return log10_bonferroni(tail, 2)


def log10_chernoff(exponents: np.ndarray) -> float:
    """From the natural logarithms of the bounds that some tilts give, on either side."""
    return log10_bonferroni(float(exponents.min()) / LN10, 2)


def log10_anderson_darling(statistics: Sequence[float]) -> float:
    """The sum of A² over samples of a thousand values or more, by Chernoff's bound."""
    tilts = np.concatenate([TILTS / MARGIN, -_STEEPEST_A2 * TILTS])
    j = np.arange(1, _TERMS + 1)
    cumulants = -np.log1p(-2 * np.outer(tilts, 1 / (j * (j + 1)))).sum(axis=1) / 2
    cumulants += tilts / (_TERMS + 1)
    return log10_chernoff(len(statistics) * cumulants - tilts * sum(statistics))


def log10_clumped(count: int, mean: float, chance: float, tolerance: float) -> float:
    """A count of events that come in runs, where each is followed by another with this chance.

    The runs are a Poisson process, and their mean is known to a relative tolerance.
    """
    tilts = np.concatenate([-math.log(chance) * TILTS, -_STEEPEST_COUNT * TILTS])
    growth = np.expm1(tilts) / (1 - chance * np.exp(tilts))
    runs = mean * (1 - chance) * (1 + tolerance * np.sign(tilts))
    return log10_chernoff(runs * growth - tilts * count)
