"""Values that repeat too often: one of them, or values at large.

What chance allows follows from the resolution, since recorded values lie on a grid. Both checks
take the grid to be coarser than it can be, and so err on the safe side.
"""

import math

import numpy as np
from scipy.special import expit

from ..theory.concentration import deviances
from ..theory.tails import LN10, log10_binomial_upper
from .clue import Clue, amount, recorded, stretch
from .tally import Tally

_PLAINNESS_OF_ONE, _PLAINNESS_OF_MANY = 5.0, 2.0

#: How many times the mean mass of its cell's values one value may have.
_UNEVEN, _UNEVEN_WHOLE = 2.0, 1.25

#: The values that look commonest get their exact probability.
_CANDIDATES = 8

#: The kept values are searched in pieces, each of which gives its commonest few.
_PIECE, _FROM_A_PIECE = 1 << 16, 1 << 10


def check_common(tally: Tally) -> Clue:
    """Each value's share of alpha is its own probability, as those sum to 1."""
    ladder, n = tally.ladder, tally.n
    values, counts, exact = _repeated(tally)
    cells = np.searchsorted(ladder.edges[1:], values)
    if ladder.curve.discrete:  # a value with a cell of its own is a stretch
        edges = np.clip(ladder.edges, ladder.curve.low - 1, ladder.curve.high)
        shared = np.diff(edges)[cells] > 1
        values, counts, exact, cells = (each[shared] for each in (values, counts, exact, cells))
    if not len(values):
        return Clue("common")
    rough = n * (_value_shares(tally) * np.diff(ladder.level))[cells] + 1e-9
    best = np.argsort(-deviances(np.maximum(counts, rough), rough), kind="stable")[:_CANDIDATES]
    low, high = ladder.resolution.span(values[best])
    high[values[best] == np.inf], low[values[best] == -np.inf] = np.inf, -np.inf
    masses = expit(ladder.curve.most(high)) - expit(ladder.curve.least(low))
    masses = np.clip(masses + 2 * ladder.resolution.type.grain, 1e-300, 1 - 1e-16)
    log10_p, at, mass = min(
        (log10_binomial_upper(int(counts[i]), n, q) - math.log10(q), i, q)
        for i, q in zip(best.tolist(), masses.tolist(), strict=True)
    )
    value, chance = float(values[at]), n * mass
    finding = (
        f"The value {recorded(value)} comes up {'' if exact[at] else 'at least '}{counts[at]:,}"
        f" times, where {'chance gives no repeat' if chance < 0.01 else _at_most(chance)}."
    )
    return Clue("common", min(log10_p, 0.0), finding, (value, value), _PLAINNESS_OF_ONE)


def check_repeats(tally: Tally) -> Clue:
    """The kept values that equal an earlier one, given the count of each cell.

    The number of distinct values among independent draws is a sum of independent trials, so
    that of the repeats is too, and Chernoff's bound for a Poisson count holds for it.
    """
    ladder, kept, (start, stop) = tally.ladder, tally.kept(), tally.window
    repeats = int(np.count_nonzero(kept[1:] == kept[:-1]))
    counts = np.diff(tally.through())[start:stop]
    shares = np.minimum(_value_shares(tally)[start:stop], 1 - 1e-9)
    distinct = -np.expm1(counts * np.log1p(-shares)) / shares
    allowed = max(float(np.sum(counts - distinct)), 1e-6)
    if repeats <= allowed:
        return Clue("repeats")
    among = "values"
    if stop - start < len(ladder):
        among += " " + stretch(ladder.edges[start], ladder.edges[stop], ladder.curve.discrete)
    finding = (
        f"Values repeat too often: {repeats:,} of the {len(kept):,} {among} equal an earlier"
        f" one, where {_at_most(allowed)}."
    )
    log10_p = -float(deviances(repeats, allowed)) / LN10
    return Clue("repeats", log10_p, finding, plainness=_PLAINNESS_OF_MANY)


def _at_most(expected: float) -> str:
    return f"at most {amount(expected)} are expected"


def _value_shares(tally: Tally) -> np.ndarray:
    """The most of each cell's probability that one recorded value may have."""
    ladder = tally.ladder
    resolution, inner = ladder.resolution, ladder.edges[1:-1]
    with np.errstate(all="ignore"):
        step = np.maximum(resolution.print_step(inner), resolution.reach(inner))
        step = np.maximum(_UNEVEN * step, _UNEVEN_WHOLE * ladder.curve.discrete)
        by_grid = np.r_[1, np.maximum(step[:-1], step[1:]) / np.diff(inner), 1]
        by_grain = _UNEVEN * resolution.type.grain / np.diff(ladder.level)
    return np.minimum(by_grid + by_grain, 1)


def _repeated(tally: Tally) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The commonest values of the window, and the watched ones outside it, with their counts."""
    kept, edges = tally.kept(), tally.ladder.edges
    values, counts, exact = tally.watched()
    outside = (values <= edges[tally.window[0]]) | (values > edges[tally.window[1]])
    found = [(values[outside], counts[outside], exact[outside])]
    for start in range(0, len(kept), _PIECE):
        piece = kept[start : start + _PIECE + 1]
        twice = piece[1:][piece[1:] == piece[:-1]]
        twice = twice[np.append(True, twice[1:] != twice[:-1])[: len(twice)]]
        counts = np.searchsorted(kept, twice, "right") - np.searchsorted(kept, twice)
        most = np.argsort(-counts, kind="stable")[:_FROM_A_PIECE]
        found.append((twice[most], counts[most], np.ones(len(most), bool)))
    values, counts, exact = map(np.concatenate, zip(*found, strict=True))
    return values, counts, exact
