"""Points in a grid of equal cells: how evenly they fall, how often they collide, their spacings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....families.base import Finding
from ....native.jit import lean_kernel
from ....theory.concentration import log10_poisson_two_sided
from ...kit.laws import log10_words_two_sided
from ..base import WORD, Counted, Gathered, Outcome, Trials, Whole
from ..classes import spread_text
from ..published import chi2_p, poisson_p, uniformity_p
from ..safe import log10_clumped

#: How far the mean of a count of collisions may be from its formula, at any size.
_TOLERANCE = 0.002

#: Windows of bits are counted at every fourth place, three bits longer, and then taken apart.
_STRIDE = 4


@dataclass(frozen=True)
class _Grid(Trials):
    """Points of t words, in a grid with d cells along each side. d is a power of two."""

    d: int
    t: int

    @property
    def bits(self) -> int:
        return self.d.bit_length() - 1

    @property
    def cells(self) -> int:
        return self.d**self.t

    @property
    def cell_type(self) -> type:
        return np.uint32 if self.cells <= 1 << WORD else np.uint64

    @property
    def width(self) -> int:
        return 1 if self.wraps else self.t

    @property
    def overlap(self) -> int:
        return self.t - self.width

    @property
    def points(self) -> str:
        return f"points made of the top {self.bits} bits of {self.t} consecutive words"

    def observe(self, words: np.ndarray) -> np.ndarray:
        number = _number_overlapping if self.wraps else _number
        return self.each_trial(number, words, self.bits, self.t, dtype=self.cell_type)


class SerialOver(_Grid, Counted):
    """Counts the cells of n overlapping points of t words. Good's ∇V has a χ² law.

    Generators with a short period or a coarse lattice fail it.
    """

    wraps = True
    pace = 10

    def finish(self, tally: np.ndarray) -> float:
        return _good(tally, self.d)

    def judge(self, samples: Sequence[float]) -> Outcome:
        return _judge_good(samples, self.n, self.cells, self.d, self.points)


class Collision(_Grid, Gathered):
    """Counts the points of t words that fall in a cell already taken, when cells are many.

    The count is close to Poisson. Congruential generators have too few or too many.
    """

    pace = 5

    def begin(self) -> np.ndarray:
        return np.empty(self.n, self.cell_type)

    def finish(self, tally: np.ndarray) -> int:
        return repeats(tally)

    def judge(self, samples: Sequence[int]) -> Outcome:
        return judge_collisions(samples, self.n, self.cells, self.points)


class CollisionOver(Collision):
    """Counts collisions among n overlapping points of t words, when cells are many.

    TestU01 takes the count to be Poisson. But after one collision the next points collide with
    chance 1/d, so for a small d it flags good generators too often. The verdict allows for that.
    """

    wraps = True
    pace = 30

    def judge(self, samples: Sequence[int]) -> Outcome:
        return _judge_overlapping(samples, self.n, self.cells, self.d, self.t - 1, self.points)


class BirthdaySpacings(Collision):
    """Sorts the cells of n points of t words, and counts the spacings that equal another.

    With k cells the count is close to Poisson with mean n³/4k. Lattices, such as congruential
    and lagged Fibonacci generators have, give far too many.
    """

    pace = 10

    def finish(self, tally: np.ndarray) -> int:
        tally.sort()
        _to_spacings(tally, tally.dtype.type(self.cells - 1))
        return repeats(tally)

    def judge(self, samples: Sequence[int]) -> Outcome:
        count, mean = sum(samples), self.N * self.n**3 / (4 * self.cells)
        # That mean is a limit: for points that are many, and sparse even as pairs.
        tolerance = _TOLERANCE + self.n**2 / self.cells + 3 / self.n
        text = (
            f"{count:,} spacings between the sorted {self.points} equal another, "
            f"where {mean:,.0f} are expected."
        )
        safe = log10_poisson_two_sided(count, mean, tolerance)
        return Outcome([poisson_p(count, mean)], count, safe, lambda: Finding(text, "structure"))


@dataclass(frozen=True)
class MultinomialBitsOver(Trials):
    """Counts the n overlapping strings of L bits. Good's ∇V has a χ² law.

    Rabbit takes strings so long that few come twice, and counts those. TestU01 takes that count
    to be Poisson, but its variance is three times as large. The verdict allows for that.
    """

    L: int

    wraps = True

    @property
    def trials(self) -> int:
        return self.n // WORD

    @property
    def width(self) -> int:
        return 1

    @property
    def overlap(self) -> int:
        return 1

    def observe(self, words: np.ndarray) -> np.ndarray:
        counts = np.zeros(1 << self.L + _STRIDE - 1, np.uint32)
        _count_windows(words, self.L + _STRIDE - 1, counts)
        return counts

    def finish(self, tally: np.ndarray) -> float:
        shapes = ((1 << before, 1 << self.L, -1) for before in range(_STRIDE))
        return _good(np.sum([tally.reshape(shape).sum(axis=(0, 2)) for shape in shapes], 0), 2)

    def judge(self, samples: Sequence[float]) -> Outcome:
        return _judge_good(samples, self.n, 1 << self.L, 2, f"strings of {self.L} bits")


@dataclass(frozen=True)
class SparseBitsOver(Whole):
    __doc__ = MultinomialBitsOver.__doc__

    L: int

    @property
    def name(self) -> str:
        return MultinomialBitsOver.__name__

    @property
    def width(self) -> int:
        return self.n // WORD

    def observe(self, words: np.ndarray) -> int:
        windows = np.empty(self.n, np.uint64)
        _windows(np.concatenate([words, words[:2]]), self.L, windows)
        return repeats(windows)

    def judge(self, samples: Sequence[int]) -> Outcome:
        what = f"strings of {self.L} bits"
        return _judge_overlapping(samples, self.n, 1 << self.L, 2, WORD - 1, what)


def repeats(values: np.ndarray) -> int:
    """How many values equal an earlier one. They are left sorted."""
    values.sort()
    return _equal_neighbours(values)


def judge_collisions(samples: Sequence[int], n: int, cells: int, what: str) -> Outcome:
    """For n independent points in each sample."""
    count, mean = sum(samples), len(samples) * _mean_collisions(n, cells)
    safe = log10_poisson_two_sided(count, mean, _TOLERANCE)
    return Outcome([poisson_p(count, mean)], count, safe, lambda: _collided(count, mean, what))


def corrected_chi2_p(x: float, df: int, n: int, cells: int) -> float:
    """TestU01 gives X² of equal cells the variance of χ², as it has a factor 1 − 1/n less."""
    return chi2_p(cells - 1 + (x - cells + 1) / math.sqrt(1 - 1 / n), df)


def _judge_overlapping(
    samples: Sequence[int], n: int, cells: int, d: int, uncounted: int, what: str
) -> Outcome:
    """TestU01's mean is for ``uncounted`` points fewer than there are."""
    count, density = sum(samples), (n - uncounted) / cells
    published = len(samples) * cells * (density + math.expm1(-density))
    mean = len(samples) * _mean_collisions(n, cells)
    safe = log10_clumped(count, mean, 1 / d, _TOLERANCE + math.log(cells, d) / n)
    return Outcome([poisson_p(count, published)], count, safe, lambda: _collided(count, mean, what))


