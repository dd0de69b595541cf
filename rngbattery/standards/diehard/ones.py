"""The count-the-ones tests: Good's ∇V_5 on five unequal cells, and its components."""

import dataclasses
import math
from typing import ClassVar

import numpy as np

from ...families.base import Components, Finding, Label
from ...theory.bases import choose_basis
from ...theory.sparse_tables import log10_scores
from ...theory.tails import log10_bonferroni, log10_chi2_upper, log10_union
from ...theory.words import components, word_counts
from ..kit.laws import MARGIN, log10_words_two_sided
from .base import DiehardTest, Outcome, Part, best_of, field

_CELLS, _LENGTH = 5, 5
_WORDS = _CELLS**_LENGTH
_DF = _WORDS - _WORDS // _CELLS

#: The letters stand for 2 ones or fewer, 3, 4, 5, and 6 or more.
_BASIS = choose_basis([37, 56, 70, 56, 37], "lancaster")
_DEGREES = ("", "linear", "quadratic", "cubic", "quartic")

#: The components of ∇V_5 are those of V_5 that involve the newest letter.
_INVOLVED = np.flatnonzero(np.arange(_WORDS) % _CELLS)

#: One component is named as the cause if its adjusted p is at most this.
_LOG10_TELLING = -3


def _count_words(chosen: np.ndarray) -> np.ndarray:
    return word_counts(np.clip(np.bitwise_count(chosen), 2, 6) - 2, _CELLS, _LENGTH)


class _CountOnes(DiehardTest):
    """One table of words for each of ``fields``; ``step`` is the distance between letters."""

    fields: ClassVar[tuple[Label, ...]]
    step: ClassVar[str]

    def judge(self, tallies: np.ndarray) -> Outcome:
        letters = int(tallies[0, 0].sum())
        z = np.array([components(table, _BASIS)[_INVOLVED] for table in tallies[0]])
        parts = [self._part(f, row @ row, letters) for f, row in zip(self.fields, z, strict=True)]
        sums = best_of(parts)
        reach = float(np.abs(_BASIS.scores).max()) ** _LENGTH
        largest = int(np.abs(z).argmax())
        alone = log10_scores(z.flat[largest] / MARGIN, letters, reach)

        def finding() -> Finding:
            if log10_bonferroni(alone, z.size) > _LOG10_TELLING:
                return sums.finding()
            return self._finding(largest, z.flat[largest] / math.sqrt(letters))

        return dataclasses.replace(
            sums,
            safe=log10_union([(sums.safe, 1 / 2), (alone, 1 / (2 * z.size))]),
            finding=finding,
            components=Components(z, self._label, share=1 / 2, listed=8),
        )

    def _part(self, label: Label, x: float, letters: int) -> Part:
        text = (
            f"The patterns of the number of ones in {label.meaning}, over {_LENGTH} successive "
            f"{self.step}s, vary {x / _DF:.3g} times as much as chance allows."
        )
        safe = log10_words_two_sided(x, _DF, letters * float(_BASIS.p.min()) ** _LENGTH)
        return Part(label, x, log10_chi2_upper(x, _DF), safe, lambda: Finding(text))

    def _decode(self, index: int) -> tuple[Label, str]:
        """A component's field, and the degree of each letter's score, oldest first."""
        return self.fields[index // _DF], np.base_repr(_INVOLVED[index % _DF], _CELLS)

    def _label(self, index: int) -> Label:
        place, degrees = self._decode(index)
        factors = [
            f"{_DEGREES[int(degree)]} in {self.step} n{f'−{lag}' if lag else ''}"
            for lag, degree in enumerate(reversed(degrees))
            if degree != "0"
        ]
        meaning = f"the number of ones in {place.meaning}: {' × '.join(factors)}"
        return Label(f"{place.id}/{degrees.zfill(_LENGTH)}", meaning)

    def _finding(self, index: int, correlation: float) -> Finding:
        place, degrees = self._decode(index)
        lags = [str(lag) for lag, degree in enumerate(reversed(degrees)) if lag and degree != "0"]
        flaw = "is not binomial"
        if lags:
            flaw = (
                f"depends on that {' and '.join(lags)} {self.step}{'s' * (lags != ['1'])} earlier"
            )
        return Finding(
            f"The number of ones in {place.meaning} {flaw} (a correlation of {correlation:.2g} "
            f"with the component {degrees.zfill(_LENGTH)})."
        )


class CountOnesStream(_CountOnes):
    """Turns each of 2,560,000 bytes into one of five letters by its number of ones, and counts
    the overlapping five-letter words. Marsaglia's Q5 − Q4 is Good's ∇V_5, which is χ² with 2,500
    degrees of freedom and the sum of 2,500 squared components. Sparse shift registers fail."""

    name, words, shape, complexity = "count-ones-stream", 640_000, (1, _WORDS), 25
    fields, step = (Label("bytes", "each byte"),), "byte"

    def tally(self, words: np.ndarray) -> np.ndarray:
        return _count_words(words.astype("<u4", copy=False).view(np.uint8))


class CountOnesByte(_CountOnes):
    """Turns 8 bits of each of 256,000 words into one of five letters by their number of ones,
    for each of 25 places, and counts the overlapping five-letter words. Marsaglia's Q5 − Q4 is
    Good's ∇V_5, which is χ² with 2,500 degrees of freedom and the sum of 2,500 squared
    components. Sparse shift registers and the low bits of congruential generators fail."""

    name, words, shape, complexity = "count-ones-byte", 256_000, (25, _WORDS), 20
    fields, step = tuple(field(shift, 8) for shift in range(25)), "word"

    def tally(self, words: np.ndarray) -> np.ndarray:
        return np.array([_count_words((words >> s).astype(np.uint8)) for s in range(25)])
