"""The Kolmogorov-Smirnov test of uniformity, for samples of up to a few hundred."""

import math

import numpy as np

from .tails import LN10, log10_bonferroni

#: A tail is found as 1 less a probability, so below this it is rounding error.
_ROUNDING = 1e-11


def distance(sample: np.ndarray) -> float:
    """The largest gap between the sample's distribution function and the uniform one."""
    above = np.arange(1, len(sample) + 1) / len(sample) - np.sort(sample)
    return float(max(above.max(), 1 / len(sample) - above.min()))


def log10_distance_bound(gap: float, count: int) -> float:
    """Massart's bound on P(D ≥ gap)."""
    return log10_bonferroni(-2 * count * max(gap, 0.0) ** 2 / LN10, 2)


def log10_distance_upper(gap: float, count: int) -> float:
    """P(D ≥ gap) by Durbin's matrix, or Massart's bound where that is below rounding error."""
    bound = log10_distance_bound(gap, count)
    k = int(count * gap) + 1
    size, h = 2 * k - 1, k - count * gap
    order = np.subtract.outer(np.arange(size), np.arange(size)) + 1
    matrix = (order >= 0).astype(float)
    powers = h ** np.arange(1, size + 1)
    matrix[:, 0] -= powers
    matrix[-1] -= powers[::-1]
    matrix[-1, 0] += max(2 * h - 1, 0.0) ** size
    matrix *= np.exp([-math.lgamma(i + 1) for i in range(size + 1)])[np.maximum(order, 0)]
    scale = math.exp(math.lgamma(count + 1) - count * math.log(count))
    tail = 1 - scale * np.linalg.matrix_power(matrix, count)[k - 1, k - 1]
    return min(bound, math.log10(max(tail, _ROUNDING)))