def _mean_collisions(n: int, cells: int) -> float:
    return n + cells * math.expm1(n * math.log1p(-1 / cells))


def _collided(count: int, mean: float, what: str) -> Finding:
    text = f"{count:,} of the {what} repeat an earlier one, where {mean:,.0f} are expected."
    return Finding(text, "structure")


def _good(counts: np.ndarray, d: int) -> float:
    """∇V: X² of the words, less X² of the words that are one shorter."""
    return _pearson_equal(counts) - _pearson_equal(counts.reshape(-1, d).sum(axis=1))


def _judge_good(samples: Sequence[float], n: int, cells: int, d: int, what: str) -> Outcome:
    df = cells - cells // d
    each = [corrected_chi2_p(x, df, n, df) for x in samples]
    x, all_df = sum(samples), df * len(samples)
    expected = n / cells * (1 - 1 / d)  # less, as a run of one value hits its cell again and again
    return Outcome(
        each if len(samples) == 1 else [uniformity_p(each)],
        x,
        log10_words_two_sided(x, all_df, expected),
        lambda: Finding(spread_text(f"the counts of the {what}", x, all_df)),
    )


@lean_kernel
def _number(words: np.ndarray, bits: int, t: int, out: np.ndarray) -> None:
    up, down = np.uint64(bits), np.uint64(WORD - bits)
    for i in range(np.uint64(len(out))):
        cell, start = np.uint64(0), i * np.uint64(t)
        for j in range(start, start + np.uint64(t)):
            cell = cell << up | np.uint64(words[j]) >> down
        out[i] = cell


@lean_kernel
def _number_overlapping(words: np.ndarray, bits: int, t: int, out: np.ndarray) -> None:
    up, down = np.uint64(bits), np.uint64(WORD - bits)
    cell, mask = np.uint64(0), ~np.uint64(0) >> np.uint64(64 - bits * t)
    for word in words[: t - 1]:
        cell = cell << up | np.uint64(word) >> down
    for i in range(np.uint64(len(out))):
        cell = cell << up | np.uint64(words[i + np.uint64(t - 1)]) >> down
        out[i] = cell & mask


@lean_kernel
def _count_windows(words: np.ndarray, bits: int, counts: np.ndarray) -> None:
    for i in range(len(words) - 1):
        pair = np.uint64(words[i]) << np.uint64(WORD) | np.uint64(words[i + 1])
        for place in range(0, WORD, _STRIDE):
            counts[pair << np.uint64(place) >> np.uint64(64 - bits)] += 1


@lean_kernel
def _windows(words: np.ndarray, bits: int, out: np.ndarray) -> None:
    for i in range(len(words) - 2):
        pair = np.uint64(words[i]) << np.uint64(WORD) | np.uint64(words[i + 1])
        third = np.uint64(words[i + 2])
        for place in range(WORD):
            window = pair << np.uint64(place) | third >> np.uint64(WORD - place)
            out[np.uint64(WORD * i + place)] = window >> np.uint64(64 - bits)


@lean_kernel
def _to_spacings(ordered: np.ndarray, last_cell: np.uint64) -> None:
    """In place, and around the circle."""
    around = last_cell - ordered[-1] + ordered[0] + np.uint64(1)
    for i in range(np.uint64(len(ordered) - 1)):
        ordered[i] = ordered[i + np.uint64(1)] - ordered[i]
    ordered[-1] = around


@lean_kernel
def _equal_neighbours(ordered: np.ndarray) -> int:
    count = 0
    for i in range(np.uint64(len(ordered) - 1)):
        count += ordered[i] == ordered[i + np.uint64(1)]
    return count


@lean_kernel
def _pearson_equal(counts: np.ndarray) -> float:
    total = squares = 0.0
    for count in counts:
        total += count
    mean = total / len(counts)
    for count in counts:
        squares += (count - mean) ** 2
    return squares / mean
