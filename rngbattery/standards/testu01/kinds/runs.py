"""Runs of equal bits, in the string that the top s bits of the words make."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....families.base import Finding
from ....native.jit import leading_zeros, lean_kernel, popcount, trailing_zeros
from ....theory.tails import LN10, log10_binomial_two_sided
from ...kit.laws import log10_least
from ..base import WORD, Gathered, Outcome, Scan, Scanner
from ..classes import LEAST_EXPECTED, Classes, side_by_side
from ..published import chi2_p, discrete_p, normal_p
from .bits import strings

#: A run of ones and the run of zeros after it take two bits each, on average.
_BITS_A_RUN = 4

#: Enough steps towards the root of Feller's equation for every length from 1.
_ROOT_STEPS = 200

#: No block that fits in memory is likely to hold a run of this length.
_LONGEST = 100

#: Once a block has a run this long, a word is searched only if it holds one too.
_LONG = 16


@dataclass(frozen=True)
class RunOfBits(Scan):
    """Reads until n runs of ones have begun. It counts the runs of each length, and the bits.

    TestU01's X² has a mean 2 above its degrees of freedom, and it gives the number of bits twice
    the true variance. The verdict uses the multinomial and binomial laws.
    """

    s: int

    parts = ("", "")
    pace = 12
    varies = True

    @property
    def words(self) -> int:
        return _BITS_A_RUN * self.n // self.s

    @cached_property
    def _p(self) -> np.ndarray:
        return _geometric(int(1 + math.log2(self.n / LEAST_EXPECTED)))

    def begin(self) -> Scanner:
        return Scanner.of([self.n, 0, 0, 0], (2, len(self._p) + 1))

    def scan(self, scanner: Scanner, words: np.ndarray) -> int:
        return _count_runs(words, self.s, scanner.held, scanner.table)

    def finish(self, tally: Scanner) -> tuple[np.ndarray, int]:
        *_, bits_read = tally.held
        return tally.table[:, 1:], int(bits_read)

    def judge(self, samples: Sequence[tuple[np.ndarray, int]]) -> Outcome:
        counts, bits = np.array([each for each, _ in samples]), sum(each for _, each in samples)
        expected = self.n * self._p
        x = float(((counts - expected) ** 2 / (expected * (1 - self._p))).sum())
        pooled, runs = counts.sum(axis=0), int(counts.sum())
        lengths = side_by_side([self._judge_lengths(pooled[bit], bit) for bit in (0, 1)])
        lengths = replace(lengths, p_values=[chi2_p(x, 2 * self.N * (len(self._p) - 1))])
        due = _BITS_A_RUN * self.n * self.N
        z = (bits - due) / math.sqrt(2 * due)
        # Where a sample ends depends on its runs, which moves the count by less than a word.
        nearer = runs + int(np.clip(bits // 2 - runs, -WORD * self.N, WORD * self.N))
        text = f"{bits:,} bits hold {runs:,} runs of equal bits, where {bits // 2:,} are expected."
        safe = log10_binomial_two_sided(nearer, bits, 0.5)
        return side_by_side([lengths, Outcome([normal_p(z)], z, safe, lambda: Finding(text))])

    def _judge_lengths(self, counts: np.ndarray, bit: int) -> Outcome:
        return geometric_lengths("length", f"runs of {('zeros', 'ones')[bit]}", counts)


@dataclass(frozen=True)
class LongestHeadRun(Gathered):
    """The longest run of ones in each of n blocks of L bits, and the longest of all.

    TestU01 takes their laws from the limit for long blocks. The verdict uses Feller's formula.
    """

    s: int
    L: int

    parts = ("", "")
    dtype = np.dtype((np.int64, 3))

    @property
    def width(self) -> int:
        return self.L // self.s

    @property
    def _bits(self) -> int:
        return self.width * self.s

    @cached_property
    def _classes(self) -> Classes:
        limit = np.diff([_limit_up_to(length, self._bits) for length in range(-1, _LONGEST)])
        exact = np.diff([0, *np.exp([_log_up_to(each, self._bits) for each in range(_LONGEST)])])
        blocks = f"blocks of {self._bits:,} bits"
        return Classes("longest run of ones", blocks, self.n, limit, is_open=True, exact=exact)

    @property
    def has_enough(self) -> bool:
        return self._classes.df > 0

    def observe(self, words: np.ndarray) -> np.ndarray:
        rows = strings(words, self.s, self._bits)
        out = np.empty((len(rows), 3), np.int64)
        _longest_runs(rows, self._bits, out)
        return out

    def judge(self, samples: Sequence[np.ndarray]) -> Outcome:
        counts = [np.bincount(each[:, 0].clip(0, _LONGEST - 1), None, _LONGEST) for each in samples]
        within, first, last = np.concatenate(samples).T
        longest, bits = int(max(*within, *(last[:-1] + first[1:]))), len(within) * self._bits
        p = discrete_p(_limit_up_to(longest, bits), 1 - _limit_up_to(longest - 1, bits))
        as_long = math.log10(bits) - longest * math.log10(2)
        safe = log10_least([as_long, _log_up_to(min(longest, _LONGEST), bits) / LN10])
        text = (
            f"the longest run of ones in {bits:,} bits has length {longest:,}, where about "
            f"{math.log2(bits):.0f} is expected."
        )
        of_all = Outcome([p], longest, safe, lambda: Finding(text))
        return side_by_side([self._classes.judge(counts), of_all])


def _geometric(longest: int) -> np.ndarray:
    """Each length from 1 is half as likely as the one before. The last takes longer ones too."""
    return 0.5 ** np.minimum(np.arange(1, longest + 1), longest - 1)


def geometric_lengths(quantity: str, plural: str, counts: np.ndarray) -> Outcome:
    """Pearson's test of however many lengths there were, from 1. It says nothing of none."""
    total, p = int(counts.sum()), _geometric(len(counts))
    if not total:
        return Outcome([math.nan], 0, 0, lambda: Finding(f"there are no {plural}."))
    classes = Classes(quantity, plural, total, p, False, True, name=lambda index: str(index + 1))
    return classes.judge([counts])


