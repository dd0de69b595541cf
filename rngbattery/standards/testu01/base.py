"""What a kind of test provides: how it reads a sample, and how it judges its samples.

Parameters keep the letters of TestU01's guide. A test takes N samples of size n, drops the top r
bits of each 32-bit word, and may use only the next s. Words reach it with those r bits shifted out.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...families.base import Finding
from ...native.jit import address_of, lean_kernel, prefetch

WORD = 32

#: The laws behind the verdict allow for words whose lowest bit is always 0.
RESOLUTION = 31

#: A test that has read this many times the words that it expects gives up, and fails.
_PATIENCE = 3

_CACHED_CELLS = 1 << 16
_CELLS_AHEAD = 32


@dataclass(frozen=True)
class Outcome:
    """TestU01's p-values, one for each of the test's ``parts``, and log10 of a safe one.

    The finding's text starts in lower case, to follow a word on the bits that were used.
    """

    p_values: Sequence[float]
    statistic: float
    safe: float
    finding: Callable[[], Finding]


@dataclass(frozen=True)
class Test(ABC):
    """A kind of test with its parameters. Its docstring is what ``explain`` prints."""

    __test__ = False  # not for pytest to collect

    N: int
    n: int
    r: int

    #: What TestU01 adds to the test's name for each of its p-values.
    parts: ClassVar[tuple[str, ...]] = ("",)

    #: Rough nanoseconds for each word, from which the time left is estimated.
    pace: ClassVar[float] = 1

    #: Whether the words that it reads depend on their values.
    varies: ClassVar[bool] = False

    @property
    def name(self) -> str:
        return type(self).__name__

    @property
    def samples(self) -> int:
        return self.N

    @property
    @abstractmethod
    def words(self) -> int:
        """The words that one sample takes, on average."""

    @property
    def most_words(self) -> int:
        return self.words * (_PATIENCE if self.varies else 1)

    @property
    def has_enough(self) -> bool:
        """Whether a sample of this size can be judged."""
        return True

    @abstractmethod
    def begin(self) -> Any:
        """The tally of a sample before its first word."""

    def finish(self, tally: Any) -> Any:
        """What ``judge`` needs of a whole sample. It runs beside other work, so it may be slow."""
        return tally

    @abstractmethod
    def judge(self, samples: Sequence[Any]) -> Outcome:
        """The result, from what ``finish`` made of each sample."""


class Trials(Test):
    """A sample of trials of ``width`` words each, which can be observed in any order.

    A trial also sees the ``overlap`` words after it. If the sample ``wraps``, the last trials see
    its first words instead. By default the observations are added up.
    """

    wraps: ClassVar[bool] = False

    @property
    def trials(self) -> int:
        return self.n

    @property
    @abstractmethod
    def width(self) -> int: ...

    @property
    def overlap(self) -> int:
        return 0

    @property
    def words(self) -> int:
        return self.trials * self.width + (0 if self.wraps else self.overlap)

    def begin(self) -> Any:
        return 0

    def void_trials(self, words: np.ndarray) -> int:
        """How many of these trials do not count, so that as many more must be read."""
        return 0

    @abstractmethod
    def observe(self, words: np.ndarray) -> Any:
        """What some whole trials show. It runs on many threads at once."""

    def record(self, tally: Any, first: int, observed: Any) -> Any:
        """The tally with the trials from ``first`` in it. Their order must not matter."""
        return tally + observed

    def each_trial(
        self, fill: Callable[..., None], words: np.ndarray, *args: Any, dtype: Any = np.uint32
    ) -> np.ndarray:
        """One value for each trial, by the kernel ``fill(words, *args, out)``."""
        out = np.empty((len(words) - self.overlap) // self.width, dtype)
        fill(words, *args, out)
        return out


class Whole(Trials):
    """A sample that is observed in one piece."""

    @property
    def trials(self) -> int:
        return 1

    def record(self, tally: Any, first: int, observed: Any) -> Any:
        return observed


class Counted(Trials):
    """Each trial is observed as one of some ``cells``, and the tally counts them."""

    @property
    @abstractmethod
    def cells(self) -> int: ...

    def begin(self) -> np.ndarray:
        return np.zeros(self.cells, np.uint32)

    def record(self, tally: np.ndarray, first: int, observed: np.ndarray) -> np.ndarray:
        _count(observed, tally)
        return tally


class Gathered(Trials):
    """Each trial is observed as one value, and the tally holds them all."""

    dtype: ClassVar[Any] = np.uint64

    def begin(self) -> np.ndarray:
        return np.empty(self.trials, self.dtype)

    def record(self, tally: np.ndarray, first: int, observed: np.ndarray) -> np.ndarray:
        tally[first : first + len(observed)] = observed
        return tally


@dataclass(frozen=True)
class Scanner:
    """The tally of a scan. ``held`` is what its kernel keeps, and starts with the trials left."""

    held: np.ndarray
    table: np.ndarray

    @classmethod
    def of(cls, held: Sequence[int], shape: int | tuple[int, ...]) -> "Scanner":
        return cls(np.array(held, np.int64), np.zeros(shape, np.int64))

    @property
    def left(self) -> int:
        return int(self.held[0])


class Scan(Test):
    """A sample that is read in order, as each word's part depends on all those before it."""

    @abstractmethod
    def scan(self, scanner: Any, words: np.ndarray) -> int:
        """Read on until no trials are left, and return how many words were used."""

    def finish(self, tally: Any) -> Any:
        return tally.table


@lean_kernel
def _count(cells: np.ndarray, table: np.ndarray) -> None:
    fetched = max(len(cells) - _CELLS_AHEAD, 0) if len(table) > _CACHED_CELLS else 0
    for i in range(np.uint64(fetched)):
        prefetch(address_of(table) + table.itemsize * cells[i + np.uint64(_CELLS_AHEAD)])
        table[cells[i]] += 1
    for i in range(np.uint64(fetched), np.uint64(len(cells))):
        table[cells[i]] += 1
