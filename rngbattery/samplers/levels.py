"""The fine cells, decomposed level by level with Latin-Hadamard matrices.

The range is cut in eight, each part in eight again, and so on. Given the count of a part, those
of its own parts are multinomial, and independent of all other parts and levels. So each part has
its seven components, whatever the probabilities: a discrete null needs no other treatment than
four or two parts where it has no eight. The largest component finds a fault in one place, and
the sum of the squares down to a level finds one that is spread over many, such as a ripple.

A part is judged once each of its own parts expects 5 values, so the levels grow with the sample.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..theory import safe_laws
from ..theory.bases import Basis
from ..theory.latin import LATIN_ORDERS, latin_hadamard_matrices, scores
from ..theory.safe_laws import ENOUGH
from ..theory.sparse_tables import log10_table_upper
from ..theory.tails import log10_bonferroni
from .clue import Clue, stretch
from .ladder import Ladder
from .tally import Tally

_MOST_LEVELS = 6

#: A part is left out if a band is more than this share of the cell beside it.
_WIDEST_BAND = 0.25

#: One component is the finding if it has this share of the evidence of the sums.
_ENOUGH_TO_TELL = 0.4

#: A lean or a crowding names a part's shape if it has this share of the part's X².
_ENOUGH_TO_NAME = 0.6

#: Components say less to a reader than the count of a stretch does.
_PLAINNESS = 0.5


def beyond_bands(
    z: np.ndarray, n: np.ndarray, p: np.ndarray, f: np.ndarray, band: np.ndarray
) -> np.ndarray:
    """Components, less all that the bands of the cells' edges could add to them.

    For a table or a stack of them: its components, its total, its probabilities, its scores
    without the constant, and the bands of all its edges, outer ones included.
    """
    jumps = np.abs(np.diff(f, axis=-2, prepend=0, append=0))
    bias = np.sqrt(n)[..., None] * np.einsum("...e,...ej->...j", band, jumps)
    spread = 1 + ((band[..., :-1] + band[..., 1:]) / p).max(axis=-1, keepdims=True)
    return np.sign(z) * np.maximum(np.abs(z) - bias, 0) / np.sqrt(spread)


@dataclass(frozen=True)
class _Parts:
    """Parts of one level that are cut into equally many: their edges' numbers, a row each."""

    cuts: np.ndarray
    counts: np.ndarray
    p: np.ndarray
    scores: np.ndarray
    z: np.ndarray
    safe_z: np.ndarray


