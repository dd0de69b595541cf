"""The tests that count words of bits: templates, serial, entropy and Maurer's."""

import math
from collections.abc import Sequence

import numpy as np

from ...families.base import Finding, Label
from ...native.jit import kernel
from ...theory.concentration import deviances, log10_poisson_two_sided
from ...theory.tails import log10_bonferroni, log10_chi2_upper, log10_normal_two_sided
from ...theory.words import statistics, word_counts
from ..kit.laws import log10_least, log10_words_two_sided
from .base import SequenceTest, in_blocks

_TEMPLATE, _TEMPLATE_BLOCKS = 9, 8

#: The words that cannot overlap themselves: no beginning of theirs is also an ending.
_TEMPLATES = [
    word
    for word in range(2**_TEMPLATE)
    if all(word >> (_TEMPLATE - k) != word % 2**k for k in range(1, _TEMPLATE))
]

#: Maurer's mean and variance of log2 of the distance, by block length, as the standard has them.
_MAURER = {
    6: (5.2177052, 2.954),
    7: (6.1962507, 3.125),
    8: (7.1836656, 3.238),
    9: (8.1764248, 3.311),
    10: (9.1723243, 3.356),
    11: (10.170032, 3.384),
}

#: For each possible word: the blocks that only fill Maurer's table, and the fewest to be tested.
_PRIMING, _TESTED = 10, 1000


def _template_counts(block: np.ndarray) -> np.ndarray:
    """How often each template occurs: in the block as a ring, less where it spans the seam."""
    seam = np.concatenate([block[1 - _TEMPLATE :], block[: _TEMPLATE - 1]])
    wrapped = np.convolve(seam, 2 ** np.arange(_TEMPLATE), "valid")
    counts = word_counts(block, 2, _TEMPLATE) - np.bincount(wrapped, minlength=2**_TEMPLATE)
    return counts[_TEMPLATES]


