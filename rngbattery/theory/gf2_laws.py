"""Exact laws of the rank and the linear complexity of random bits."""

import functools
import math

LOG10_2 = math.log10(2)


@functools.lru_cache(1024)
def log10_rank_probability(rank: int, rows: int, columns: int) -> float:
    """P(a random rows × columns matrix over GF(2) has this rank)."""
    total = -(rows - rank) * (columns - rank) * LOG10_2
    for i in range(max(0, rank - 64), rank):  # earlier factors are 1 to within 2^−64
        above = (1 - 2.0 ** (i - rows)) * (1 - 2.0 ** (i - columns))
        total += math.log10(above / (1 - 2.0 ** (i - rank)))
    return total


def log10_rank_at_most(rank: int, rows: int, columns: int) -> float:
    """P(the rank is this or less)."""
    ranks = range(rank, max(rank - 8, -1), -1)  # lower ones add less than 2^−60 of the sum
    terms = [log10_rank_probability(r, rows, columns) for r in ranks]
    top = max(terms)
    return min(0.0, top + math.log10(sum(10 ** (term - top) for term in terms)))


def log10_complexity_probability(length: int, count: int) -> float:
    """P(the shortest register for ``count`` random bits has this length), after Rueppel."""
    return ((min(2 * length - 1, 2 * (count - length)) if length else 0) - count) * LOG10_2


def log10_complexity_two_sided(length: int, count: int) -> float:
    """P(a length as unlikely as this one): from one length to the next the chance halves."""
    return min(0.0, log10_complexity_probability(length, count) + LOG10_2)