def _limit_up_to(length: int, bits: int) -> float:
    """The chance that no run of ones is longer (Földes 1979)."""
    return math.exp(-bits * 0.5 ** (length + 2))


def _log_up_to(length: int, bits: int) -> float:
    """The logarithm of that chance, from the root 1 + e of Feller's equation (XIII.7)."""
    if not length:
        return -bits * math.log(2)
    e = 0.0
    for _ in range(_ROOT_STEPS):
        e = ((1 + e) / 2) ** (length + 2)
    return math.log1p(-e) - math.log1p(-(length + 1) * e) - (bits + 1) * math.log1p(e)


@lean_kernel
def _count_runs(words: np.ndarray, s: int, held: np.ndarray, counts: np.ndarray) -> int:
    """Far from the end, as many words as fit in 64 bits are taken at once."""
    left, length, bit, bits = held[0], held[1], held[2], held[3]
    one, down, longest = np.uint64(1), np.uint64(WORD - s), counts.shape[1] - 1
    if not bits and len(words):
        bit = 1 - np.int64(words[0] >> WORD - 1)
    used = 0
    while left > 0 and used < len(words):
        group = min(64 // s, len(words) - used) if left > WORD else 1
        string, size = np.uint64(0), group * s
        for i in range(np.uint64(used), np.uint64(used + group)):
            string = string << np.uint64(s) | words[i] >> down
        used, bits = used + group, bits + size
        changes = string ^ (string >> one | np.uint64(bit) << np.uint64(size - 1))
        left -= np.int64(popcount(changes & string))
        if not changes:
            length += size
            continue
        oldest = 63 - np.int64(leading_zeros(changes))
        counts[bit, min(length + size - 1 - oldest, longest)] += 1
        bit, place = np.int64(string & one), np.int64(trailing_zeros(changes))
        length, earlier = place + 1, bit
        while place != oldest:  # the whole runs between, from the latest back
            changes &= changes - one
            start, earlier = np.int64(trailing_zeros(changes)), earlier ^ 1
            counts[np.uint64(earlier), np.uint64(min(start - place, longest))] += 1
            place = start
    held[0], held[1], held[2], held[3] = left, length, bit, bits
    return used


@lean_kernel
def _longest_runs(rows: np.ndarray, bits: int, out: np.ndarray) -> None:
    """For each string its longest run of ones, and those with which it starts and ends."""
    for i in range(len(rows)):
        longest, first, run = 0, -1, 0
        for j in range(rows.shape[1]):
            word, size = rows[i, j], min(64, bits - 64 * j)
            leading = int(np.int64(leading_zeros(~word)))
            run += leading
            longest = max(longest, run)
            if leading == size:
                continue
            first = run if first < 0 else first
            run = int(np.int64(trailing_zeros(~(word >> np.uint64(64 - size)))))
            starts, length = word, 1
            while length < _LONG <= longest:
                starts, length = starts & starts << np.uint64(length), 2 * length
            while starts:
                longest = max(longest, length)
                starts, length = starts & starts << np.uint64(1), length + 1
        out[i, 0], out[i, 1], out[i, 2] = longest, max(first, 0), run
