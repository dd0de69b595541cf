"""What a Diehard test provides, and the two ways in which its p-values become one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...families.base import Components, Finding, Label
from ...theory import kolmogorov
from ...theory.tails import (
    log10_bonferroni,
    log10_chi2_upper,
    log10_normal_two_sided,
    log10_normal_upper,
)
from ..kit.laws import MARGIN, log10_least
from ..kit.published_p import as_components
from ..kit.trial_cells import TrialCells

#: Below this, Šidák's adjustment equals Bonferroni's, and its formula loses its digits.
_LOG10_LEAST_SIDAK = -10


@dataclass(frozen=True)
class Outcome:
    """A test's result. ``parts`` holds the log10 p of each field, repetition or statistic."""

    statistic: float
    log10_p: float
    safe: float
    finding: Callable[[], Finding]
    parts: dict[str, float]
    components: Components | None = None


class DiehardTest(ABC):
    """A test of ``rounds`` samples of 32-bit words. Its docstring is what ``explain`` prints."""

    name: ClassVar[str]
    words: ClassVar[int]
    rounds: ClassVar[int] = 1
    complexity: ClassVar[float] = 50
    source: ClassVar[str] = "Marsaglia's Diehard (1995)"

    #: The shape of the tally of one round.
    shape: tuple[int, ...] = ()

    def takes_outputs(self, bits: int) -> bool:
        """Whether it wants outputs of this many bits one to a word, not packed; it adapts if so."""
        return False

    @abstractmethod
    def tally(self, words: np.ndarray) -> np.ndarray | float:
        """What the test needs to know of one sample."""

    @abstractmethod
    def judge(self, tallies: np.ndarray) -> Outcome:
        """The result, from the tallies of all the rounds."""


@dataclass(frozen=True)
class Part:
    """One of the p-values that a test draws from the same words."""

    label: Label
    statistic: float
    log10_p: float
    safe: float
    finding: Callable[[], Finding]


def field(shift: int, bits: int) -> Label:
    """The label of some consecutive bits of each word; bit 0 is the lowest."""
    if bits == 1:
        return Label(f"b{shift}", f"bit {shift}")
    return Label(f"b{shift}-{shift + bits - 1}", f"bits {shift} to {shift + bits - 1}")


def cell_part(label: Label, cells: TrialCells, counts: np.ndarray, where: str = "") -> Part:
    """Pearson's test of counts in cells."""
    statistic, log10_p = cells.pearson(counts)
    return Part(label, statistic, log10_p, cells.safe(counts), lambda: cells.finding(counts, where))


def best_of(parts: Sequence[Part]) -> Outcome:
    """The smallest p, adjusted as if the parts were independent, which they nearly are.

    The safe p assumes nothing of the kind.
    """
    least = min(parts, key=lambda part: part.log10_p)
    log10_p = log10_bonferroni(least.log10_p, len(parts))
    if log10_p > _LOG10_LEAST_SIDAK:
        log10_p = math.log10(1 - (1 - 10**least.log10_p) ** len(parts))
    worst = min(parts, key=lambda part: part.safe)
    labels, values = [part.label for part in parts], [part.log10_p for part in parts]
    return Outcome(
        least.statistic,
        log10_p,
        log10_bonferroni(worst.safe, len(parts)),
        worst.finding,
        {part.label.id: part.log10_p for part in parts},
        as_components(labels, values) if len(parts) > 1 else None,
    )


def repeated(log10_p: Sequence[float], safe: float, finding: Finding) -> Outcome:
    """Independent repetitions, whose p-values go through the Kolmogorov-Smirnov test."""
    gap = kolmogorov.distance(10.0 ** np.array(log10_p))
    uniform = kolmogorov.log10_distance_upper(gap, len(log10_p))
    parts = {f"run {i}": value for i, value in enumerate(log10_p, 1)}
    return Outcome(gap, uniform, safe, lambda: finding, parts)


def repeated_normal(values: np.ndarray, mean: float, deviation: float, what: str) -> Outcome:
    """Repetitions of a normal count. The verdict looks at their sum and their sum of squares."""
    z = (values - mean) / deviation
    total = log10_normal_two_sided(z.sum() / math.sqrt(len(z)) / MARGIN)
    squares = log10_chi2_upper(z @ z / MARGIN**2, len(z))
    text = (
        f"From {values.min():,.0f} to {values.max():,.0f} {what} in each of {len(z)} runs, "
        f"where {mean:,.0f} ± {deviation:.0f} are expected."
    )
    safe = log10_least([total, squares])
    return repeated([log10_normal_upper(value) for value in z], safe, Finding(text))
