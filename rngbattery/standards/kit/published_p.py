"""The p-values that a publication fixes, as Diehard's and NIST's are, as a report shows them."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from ...families.base import Components, Label
from ...theory.tails import LN10, log10_normal_two_sided

#: Smaller p-values are shown as this, and have no inverse in a double.
_LOG10_LEAST = -300


def plain(log10_p: float) -> float:
    """A p-value to seven figures, for tables and details. It is never below 1e-300."""
    return float(f"{10 ** max(log10_p, _LOG10_LEAST):.7g}")


def as_components(labels: Sequence[Label], log10_p: Sequence[float]) -> Components:
    """A test's several p-values, each as the positive z that has that two-sided p."""
    z = np.array([_normal_score(value) for value in log10_p])
    return Components(z, labels.__getitem__, listed=len(labels))


def _normal_score(log10_p: float) -> float:
    if log10_p > _LOG10_LEAST:
        return abs(NormalDist().inv_cdf(10**log10_p / 2))
    z = math.sqrt(-2 * LN10 * log10_p)
    for _ in range(3):  # Newton's method; the slope of ln p is close to −z
        z += (log10_normal_two_sided(z) - log10_p) * LN10 / z
    return z
