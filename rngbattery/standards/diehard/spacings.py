"""The tests on the distances between points: birthdays, parking and nearest pairs."""

import math
from typing import ClassVar

import numpy as np

from ...families.base import Finding
from ...native.jit import kernel
from ...theory import kolmogorov
from ...theory.concentration import log10_poisson_two_sided
from ...theory.tails import LN10, log10_chi2_upper
from ..kit.laws import log10_least
from ..kit.trial_cells import TrialCells
from .base import DiehardTest, Outcome, Part, best_of, field, repeated, repeated_normal

_BIRTHDAYS, _DAY_BITS, _YEARS = 512, 24, 500
_REPEATS = _BIRTHDAYS**3 / 2 ** (_DAY_BITS + 2)
_POISSON = [math.exp(-_REPEATS) * _REPEATS**k / math.factorial(k) for k in range(6)]
_LOT = 100

#: The relative error in the mean number of repeats which the verdict allows for.
_REPEATS_TOLERANCE = 0.01


class BirthdaySpacings(DiehardTest):
    """Sorts 512 birthdays in a year of 2^24 days and counts the spacings that repeat, 500 times,
    for each of 9 places of the 24 bits. The count is close to Poisson with mean 2, and Pearson's
    X² on seven cells is referred to χ². The verdict uses the total, with its mean known to 1%,
    and a multinomial bound. Additive lagged Fibonacci generators with short lags fail."""

    name, words, shape, complexity = "birthday-spacings", _BIRTHDAYS * _YEARS, (9, _YEARS), 45
    cells = TrialCells(
        "number of repeated spacings",
        f"sets of {_BIRTHDAYS} birthdays",
        0,
        np.array([*_POISSON, 1 - sum(_POISSON)]),
        (False, True),
        "structure",
    )

    def takes_outputs(self, bits: int) -> bool:
        """Packing would move a field from word to word, and hide sums of earlier outputs."""
        if bits < _DAY_BITS or bits % 32 == 0:
            return False
        self.shape = (min(bits, 32) - _DAY_BITS + 1, _YEARS)
        return True

    def tally(self, words: np.ndarray) -> np.ndarray:
        years, repeats = words.reshape(_YEARS, _BIRTHDAYS), []
        for shift in range(self.shape[0]):
            days = np.sort((years >> shift) & (2**_DAY_BITS - 1))
            spacings = np.sort(np.diff(days, prepend=np.uint32(0)))
            repeats.append(np.count_nonzero(spacings[:, 1:] == spacings[:, :-1], axis=1))
        return np.array(repeats)

    def judge(self, tallies: np.ndarray) -> Outcome:
        return best_of([self._part(*item) for item in enumerate(tallies[0])])

    def _part(self, shift: int, repeats: np.ndarray) -> Part:
        label, counts = field(shift, _DAY_BITS), self.cells.count(repeats)
        total = log10_poisson_two_sided(repeats.sum(), _REPEATS * _YEARS, _REPEATS_TOLERANCE)
        shape = self.cells.safe(counts)

        def finding() -> Finding:
            if shape < total:
                return self.cells.finding(counts, f" from {label.meaning}")
            text = (
                f"Among {_BIRTHDAYS} sorted values of {label.meaning}, {repeats.mean():.3g} "
                f"spacings repeat on average, where {_REPEATS:g} should."
            )
            return Finding(text, "structure")

        safe = log10_least([total, shape])
        return Part(label, *self.cells.pearson(counts), safe, finding)


@kernel
def _park(places: np.ndarray, lot: np.ndarray) -> int:
    """How many cars park. A unit square of the lot holds at most one, so nine are searched."""
    parked = 0
    for i in range(len(places)):
        x, y = places[i, 0], places[i, 1]
        column, row = np.int64(x), np.int64(y)
        crashes = False
        for a in range(column, column + 3):
            for b in range(row, row + 3):
                crashes |= (abs(lot[a, b, 0] - x) <= 1) & (abs(lot[a, b, 1] - y) <= 1)
        if not crashes:
            lot[column + 1, row + 1, 0], lot[column + 1, row + 1, 1] = x, y
            parked += 1
    return parked


