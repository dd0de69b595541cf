"""Measuring the step of a grid that floats lie on, whatever its size and its offset.

Where the digits are far finer than the step, Euclid's algorithm finds it. Where they are not,
it shows as a line in the spectrum of their histogram. A grid of M points that is rounded to D
places an interval gives a line of amplitude |sin(πM/D)| D/(πM), at M folded into 0 .. D/2.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

#: The rounds of Euclid's algorithm. Each shortens the lengths by about the size of the sample.
_ROUNDS = 6

_MOST_PLACES = 1 << 20
_FEWEST_VALUES = 32

#: Chance makes a line with a probability below e^−14. To be wrong costs only some bits.
FAINT_EVIDENCE = 14

#: Slower waves than this are the shape of the histogram, and no grid.
_FEWEST_WAVES = 8


@dataclass(frozen=True)
class Fit:
    """Values near (k + offset) / denominator."""

    denominator: float
    offset: float


@dataclass(frozen=True)
class Line:
    """A wave in the histogram from ``start`` on, over ``width``, and the grid that it implies."""

    frequency: float
    start: float
    width: float
    grid_size: float
    places: int


def fit_steps(points: np.ndarray, error: float) -> Iterator[Fit]:
    """Grids that sorted, distinct points may lie on, each within ``error``.

    Gaps between points are whole numbers of steps, and so are gaps between those gaps. After
    some rounds the shortest is one step.
    """
    lengths = np.diff(points)
    known = [points[1:] - points[0]]
    for _ in range(_ROUNDS):
        error *= 2
        lengths = np.sort(lengths[lengths > error])
        if not len(lengths):
            return
        known.append(lengths)
        if lengths[0] > 4 * error:
            step = _refined(float(lengths[0]), np.sort(np.concatenate(known)), error)
            yield fit_near(points, 1 / step, float(points[0]), 1.0)
        lengths = np.diff(lengths, prepend=0)


def _refined(step: float, lengths: np.ndarray, error: float) -> float:
    """Ever longer distances, each counted in steps by the last estimate, make the next."""
    count = 1
    while True:
        reach = step * step * count / (3 * error)
        longest = float(lengths[np.searchsorted(lengths, reach, "right") - 1])
        if round(longest / step) <= count:
            return step
        count = round(longest / step)
        step = longest / count


def fit_near(points: np.ndarray, denominator: float, start: float, reach: float) -> Fit:
    """Least squares over ever more of the points, from an estimate that holds within reach."""
    while True:
        near = points[np.abs(points - start) <= reach]
        turns = near * denominator % 1
        offset = float(np.angle(np.exp(2j * np.pi * turns).sum())) / (2 * np.pi)
        misses, spread = (turns - offset + 0.5) % 1 - 0.5, near - near.mean()
        drift = float(spread @ misses / max(spread @ spread, 1e-300))
        denominator -= drift
        offset += float(misses.mean() - drift * near.mean())
        if len(near) == len(points):
            return Fit(denominator, (offset + 0.25) % 1 - 0.25)
        reach *= 4


def find_line(values: np.ndarray, places: int, start: float) -> Line | None:
    """The mark of a grid on values that, from ``start`` up, were rounded to 1 / ``places``."""
    first = math.ceil(start * places)
    size = min(places - first, _MOST_PLACES)
    digits = np.rint(values * places).astype(np.int64) - first
    digits = digits[(digits >= 0) & (digits < size)]
    if len(digits) < _FEWEST_VALUES or size < 4 * _FEWEST_WAVES:
        return None
    length = 2 << (size - 1).bit_length()
    excess = np.bincount(digits, minlength=size) - len(digits) / size
    heights = np.abs(np.fft.rfft(excess, length))
    # Values that come again, or one that is too common, raise the whole spectrum.
    # Squared heights are exponential, so their median is ln 2 times their mean.
    noise = max(len(digits), float(np.median(heights[:: length // 4096 + 1])) ** 2 / math.log(2))
    peak = int(heights.argmax())
    significant = math.sqrt(noise * (math.log(length) + FAINT_EVIDENCE))
    if heights[peak] < significant or peak * size < _FEWEST_WAVES * length:
        return None
    # A grid has a second harmonic, where a biased bit or XOR of bits has none.
    double = min(2 * peak, length - 2 * peak)
    due = heights[peak] * math.cos(math.pi * peak / length)
    if heights[max(double - 2, 0) : double + 3].max() < 0.7 * due - 2 * math.sqrt(noise):
        return None
    # The first harmonics are almost equally high, so the peak may be any of them.
    lines = np.flatnonzero(heights >= max(significant, 0.8 * heights[peak]))
    lowest = lines[lines <= lines[0] + 2 * length // size]
    line = int(lowest[heights[lowest].argmax()])
    grid_size = math.sin(math.pi * line / length) * places * len(digits) / (math.pi * heights[line])
    return Line(line * places / length, start, size / places, float(grid_size), places)