class Levels:
    """The tree of parts over a ladder."""

    def __init__(self, ladder: Ladder) -> None:
        self._ladder = ladder
        self._levels = list(_grow(ladder.level))

    def check(self, tally: Tally) -> Clue:
        through = tally.through()
        judged = [[self._judged(cuts, through) for cuts in level] for level in self._levels]
        levels = [kept for level in judged if (kept := [g for g in level if len(g.cuts)])]
        if not levels:
            return Clue("levels")
        down_to = itertools.accumulate(levels)
        largest, summed = (
            min(clues, key=lambda clue: clue.log10_p)
            for clues in (map(self._largest, levels), map(self._summed, down_to))
        )
        log10_p = min(largest.log10_p, summed.log10_p)
        told = largest if largest.log10_p < _ENOUGH_TO_TELL * log10_p else summed
        log10_p = log10_bonferroni(log10_p, 2 * len(self._levels))
        return Clue("levels", log10_p, told.finding, told.region, _PLAINNESS)

    def _judged(self, cuts: np.ndarray, through: np.ndarray) -> _Parts:
        masses, counts = np.diff(self._ladder.level[cuts]), np.diff(through[cuts])
        band = self._ladder.band[cuts]
        p, n = masses / masses.sum(axis=1, keepdims=True), counts.sum(axis=1)
        sharp = (np.maximum(band[:, :-1], band[:, 1:]) <= _WIDEST_BAND * masses).all(axis=1)
        kept = sharp & (n * p.min(axis=1) >= ENOUGH)
        cuts, counts, p, n, band = (each[kept] for each in (cuts, counts, p, n, band))
        least_mass = self._ladder.masses(cuts[:, :1], cuts[:, -1:])[0]
        f = scores(p, latin_hadamard_matrices(cuts.shape[1] - 1)[0])
        z = np.einsum("ti,tij->tj", counts, f[..., 1:]) / np.sqrt(n)[:, None]
        return _Parts(cuts, counts, p, f, z, beyond_bands(z, n, p, f[..., 1:], band / least_mass))

    def _largest(self, level: list[_Parts]) -> Clue:
        parts = max(level, key=lambda parts: np.abs(parts.safe_z).max())
        row, j = np.unravel_index(np.abs(parts.safe_z).argmax(), parts.z.shape)
        basis = Basis("Latin-Hadamard 0", parts.p[row], lambda: parts.scores[row])
        log10_p = safe_laws.log10_components(parts.safe_z[row], parts.counts[row], basis)[j]
        region, where = self._place(parts, int(row))
        finding = (
            f"The values {where} {_shape(parts.counts[row], parts.p[row])}: T{j + 2} of the"
            f" {len(basis.p)} cells there has z = {parts.z[row, j]:.1f}."
        )
        components = sum(each.z.size for each in level)
        return Clue("levels", log10_bonferroni(float(log10_p), components), finding, region)

    def _summed(self, level: list[_Parts]) -> Clue:
        df = sum(parts.z.size for parts in level)
        safe = sum(float(np.sum(parts.safe_z**2)) for parts in level)
        rarest = min(float((parts.counts.sum(1) * parts.p.min(1)).min()) for parts in level)
        worst = max(level, key=lambda parts: (parts.safe_z**2).sum(axis=1).max())
        _, where = self._place(worst, int((worst.safe_z**2).sum(axis=1).argmax()))
        finding = (
            f"The density is uneven on the scale of {df + 1:,} cells: their components sum to X² ="
            f" {sum(np.sum(parts.z**2) for parts in level):,.0f} on {df:,} degrees of freedom."
        )
        if df > len(worst.z[0]):
            finding += f" It is worst {where}."
        return Clue("levels", log10_table_upper(safe, df, rarest), finding)

    def _place(self, parts: _Parts, row: int) -> tuple[tuple[float, float], str]:
        low, high = self._ladder.edges[parts.cuts[row, [0, -1]]].tolist()
        where = stretch(low, high, self._ladder.curve.discrete)
        return (low, high), where.replace("anywhere", "as a whole")


def _grow(level: np.ndarray) -> Iterator[list[np.ndarray]]:
    """For each level, the cuts of its parts: an array for each order of matrix."""
    usable = np.unique(level, return_index=True)[1]
    usable[-1] = len(level) - 1
    heights = level[usable]
    start, stop = np.array([0]), np.array([len(usable) - 1])
    for _ in range(_MOST_LEVELS):
        order = np.minimum(2 ** np.floor(np.log2(stop - start)), LATIN_ORDERS[-1])
        groups = [
            _cut(heights, start[order == m], stop[order == m], m)
            for m in LATIN_ORDERS
            if m in order
        ]
        if not groups:
            return
        yield [usable[cuts] for cuts in groups]
        start = np.concatenate([cuts[:, :-1].ravel() for cuts in groups])
        stop = np.concatenate([cuts[:, 1:].ravel() for cuts in groups])


def _cut(heights: np.ndarray, start: np.ndarray, stop: np.ndarray, m: int) -> np.ndarray:
    """The m + 1 edges that cut each part most evenly, and leave no piece empty."""
    step, start, stop = np.arange(m + 1), start[:, None], stop[:, None]
    wanted = heights[start] + (heights[stop] - heights[start]) * step / m
    cuts = np.rint(np.interp(wanted, heights, np.arange(len(heights)))).astype(np.intp)
    cuts[:, :1], cuts[:, -1:] = start, stop
    return np.maximum.accumulate(np.clip(cuts - step, start, stop - m), axis=1) + step


def _shape(counts: np.ndarray, p: np.ndarray) -> str:
    """How a part's counts are off, to follow "The values"."""
    excess, place = counts - counts.sum() * p, np.cumsum(p) - p / 2 - 0.5
    total = float(np.sum(excess**2 / p))
    for score, less, more in (
        (place, "lean to the low end", "lean to the high end"),
        (place**2 - p @ place**2, "crowd in the middle", "crowd at the ends"),
    ):
        along = float(excess @ score)
        if along**2 > _ENOUGH_TO_NAME * total * (p @ score**2):
            return more if along > 0 else less
    return "fall unevenly"