class ParkingLot(DiehardTest):
    """Tries 12,000 times to park a unit square in a lot of side 100, 10 times. By simulation,
    the number parked is close to normal, with mean 3,523 and standard deviation 21.9.
    Pairs on a coarse lattice fail."""

    name, words, rounds, complexity = "parking-lot", 2 * 12_000, 10, 55

    def tally(self, words: np.ndarray) -> float:
        lot = np.full((_LOT + 2, _LOT + 2, 2), np.inf)
        return _park(words.reshape(-1, 2) * (_LOT / 2**32), lot)

    def judge(self, tallies: np.ndarray) -> Outcome:
        return repeated_normal(tallies, 3523, 21.9, "of 12,000 cars park")


@kernel
def _least_square(points: np.ndarray) -> float:
    """The least squared distance between points that are sorted by their first coordinate."""
    least = np.inf
    for i in range(len(points)):
        for j in range(i + 1, len(points)):
            square = (points[j, 0] - points[i, 0]) ** 2
            if square >= least:
                break
            for axis in range(1, points.shape[1]):
                square += (points[j, axis] - points[i, axis]) ** 2
            least = min(least, square)
    return least


class _NearestPair(DiehardTest):
    """The least distance d among random points in the unit square or cube.

    The number of pairs within d is close to Poisson. Its mean is the number of pairs times
    ``ball`` · d^dimensions, less the share ``edge`` · d that is lost at the walls.
    """

    dimensions: ClassVar[int]
    ball: ClassVar[float]
    edge: ClassVar[float]
    complexity = 50

    #: The relative error in that mean which the verdict allows for.
    tolerance = 0.02

    def tally(self, words: np.ndarray) -> float:
        points = words.reshape(-1, self.dimensions)
        ordered = points.take(np.argsort(points[:, 0]), axis=0)
        return math.sqrt(_least_square(ordered / 2**32))

    def _pairs_within(self, distance: np.ndarray) -> np.ndarray:
        pairs = math.comb(self.words // self.dimensions, 2)
        return pairs * self.ball * distance**self.dimensions * (1 - self.edge * distance)

    def judge(self, tallies: np.ndarray) -> Outcome:
        means, df = self._pairs_within(tallies), 2 * self.rounds
        # Points lie on a grid, so a distance of 0 is merely one below the step of the grid.
        near = -np.expm1(-self._pairs_within(tallies + 2**-31) * (1 + self.tolerance))
        gap = kolmogorov.distance(np.exp(-means)) - self.tolerance
        all_too_far = log10_chi2_upper(2 * means.sum() * (1 - self.tolerance), df)
        all_too_near = log10_chi2_upper(-2 * np.log(near).sum(), df)
        one_too_near = math.log10(near.min() * self.rounds)
        uneven = kolmogorov.log10_distance_bound(gap, self.rounds)
        ratios = (means / math.log(2)) ** (1 / self.dimensions)
        text = (
            f"The nearest two of {self.words // self.dimensions:,} points in {self.dimensions} "
            f"dimensions are {np.median(ratios):.3g} times as far apart as is usual (from "
            f"{ratios.min():.2g} to {ratios.max():.3g} times in {self.rounds} runs)."
        )
        safe = log10_least([all_too_far, all_too_near, one_too_near, uneven])
        return repeated((-means / LN10).tolist(), safe, Finding(text, "structure"))


class MinimumDistance(_NearestPair):
    """Finds the least distance among 8,000 points in a square, 100 times. Its square is close to
    exponential; the mean is computed, and is Marsaglia's 0.995 for a side of 10,000. A lattice
    keeps points too far apart, and a generator that repeats itself puts them too close."""

    name, words, rounds = "minimum-distance", 2 * 8000, 100
    dimensions, ball, edge = 2, math.pi, 8 / (3 * math.pi)


class Spheres(_NearestPair):
    """Finds the least distance among 4,000 points in a cube, 20 times. Its cube is close to
    exponential; the mean is computed, and is near Marsaglia's simulated 30 for a side of 1,000.
    Triples that lie on a few planes fail."""

    name, words, rounds = "3d-spheres", 3 * 4000, 20
    dimensions, ball, edge = 3, 4 * math.pi / 3, 9 / 8
