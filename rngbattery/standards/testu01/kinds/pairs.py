"""The closest pairs among many points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....families.base import Finding
from ....native.jit import leading_zeros, lean_kernel
from ....theory.tails import (
    LN10,
    log10_binomial_upper,
    log10_poisson_lower,
    log10_poisson_upper,
)
from ...kit.laws import MARGIN, log10_least
from ..base import RESOLUTION, WORD, Outcome, Whole
from ..published import discrete_p, poisson_p, uniformity_p
from .neighbours import near_distances

#: The search goes as far as these multiples of m pairs are expected, until it has found m.
_REACHES = (2, 16, 128)

#: Distances are compared in these steps: those of 31 bits, and wider for outputs that were cut.
_GRAINS = (2, 16)

#: What TestU01 takes to be the bits that equal points share.
_ALL_BITS = 128


@dataclass(frozen=True)
class _Points(Whole):
    """n points of t words each."""

    t: int

    @property
    def width(self) -> int:
        return self.n * self.t

    @property
    def pairs(self) -> float:
        return self.n * (self.n - 1) / 2


@dataclass(frozen=True)
class ClosePairs(_Points):
    """The m closest pairs among n points on a torus of t dimensions, by the largest coordinate.

    Measured by the pairs expected that close, they arrive as a Poisson process. Anderson-Darling
    tests look at each sample's first arrival (NP), at its m spacings (mNP), at all spacings (mNP1),
    and at all arrivals up to m (mNP2) and their spacings (mNP2S); NJumps counts those arrivals.
    A lattice keeps points apart. With t = 2 the grid of 32-bit words shows a little in TestU01's
    p-values. The verdict counts pairs, on that grid.
    """

    m: int

    parts = ("NP", "mNP", "mNP1", "mNP2", "NJumps", "mNP2S")
    pace = 25

    def observe(self, words: np.ndarray) -> np.ndarray:
        """The sorted distances: at least m, and all up to the arrival m."""
        for reach in _REACHES:
            radius = self._radius(reach * self.m)
            distances = near_distances(words.reshape(self.n, self.t), radius, self.m)
            if len(distances) >= self.m:
                return distances
        return np.append(distances, np.full(self.m - len(distances), radius + 1))

    def judge(self, samples: Sequence[np.ndarray]) -> Outcome:
        arrivals = [self._expected(distances) for distances in samples]
        uniform = -np.expm1(-np.diff([each[: self.m] for each in arrivals], prepend=0))
        early = np.sort(np.concatenate([each[each <= self.m] for each in arrivals])) / self.m
        p_values = [
            uniformity_p(uniform[:, 0]),
            uniformity_p([uniformity_p(row) for row in uniform]),
            uniformity_p(uniform.ravel()),
            uniformity_p(early),
            poisson_p(len(early), self.N * self.m),
            uniformity_p(_respaced(early)),
        ]
        near = np.sort(np.concatenate([each[each <= self._radius(self.m)] for each in samples]))
        laws = [*self._counts(near), *(self._ties(near, grain) for grain in _GRAINS)]
        safe, text = log10_least([log10_p for log10_p, _ in laws]), min(laws)[1]
        return Outcome(p_values, len(early), safe, lambda: Finding(text, "structure"))

    def _expected(self, distance: np.ndarray | float) -> np.ndarray:
        """The pairs of one sample that are expected within a distance, in steps of one word."""
        return self.pairs * (2.0 ** (1 - WORD) * np.asarray(distance)) ** self.t

    def _radius(self, expected: float) -> int:
        return int(2 ** (WORD - 1) * min(expected / self.pairs, 1) ** (1 / self.t))

    def _counts(self, near: np.ndarray) -> list[tuple[float, str]]:
        """Do the 1st, 2nd, 4th... closest pairs of all samples come too soon, or too late?"""
        step, last = 2 ** (WORD - RESOLUTION), self._radius(self.m)
        ranks = [1 << i for i in range((self.N * self.m).bit_length())]
        radii = [near[rank - 1] if rank <= len(near) else last for rank in ranks]
        laws = []
        for radius in [*radii, last]:
            most = self.N * float(self._expected(radius + step / 2))
            least = self.N * float(self._expected(max(radius - step, 0)))
            below, up_to = (int(np.searchsorted(near, radius + edge)) for edge in (0, 1))
            lacking = log10_poisson_lower(below, least) if least else 0.0
            for log10_p, count in ((log10_poisson_upper(up_to, most), up_to), (lacking, below)):
                text = (
                    f"{count:,} pairs of points of {self.t} words lie within "
                    f"{radius / 2**WORD:.2g} of each other, where {most:.3g} are expected."
                )
                laws.append((log10_p, text))
        return laws

    def _ties(self, near: np.ndarray, grain: int) -> tuple[float, str]:
        """Distances that come again, to within a grain, as those of a lattice do.

        Each new one falls in a grain that is taken with at most the chance of the likeliest.
        """
        ties = len(near) - len(np.unique(near // grain))
        chance = min(len(near) * MARGIN * self.t * grain / self._radius(self.m), 0.99)
        text = (
            f"{ties:,} of the {len(near):,} closest pairs of points of {self.t} words are just as "
            f"far apart as another, where at most {chance * len(near):,.1f} are expected."
        )
        return log10_binomial_upper(ties, len(near), chance), text


class ClosePairsBitMatch(_Points):
    """The most leading bits that two of n points share in all their t words.

    TestU01's p is the chance of more bits than were seen, so it is too small by a factor of up
    to 2^t, and two equal points give it 0. The verdict takes the chance of as many.
    """

    pace = 5

    def observe(self, words: np.ndarray) -> int:
        """Points that share the most bits are neighbours once their bits are interleaved."""
        in_key = 64 // self.t
        keys = self._interleaved(words, 0)
        shared = _most_shared(np.sort(keys)) // self.t
        if shared == in_key < WORD:
            rest = self._interleaved(words, in_key)
            order = np.lexsort([rest, keys])
            keys, rest = keys[order], rest[order]
            least = (rest[1:] ^ rest[:-1])[keys[1:] == keys[:-1]].min()
            shared += (64 - int(least).bit_length()) // self.t
        return shared

    def _interleaved(self, words: np.ndarray, skipped: int) -> np.ndarray:
        spread = sum((np.arange(256) >> bit & 1) << self.t * bit for bit in range(8))
        keys = np.empty(self.n, np.uint64)
        _interleave(words, self.t, skipped, np.array(spread, np.uint64), keys)
        return keys

    def judge(self, samples: Sequence[int]) -> Outcome:
        shared, pairs = max(samples), self.N * self.pairs
        one_more = (_ALL_BITS if shared == WORD else shared) + 1
        beyond = -pairs * math.log1p(-(0.5 ** (self.t * one_more)))
        p = discrete_p(math.exp(-beyond), -math.expm1(-beyond))
        as_many = math.log10(pairs) - self.t * min(shared, RESOLUTION) * math.log10(2)
        text = (
            f"the closest two of {self.n:,} points of {self.t} words share {shared} leading bits "
            f"in every word, where about {math.log2(pairs) / self.t:.0f} are expected."
        )
        safe = log10_least([as_many, -beyond / LN10])
        return Outcome([p], shared, safe, lambda: Finding(text, "structure"))


def _respaced(ordered: np.ndarray) -> np.ndarray:
    """Uniform values made from the sorted spacings of uniform values (Stephens 1986)."""
    spacings = np.sort(np.diff(ordered, prepend=0, append=1))
    return np.cumsum(np.diff(spacings, prepend=0) * np.arange(len(spacings), 0, -1))[:-1]


@lean_kernel
def _interleave(
    words: np.ndarray, t: int, skipped: int, spread: np.ndarray, keys: np.ndarray
) -> None:
    """``spread`` has the bits of each byte t places apart."""
    for i in range(len(keys)):
        key = np.uint64(0)
        for shift in range(WORD - 8 - skipped, WORD - 8 - skipped - 64 // t, -8):
            group = np.uint64(0)
            for j in range(np.uint64(i * t), np.uint64(i * t + t)):
                group = group << np.uint64(1) | spread[np.uint8(words[j] >> shift)]
            key = key << np.uint64(8 * t) | group
        keys[i] = key


@lean_kernel
def _most_shared(ordered: np.ndarray) -> np.int64:
    least = ~np.uint64(0)
    for i in range(np.uint64(len(ordered) - 1)):
        least = min(least, ordered[i] ^ ordered[i + np.uint64(1)])
    return np.int64(leading_zeros(least))
