"""What a sample of floats in [0, 1] shows of how they were made and printed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .float_steps import FAINT_EVIDENCE, Fit, Line, find_line, fit_near, fit_steps

#: A grid is believed once values that are not on it would fit by a chance below 2^−64.
_EVIDENCE = 64

_WIDEST_ODD_GRID = 48

#: From 1/2 to 1, float32 values are one over this apart.
SINGLE_PLACES = 1 << 24

#: A constant this close to 2^−N, such as 2.328306e-10, is meant to be that.
_NEAR_POWER_OF_TWO = 1e-5


@dataclass(frozen=True)
class Grid:
    """Floats (k + offset) / denominator, for k in 0 .. span − 1, within a tolerance.

    ``single`` values are first rounded to float32, which undoes their printing.
    """

    denominator: float
    span: int
    offset: float
    tolerance: float
    single: bool

    @property
    def bits(self) -> int | None:
        return self.span.bit_length() - 1 if self.span.bit_count() == 1 else None

    def _nearest(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        scaled = (to_single(values) if self.single else values) * self.denominator - self.offset
        nearest = np.rint(scaled)
        return nearest, np.abs(scaled - nearest) <= self.tolerance * self.denominator

    def holds(self, values: np.ndarray) -> np.ndarray:
        """Which values are on the grid."""
        return self._nearest(values)[1]

    def steps(self, values: np.ndarray) -> np.ndarray:
        """Each k, in the span or not, up to the first value that is off the grid."""
        nearest, on = self._nearest(values)
        return nearest[: None if on.all() else on.argmin()].astype(np.int64)

    def integers(self, values: np.ndarray) -> np.ndarray:
        """Each k in the span: in (0, 1], 1 stands for 0."""
        steps = self.steps(values)
        return (steps & (self.span - 1) if self.bits else steps % self.span).view(np.uint64)

    def with_ends_of(self, sample: np.ndarray) -> "Grid":
        """This grid with the span that the sample shows, if it is large enough to show one."""
        if len(sample) < FAINT_EVIDENCE * self.span:
            return self
        ends = find_ends(self.steps(sample), self.span)
        if ends is None:
            return self
        return replace(self, offset=self.offset + ends[0], span=ends[1] - ends[0] + 1)

    def __str__(self) -> str:
        offset = "1/2" if self.offset == 0.5 else f"{self.offset:.3g}"
        top = f"(k + {offset})".replace("+ -", "− ") if self.offset else "k"
        if not isinstance(self.denominator, int):
            return f"{top} × {1 / self.denominator:.10g}"
        ends = {0: "2^{}", 1: "(2^{} + 1)", -1: "(2^{} − 1)"}
        if not self.bits or self.span < 256 or self.denominator - self.span not in ends:
            return f"{top}/{self.denominator}"
        return f"{top}/{ends[self.denominator - self.span].format(self.bits)}"


def find_ends(steps: np.ndarray, span: int) -> tuple[int, int] | None:
    """The least and the greatest k, where they are an end or two off from ``span`` values.

    Generators leave out 0, or take in 1 as well. Rounding instead gives each of those half a
    share, so that the two together stand for one value.
    """
    due = len(steps) / span
    if due < FAINT_EVIDENCE:
        return None
    least, most = int(steps.min()), int(steps.max())
    surplus = most - least + 1 - span
    if surplus == 1:
        low, high = int(np.count_nonzero(steps == least)), int(np.count_nonzero(steps == most))
        alike = abs(low - high) < 5 * math.sqrt(low + high)
        return (least, most) if alike and is_doubled(low + high, due) else None
    return (least, most) if surplus < 0 and least <= 1 and most >= span - 2 else None


def is_doubled(count: int, due: float) -> bool:
    """Whether a count is surely above its due, and may well be twice that."""
    log_ratio = count * math.log(2) - due  # of Poisson likelihoods, at twice the due and at it
    return log_ratio > FAINT_EVIDENCE and count < 2 * due + 5 * math.sqrt(2 * due)


def decimals_of(sample: np.ndarray) -> int | None:
    """The decimals that the values from 0.1 up were rounded to; None if there are over 15."""
    large = sample[sample >= 0.1] if np.any(sample >= 0.1) else sample
    singles = to_single(large) if is_single(sample) else large
    for decimals in range(1, 16):
        rounded = np.rint(large * 10.0**decimals) / 10.0**decimals
        if np.all(rounded == large) or (decimals < 7 and np.all(to_single(rounded) == singles)):
            return decimals
    return None


def is_single(sample: np.ndarray) -> bool:
    """Whether these are float32 values, printed with the 8 or more digits that show it."""
    upper = sample[sample >= 0.5]
    long = upper[np.round(upper, 7) != upper]
    return len(long) >= 24 and bool(np.all(np.abs(to_single(long) - long) <= 1e-8))


def line_of(sample: np.ndarray, decimals: int | None) -> Line | None:
    """The mark that a grid has left on the last digits, or on the last bits of float32."""
    if not (decimals and decimals <= 7) and is_single(sample):
        return find_line(to_single(sample), SINGLE_PLACES, 0.5)
    return find_line(sample, 10**decimals, 0.1) if decimals else None


def find_grid(sample: np.ndarray, decimals: int | None) -> Grid | None:
    """The coarsest grid that the values are surely on, and from which they can be recovered."""
    if not len(sample):
        return None
    error = 10.0**-decimals if decimals else 2.0**-52
    grid = _search(sample, error, False, decimals) or _under_few_decimals(sample, decimals)
    if not is_single(sample) and np.any(to_single(sample) != sample):
        return grid
    # Every float32 lies on some finer grid, which the large ones do not fill.
    if grid and grid.denominator <= SINGLE_PLACES:
        return grid
    if decimals and decimals <= 7:
        return None
    grid = _search(to_single(sample), 1 / SINGLE_PLACES, True, None)
    return grid if grid and grid.denominator <= SINGLE_PLACES else None


def faint_grid(sample: np.ndarray, decimals: int, sizes: range) -> int | None:
    """Of grids with these numbers of bits, one that is too fine to recover but still shows.

    A grid of 2^20 puts two of its values on some six-place decimals and one on the others, so
    the former come up twice as often.
    """
    steps = 10**decimals
    digits = np.rint(sample[(sample >= 0.1) & (sample < 1)] * steps)
    for bits in sizes:
        for denominator in (1 << bits, (1 << bits) - 1):
            density = denominator / steps
            if density < 0.25:  # find_grid would have seen it
                continue
            held = np.floor((digits + 0.5) * density) - np.floor((digits - 0.5) * density)
            ratios = np.log(0.98 * held / density + 0.02)  # a tie may be rounded either way
            # A short period would count the same lucky values again and again.
            if ratios.sum() > FAINT_EVIDENCE and _are_varied(digits, steps):
                return bits
    return None


def _are_varied(digits: np.ndarray, steps: int) -> bool:
    return len(np.unique(digits)) > min(len(digits), steps / 2) / 2


def _under_few_decimals(sample: np.ndarray, decimals: int | None) -> Grid | None:
    """A grid that leaves some of one or two decimals unused, as fifths do."""
    if not decimals or decimals > 2:
        return None
    points, places = np.unique(sample), 10**decimals
    for denominator in range(max(len(points) - 1, 2), min(len(points) + 2, places * 9 // 10)):
        for offset in (0, 0.5):
            grid = Grid(denominator, denominator, offset, 0.5001 / places, False)
            chance = np.mean(grid.holds(np.arange(places) / places))
            if grid.holds(points).all() and -math.log2(chance) * len(sample) >= _EVIDENCE:
                return grid
    return None


def _search(sample: np.ndarray, error: float, single: bool, decimals: int | None) -> Grid | None:
    """A whole denominator is preferred to a measured one."""
    spacing = np.spacing(sample.astype(np.float32) if single else sample).astype(float)

    def holding(denominator: float, span: int, offset: float, error: float) -> Grid | None:
        # Some decimal must lie between two points, or all would fit, as tenths fit quarters.
        tolerance = error if (2 * denominator + 3) * error < 1 else 0.0
        if not tolerance and (decimals or denominator != span or span.bit_count() > 1):
            return None
        grid = Grid(denominator, span, offset, tolerance, single)
        if not (grid.holds(sample[:64]).all() and grid.holds(sample).all()):
            return None
        chances = np.maximum(2 * tolerance, spacing) * denominator * (2 if offset else 1)
        return grid if -np.log2(np.minimum(chances, 1)).sum() >= _EVIDENCE else None

    usual = next(filter(None, (holding(*form, error) for form in _usual_forms())), None)
    # Beyond this, a grid and its alias in the spectrum would both fit.
    finest = min(1 / (3 * error), usual.span - 2 if usual else math.inf, 2**_WIDEST_ODD_GRID)
    measured = None
    for fit in _fits(sample, error, decimals):
        if not 2 <= (whole := round(fit.denominator)) < finest:
            continue
        if grid := holding(whole, whole, 0, error) or holding(whole, whole, 0.5, error):
            return grid
        if not measured and 2 * whole < finest:  # as the fit has an error of its own
            offset = 0 if abs(fit.offset) < error * whole / 2 else fit.offset
            measured = holding(fit.denominator, _span_of(fit), offset, 2 * error)
    return usual or measured


def _usual_forms() -> Iterator[tuple[int, int, float]]:
    """Each denominator, span and offset that is made from some bits, the coarsest first."""
    for bits in range(1, 54):
        span = 1 << bits
        yield span, span, 0
        if bits < 53:
            yield span, span, 0.5
        if 4 <= bits <= _WIDEST_ODD_GRID:
            yield from ((span - 1, span, 0), (span + 1, span, 1))


def _fits(sample: np.ndarray, error: float, decimals: int | None) -> Iterator[Fit]:
    points = np.unique(sample)
    yield from fit_steps(points, error)
    if line := line_of(sample, decimals):
        yield fit_near(points, line.frequency, line.start + line.width / 2, line.width / 2)


def _span_of(fit: Fit) -> int:
    power = 1 << round(math.log2(fit.denominator))
    near = abs(fit.denominator - power) <= max(power * _NEAR_POWER_OF_TWO, 1.5 * (power > 256))
    return power if near else round(fit.denominator)


def to_single(values: np.ndarray) -> np.ndarray:
    """The nearest float32 values."""
    return values.astype(np.float32).astype(float)
