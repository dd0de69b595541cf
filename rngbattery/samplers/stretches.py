"""Stretches of the range that hold too many values or too few.

A local fault is seen best by a stretch of its own width, so stretches of 1, 2, 4, ... cells
slide along the range, a quarter of their width at a time. Each tail is also taken whole, from
every rung outwards. A stretch's count is binomial, so the law holds at any size.
"""

import math

import numpy as np

from ..theory.concentration import deviances
from ..theory.tails import log10_binomial_upper, log10_bonferroni
from .clue import Clue, amount, lie, number, stretch
from .tally import Tally

_SHIFTS = 4

#: The tails are tested from this probability outwards.
_TAIL = 1 / 16

#: They end where fewer values than this are expected.
_LAST_EXPECTED = 1e-3


def check_stretches(tally: Tally) -> Clue:
    """Every width gets an equal share. What lies past the extremes is left to their check."""
    cells, through = len(tally.ladder), tally.through()
    first, last = np.searchsorted(tally.ladder.edges[1:], [tally.lowest, tally.highest])
    widths = [1 << power for power in range(max(1, (cells - 1).bit_length()))]
    found = []
    for width in widths:
        start = np.append(np.arange(0, cells - width, max(1, width // _SHIFTS)), cells - width)
        within = start[(start >= first) & (start + width <= last + 1)]
        if len(within):
            found.append(_worst(tally, through, within, within + width, len(start) * len(widths)))
    return _clue("stretches", tally, through, *min(found))


def check_tails(tally: Tally) -> Clue:
    """Each tail from every rung, out to where much less than one value is expected."""
    ladder, through = tally.ladder, tally.through()
    rungs = np.unique(np.searchsorted(ladder.edges, ladder.curve.rungs()))
    rungs = rungs[rungs < len(ladder)]
    size = np.minimum(ladder.level[rungs], 1 - ladder.level[rungs])
    rungs = rungs[(size <= _TAIL) & (size * tally.n > _LAST_EXPECTED)]
    if not len(rungs):
        return Clue("tails")
    lower = ladder.level[rungs] < 0.5
    start, stop = np.where(lower, 0, rungs), np.where(lower, rungs, len(ladder))
    return _clue("tails", tally, through, *_worst(tally, through, start, stop, len(rungs)))


def _worst(
    tally: Tally, through: np.ndarray, start: np.ndarray, stop: np.ndarray, rivals: int
) -> tuple[float, int, int]:
    """The adjusted p of the stretch that is furthest off, as one of ``rivals``, and its edges."""
    n, counts = tally.n, through[stop] - through[start]
    p = np.clip(np.clip(counts / n, *tally.ladder.masses(start, stop)), 1e-300, 1 - 1e-16)
    at = int(np.argmax(deviances(counts, n * p) + deviances(n - counts, n * (1 - p))))
    count, nearest = int(counts[at]), float(p[at])
    if count < n * nearest:
        count, nearest = n - count, min(1 - nearest, 1 - 1e-16)
    log10_p = log10_binomial_upper(count, n, nearest)
    return log10_bonferroni(log10_p, 2 * rivals), int(start[at]), int(stop[at])


def _clue(name: str, tally: Tally, through: np.ndarray, log10_p: float, i: int, j: int) -> Clue:
    ladder = tally.ladder
    curve, count = ladder.curve, int(through[j] - through[i])
    low, high = float(ladder.edges[i]), float(ladder.edges[j])
    expected = amount(tally.n * (ladder.level[j] - ladder.level[i]))
    first, last = max(low + 1, curve.low), min(high, curve.high)
    if curve.discrete and first == last:
        times = f"comes up {count:,} time{'s' * (count != 1)}" if count else "never comes up"
        finding = f"The value {number(last)} {times}, where {expected} are expected."
    else:
        finding = f"{lie(count)} {stretch(low, high, curve.discrete)}, where {expected} should."
    return Clue(name, log10_p, finding, (math.nextafter(low, math.inf), high))
