"""One pass over a sample, in fixed memory, for all that the checks need to know."""

from dataclasses import dataclass

import numpy as np

from ..native.jit import kernel
from .curve import LARGEST
from .guide import Guide
from .ladder import Ladder

#: Values are kept whole up to this many; then only those in a window, which narrows.
_MOST_KEPT = 1 << 20

#: Each cell watches its last value. A match buys that value credit: more values to come up in.
_RECORD = np.dtype([("count", "i8"), ("watched", "f8"), ("matches", "i8"), ("credit", "i8")])
_CREDIT, _FOR_EVER = 128, 1 << 62

#: A sampler that squares a value beyond this may overflow.
_SQUARE_OVERFLOWS = 1e150

#: How far rounding may have moved a value of a discrete null whose values are fractions.
_ROUNDED_FRACTION = 0.01

#: Whole numbers below this are recorded exactly, as they keep 3 digits at least.
_EXACT_BELOW = 1000

#: Rounding moves a value by less than a whole step.
_UNDER_A_STEP = 0.99

_PIECE = 1 << 15


@dataclass
class Strays:
    """The values that the null cannot give: how many, and the first."""

    count: int = 0
    index: int = 0
    value: float = 0.0


class Tally:
    """The counts of the ladder's cells, the extremes, and what is known of equal values."""

    def __init__(self, ladder: Ladder) -> None:
        self.ladder = ladder
        #: All the values that were read, strays included.
        self.read = 0
        self.strays = Strays()
        self.lowest, self.highest = np.inf, -np.inf
        #: ``kept`` has every value that fell in the cells from the first up to the second.
        self.window = (0, len(ladder))
        self._kept, self._kept_count = np.empty(_MOST_KEPT + _PIECE), 0
        self._records = np.zeros(len(ladder), _RECORD)
        self._records["watched"] = np.nan
        # 0 is the commonest stuck value by far, so its cell watches no other.
        self._records[np.searchsorted(ladder.edges[1:], 0)] = 0, 0.0, 0, _FOR_EVER
        self._support = _recordable(ladder)
        self._guide = Guide(ladder)

    @property
    def n(self) -> int:
        """The values that were counted."""
        return self.read - self.strays.count

    def through(self) -> np.ndarray:
        """How many values are at most each edge."""
        return np.append(0, np.cumsum(self._records["count"]))

    def kept(self) -> np.ndarray:
        """The values of the window, sorted."""
        kept = self._kept[: self._kept_count]
        kept.sort()
        return kept

    def watched(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Values that came up again, the least that each did, and whether that is all."""
        found = self._records[self._records["matches"] > 1]
        return found["watched"], found["matches"], found["credit"] == _FOR_EVER

    def feed(self, values: np.ndarray) -> None:
        for start in range(0, len(values), _PIECE):
            piece = self._possible(values[start : start + _PIECE])
            _count(piece, self._guide.cells(piece), self._records)
            self._keep(piece, self._kept_count)
            while self._kept_count > _MOST_KEPT:
                self._narrow()

    def _possible(self, piece: np.ndarray) -> np.ndarray:
        """The piece without its strays, which are noted, as are its extremes."""
        (low, high), curve, before = self._support, self.ladder.curve, self.read
        self.read += len(piece)
        lowest, highest = piece.min(), piece.max()
        if curve.discrete or curve.period or not low <= lowest <= highest <= high:
            good = (piece >= low) & (piece <= high)
            if curve.discrete:
                good &= self._on_a_step(piece)
            if strays := len(piece) - int(np.count_nonzero(good)):
                if not self.strays.count:
                    first = int(good.argmin())
                    self.strays = Strays(0, before + first, float(piece[first]))
                self.strays.count += strays
            piece = curve.placed(piece[good] if strays else piece)
            lowest, highest = piece.min(initial=np.inf), piece.max(initial=-np.inf)
        self.lowest = min(self.lowest, float(lowest))
        self.highest = max(self.highest, float(highest))
        return piece

    def _on_a_step(self, piece: np.ndarray) -> np.ndarray:
        """Which are values of a discrete null. Only a fraction needs rounding to be recorded."""
        curve, epsilon = self.ladder.curve, 2.0 ** (1 - self.ladder.resolution.type.bits)
        slack = _ROUNDED_FRACTION + np.abs(piece) * epsilon if curve.offset else 1e-9
        with np.errstate(invalid="ignore"):
            steps = np.rint(piece - curve.offset)
            near = ~(np.abs(piece - curve.offset - steps) > slack)
        return near if curve.listed is None else near & np.isin(steps, curve.listed)

    def _narrow(self) -> None:
        """Halve the window, towards a quartile: the median is often 0, where floats are odd."""
        start, stop = self.window
        middle = (start + stop) // 2
        self.window = (middle, stop) if stop - start == len(self.ladder) else (start, middle)
        self._keep(self._kept[: self._kept_count], 0)

    def _keep(self, values: np.ndarray, after: int) -> None:
        low, high = self.ladder.edges[list(self.window)]
        self._kept_count = _keep(values, low, high, self._kept, after)


def _recordable(ladder: Ladder) -> tuple[float, float]:
    """The ends of the support, as they may be recorded. Rounding never changes a sign."""
    curve, resolution = ladder.curve, ladder.resolution
    ends, sides = np.array([curve.low, curve.high]), np.array([-1, 1])
    with np.errstate(all="ignore"):
        inside = np.clip(ends, -LARGEST, LARGEST)
        step = resolution.print_step(inside) * (
            not curve.discrete or np.abs(inside) >= _EXACT_BELOW
        )
        step = step + (curve.offset > 0) / 2  # the steps themselves are checked too
        widened = ends + sides * np.where(
            ends != 0, _UNDER_A_STEP * step + resolution.reach(inside), 0
        )
    # An infinity is possible if the null's tail, where it is known, goes past the type's end.
    limits = sides * min(resolution.type.largest, _SQUARE_OVERFLOWS)
    reaches = (curve.x[0] <= limits[0], curve.x[-1] >= limits[1])
    low, high = np.where(reaches, sides * np.inf, np.clip(widened, -LARGEST, LARGEST))
    return float(low), float(high)


@kernel
def _count(values: np.ndarray, cells: np.ndarray, records: np.ndarray) -> None:
    for i in range(len(values)):
        value, record = values[i], records[np.uint64(cells[i])]
        record.count += 1
        if value == record.watched:
            record.matches += 1
            record.credit += _CREDIT * (record.credit < _FOR_EVER)
        elif not record.credit:
            record.watched, record.matches = value, 1
        else:
            record.credit -= record.credit < _FOR_EVER


@kernel
def _keep(values: np.ndarray, low: float, high: float, kept: np.ndarray, count: int) -> int:
    """Add the values above ``low`` up to ``high`` to the ``count`` kept; return the new count."""
    for value in values:
        kept[np.uint64(count)] = value
        count += (value > low) & (value <= high)
    return count