class NonOverlappingTemplate(SequenceTest):
    """Counts each of the 148 words of m = 9 bits that cannot overlap themselves, in 8 blocks.
    The standard refers each word's squared deviations to χ²; the verdict uses Poisson tails,
    which are wider than those of such a count. A source that favours some pattern fails."""

    name, section, complexity = "non-overlapping-template", "2.7", 55
    minimum = _TEMPLATE_BLOCKS * (5 * 2**_TEMPLATE + _TEMPLATE - 1)  # 5 expected in a block
    parts = tuple(Label(f"{word:09b}", f"the count of {word:09b}") for word in _TEMPLATES)
    size = _TEMPLATE_BLOCKS * len(_TEMPLATES) + 1

    def tally(self, bits: np.ndarray) -> np.ndarray:
        blocks = in_blocks(bits, self.n // _TEMPLATE_BLOCKS)
        counts = [_template_counts(block) for block in blocks]
        return np.append(counts, (blocks.shape[1] - _TEMPLATE + 1) / 2**_TEMPLATE)

    @staticmethod
    def _split(tally: np.ndarray) -> tuple[np.ndarray, float]:
        """The counts by block and template, and the mean of one."""
        return tally[:-1].reshape(_TEMPLATE_BLOCKS, -1), float(tally[-1])

    def standard(self, tally: np.ndarray) -> Sequence[tuple[float, float]]:
        counts, mean = self._split(tally)
        variance = self.n // _TEMPLATE_BLOCKS * (2**_TEMPLATE - 2 * _TEMPLATE + 1) / 4**_TEMPLATE
        squares = (((counts - mean) ** 2).sum(axis=0) / variance).tolist()
        return [(x, log10_chi2_upper(x, _TEMPLATE_BLOCKS)) for x in squares]

    def safe(self, tally: np.ndarray) -> float:
        counts, mean = self._split(tally)
        totals, total_mean = counts.sum(axis=0), mean * _TEMPLATE_BLOCKS
        whole = log10_poisson_two_sided(totals[deviances(totals, total_mean).argmax()], total_mean)
        # A deviance exceeds t with probability at most 2e^−t, so Fisher's method applies.
        excess = float((deviances(counts, mean) - math.log(2)).sum(axis=0).max())
        by_block = log10_chi2_upper(2 * excess, 2 * _TEMPLATE_BLOCKS)
        return log10_bonferroni(min(whole, by_block), 2 * len(_TEMPLATES))

    def finding(self, tally: np.ndarray) -> Finding:
        counts, mean = self._split(tally)
        worst = deviances(counts, mean).sum(axis=0).argmax()
        return Finding(
            f"The word {self.parts[worst].id} occurs from {counts[:, worst].min():,.0f} to "
            f"{counts[:, worst].max():,.0f} times in each eighth of the bits, where "
            f"{mean:,.1f} are expected."
        )


def _differences(counts: np.ndarray) -> tuple[float, float]:
    """Good's ∇ψ² and ∇²ψ². For fair bits they are sums of squared contrasts, which is quick."""
    expected = counts.mean()
    last = counts[0::2] - counts[1::2]
    both = last[: len(last) // 2] - last[len(last) // 2 :]
    return float((last**2).sum() / (2 * expected)), float((both**2).sum() / (4 * expected))


class _CyclicWords(SequenceTest):
    """A test on the counts of overlapping words of ``length`` bits, the sequence being a ring."""

    length: int

    def tally(self, bits: np.ndarray) -> np.ndarray:
        return word_counts(bits, 2, self.length)

    def finding(self, tally: np.ndarray) -> Finding:
        ratio = _differences(tally)[0] / (self.size // 2)
        words = f"The counts of {self.length}-bit words"
        if ratio < 1:
            text = f"{words} are too even: they vary {ratio:.3g} times as much as chance allows."
            return Finding(text, "structure")
        worst = int(deviances(tally, tally.mean()).argmax())
        return Finding(
            f"{words} vary {ratio:.4g} times as much as chance allows; {worst:0{self.length}b} "
            f"occurs {tally[worst]:,.0f} times, where {tally.mean():,.1f} are expected."
        )


class Serial(_CyclicWords):
    """Counts overlapping words of m = 16 bits. The standard refers Good's ∇ψ² and ∇²ψ² to χ²;
    the verdict allows for the sparse table, and fails counts that are too even as well.
    Any dependence within 16 bits fails."""

    name, section, minimum, complexity = "serial", "2.11", 2**19, 60
    length, size = 16, 2**16
    parts = (Label("first", "the first difference ∇ψ²"), Label("second", "the second, ∇²ψ²"))

    def _statistics(self, tally: np.ndarray) -> list[tuple[float, int]]:
        return list(zip(_differences(tally), (self.size // 2, self.size // 4), strict=True))

    def standard(self, tally: np.ndarray) -> Sequence[tuple[float, float]]:
        return [(x, log10_chi2_upper(x, df)) for x, df in self._statistics(tally)]

    def safe(self, tally: np.ndarray) -> float:
        tails = [log10_words_two_sided(x, df, tally.mean()) for x, df in self._statistics(tally)]
        return log10_least(tails)


class ApproximateEntropy(_CyclicWords):
    """Measures the entropy of a bit given the m = 10 before it. The standard refers the
    likelihood ratio to χ², which is biased for short sequences; the verdict uses Good's ∇ψ² on
    the same counts, in both tails. Any dependence within 11 bits fails."""

    name, section, minimum, complexity = "approximate-entropy", "2.12", 2**16, 52
    length, size = 11, 2**11

    def standard(self, tally: np.ndarray) -> Sequence[tuple[float, float]]:
        x = statistics(tally, np.array([0.5, 0.5])).deficit
        return [(x, log10_chi2_upper(x, self.size // 2))]

    def safe(self, tally: np.ndarray) -> float:
        return log10_words_two_sided(_differences(tally)[0], self.size // 2, tally.mean())


@kernel
def _distances(blocks: np.ndarray, latest: np.ndarray, distances: np.ndarray) -> None:
    for i in range(len(blocks)):
        word = np.uint64(0)
        for bit in blocks[i]:
            word += word + np.uint64(bit)
        distances[i] = i + 1 - latest[word]
        latest[word] = i + 1


class Universal(SequenceTest):
    """Maurer's test: the mean log2 of the distance between repeats of a word of 6 to 11 bits,
    as the length of the sequence allows. The standard uses a normal law with a fitted variance;
    the verdict uses the variance of independent distances, which is over twice as large.
    A source that could be compressed fails."""

    name, section, minimum, complexity, size = "universal", "2.9", 387_840, 65, 2

    def __init__(self, n: int, exact: bool) -> None:
        super().__init__(n, exact)
        blocks_a_word = _PRIMING + _TESTED
        self._length = max(bits for bits in _MAURER if n >= blocks_a_word * 2**bits * bits)
        self._mean, self._variance = _MAURER[self._length]

    def tally(self, bits: np.ndarray) -> np.ndarray:
        blocks = in_blocks(bits, self._length)
        distances = np.empty(len(blocks))
        _distances(blocks, np.zeros(2**self._length, np.int64), distances)
        tested = distances[_PRIMING * 2**self._length :]
        return np.array([np.log2(tested).sum(), len(tested)])

    def _z(self, tally: np.ndarray) -> float:
        return float((tally[0] / tally[1] - self._mean) / math.sqrt(self._variance / tally[1]))

    def standard(self, tally: np.ndarray) -> Sequence[tuple[float, float]]:
        length = self._length
        # The standard's c, by which dependence between the distances shrinks their deviation.
        shrinkage = 0.7 - 0.8 / length + (4 + 32 / length) * tally[1] ** (-3 / length) / 15
        z = self._z(tally) / shrinkage
        return [(z, log10_normal_two_sided(z))]

    def safe(self, tally: np.ndarray) -> float:
        return log10_normal_two_sided(self._z(tally))

    def finding(self, tally: np.ndarray) -> Finding:
        mean = tally[0] / tally[1]
        return Finding(
            f"Words of {self._length} bits recur too {'soon' if mean < self._mean else 'late'}: "
            f"the mean log2 of the distance is {mean:.4f}, not {self._mean:.4f}."
        )
