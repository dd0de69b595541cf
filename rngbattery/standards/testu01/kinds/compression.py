"""How well the bits could be compressed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....families.base import Finding
from ....native.jit import lean_kernel
from ....theory.sparse_tables import log10_scores
from ....theory.tails import log10_normal_two_sided
from ...kit.laws import MARGIN
from ..base import WORD, Outcome, Scan, Scanner, Whole
from ..published import normal_p
from .bits import strings, words_for

#: For blocks of L bits: the mean and the variance of log2 of a distance (Maurer 1992), and the
#: two terms by which Coron and Naccache (1998) correct the variance of a mean of distances.
_DISTANCES = {
    2: (1.53743829, 1.33774, 1, 0),
    3: (2.40160681, 1.90133, 0.2732725, 0.4890883),
    5: (4.25342659, 2.70455, 0.3296587, 0.4137196),
    6: (5.21770525, 2.95403, 0.3489769, 0.3941338),
    10: (9.17232431, 3.35646, 0.3845867, 0.3643695),
    15: (14.1674884, 3.41943, 0.3915202, 0.3595571),
}

#: For 2^k bits: the mean and the deviation of the number of phrases, as L'Ecuyer and Simard
#: found them by simulation.
_PHRASES = {
    8: (58.9, 0.86), 9: (101.1, 0.94), 10: (176.0, 1.03), 11: (310.0, 1.19), 12: (551.9, 1.43),
    13: (992.3, 1.68), 14: (1799, 2.09), 15: (3286.2, 2.46), 16: (6041.5, 3.36),
    17: (11171.5, 4.2), 18: (20761.8, 5.4), 19: (38760.4, 6.8), 20: (72654, 9.1),
    21: (136677, 10.9), 22: (257949, 14.7), 23: (488257, 19.1), 24: (926658, 25.2),
    25: (1762965, 33.5), 26: (3361490, 44.546), 27: (6422497, 58.194), 28: (12293930, 75.513),
}  # fmt: skip

#: The verdict takes those means to be off by up to this many deviations and one phrase, and
#: the deviations by this factor.
_MEAN_DOUBT, _DEVIATION_DOUBT = 0.25, 1.3

#: Distances are multiplied, and a logarithm is taken only when the product passes this.
_LARGE = 2.0**900


@dataclass(frozen=True)
class _Appearances(Scanner):
    """``sums`` has the sum of the logarithms taken, and the product that is still to be."""

    sums: np.ndarray


@dataclass(frozen=True)
class AppearanceSpacings(Scan):
    """Maurer's test: after Q blocks of L bits, the mean of log2 of the distance from each of n
    blocks back to its last appearance. It is nearly normal.
    """

    s: int
    L: int
    Q: int

    pace = 2

    def _whole(self, blocks: int) -> int:
        """Where a word holds several blocks, only whole words are read."""
        return blocks - blocks % max(self.s // self.L, 1)

    @property
    def _blocks(self) -> int:
        return self._whole(self.Q) + self._whole(self.n)

    @property
    def words(self) -> int:
        return self._blocks * words_for(self.L, self.s) // max(self.s // self.L, 1)

    def begin(self) -> _Appearances:
        held, table = np.array([self._blocks, 0, 0, 0]), np.zeros(1 << self.L, np.uint32)
        return _Appearances(held, table, np.array([0.0, 1.0]))

    def scan(self, scanner: _Appearances, words: np.ndarray) -> int:
        warm = self._whole(self.Q)
        _add_distances(words, self.s, self.L, warm, scanner.held, scanner.table, scanner.sums)
        return len(words)

    def finish(self, tally: _Appearances) -> float:
        return float(tally.sums[0]) + math.log2(tally.sums[1])

    def judge(self, samples: Sequence[float]) -> Outcome:
        mean, variance, steady, early = _DISTANCES[self.L]
        deviation = math.sqrt(variance * (steady + early * 2**self.L / self.n) / self.n)
        p = normal_p((np.array(samples) / self.n - mean) / deviation)
        count = self.N * self._whole(self.n)
        z = (sum(samples) / count - mean) / deviation * math.sqrt(count / self.n)
        text = (
            f"log2 of the distance back to the same block of {self.L} bits is "
            f"{sum(samples) / count:.5f} on average, not {mean:.5f}."
        )
        safe = log10_scores(z / MARGIN, count, bound=2 * self.L)
        return Outcome([p], z, safe, lambda: Finding(text))


@dataclass(frozen=True)
class LempelZiv(Whole):
    """Cuts n = 2^k bits into the shortest phrases that are new, and counts them.

    The law is taken as normal, from a simulation of modest size. The verdict leaves a wide margin.
    """

    s: int

    pace = 400

    @property
    def width(self) -> int:
        return words_for(self.n, self.s)

    def observe(self, words: np.ndarray) -> int:
        most, left, length = 2, self.n, 1
        while left > 0:  # the most phrases are had by using up each length in turn
            count = min(1 << length, left // length + 1)
            most, left, length = most + count, left - count * length, length + 1
        string = strings(words, self.s, self.n)[0]
        return _count_phrases(string, self.n, np.zeros(2 * most, np.uint32))

    def judge(self, samples: Sequence[int]) -> Outcome:
        mean, deviation = _PHRASES[self.n.bit_length() - 1]
        seen, root = sum(samples) / self.N, math.sqrt(self.N)
        z = (seen - mean) / deviation * root
        sure = max(abs(z) - (_MEAN_DOUBT + 1 / deviation) * root, 0) / _DEVIATION_DOUBT
        text = (
            f"{self.n:,} bits make {seen:,.0f} phrases of Lempel and Ziv, where "
            f"{mean:,.0f} ± {deviation:.0f} are expected."
        )
        return Outcome([normal_p(z)], z, log10_normal_two_sided(sure), lambda: Finding(text))


@lean_kernel
def _add_distances(
    words: np.ndarray,
    s: int,
    size: int,
    warm: int,
    held: np.ndarray,
    latest: np.ndarray,
    sums: np.ndarray,
) -> None:
    """A block that is new is taken to have been at place 0."""
    place, block, have = held[1], held[2], held[3]
    total, product = sums[0], sums[1]
    for word in words:
        taken = min(s, size - have) if size > s else s
        block, have = block << taken | np.int64(word) >> WORD - taken, have + taken
        while have >= size:  # of several in a word, the lowest comes first
            value = np.uint64(block & (1 << size) - 1)
            if place >= warm:
                product *= place - np.int64(latest[value])
                if product > _LARGE:
                    total, product = total + math.log2(product), 1.0
            latest[value] = place
            place, block, have = place + 1, block >> size, have - size
    held[0], held[1], held[2], held[3] = held[0] + held[1] - place, place, block, have
    sums[0], sums[1] = total, product


@lean_kernel
def _count_phrases(string: np.ndarray, bits: int, children: np.ndarray) -> int:
    """A last, unfinished phrase counts only if an earlier one goes on from it."""
    phrases = node = np.uint64(0)
    one = np.uint64(1)
    for i in range(np.uint64(bits)):
        bit = string[i >> np.uint64(6)] >> (~i & np.uint64(63)) & one
        branch = node + node + bit
        node = np.uint64(children[branch])
        if not node:
            phrases += one
            children[branch] = phrases
    goes_on = node != 0 and children[node + node] + children[node + node + one] > 0
    return np.int64(phrases) + goes_on
