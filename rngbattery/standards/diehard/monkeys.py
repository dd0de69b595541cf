"""The monkey tests: how many of all possible words does a string of letters never spell?

Each string is closed into a ring, so that 2^k letters give exactly 2^k overlapping words.
"""

from typing import ClassVar

import numpy as np

from ...families.base import Finding
from ...native.jit import kernel
from ...theory.tails import log10_normal_two_sided
from ..kit.laws import MARGIN
from .base import DiehardTest, Outcome, Part, best_of, field, repeated_normal

_ONE, _SIX, _LOW6, _HALF = np.uint64(1), np.uint64(6), np.uint64(63), np.uint64(32)


@kernel
def _mark_letters(words: np.ndarray, shift: np.uint64, bits: np.uint64, seen: np.ndarray) -> None:
    """Mark, in a byte each, the words whose letters are one field of successive 32-bit words."""
    letter, mask = (_ONE << bits) - _ONE, np.uint64(len(seen) - 1)
    word = np.uint64(0)
    for value in words[-32:]:
        word = (word << bits) | ((np.uint64(value) >> shift) & letter)
    for value in words:
        word = (word << bits) | ((np.uint64(value) >> shift) & letter)
        seen[word & mask] = 1


@kernel
def _mark_bits(words: np.ndarray, seen: np.ndarray) -> None:
    """Mark, in a bit each, the words at every offset in a string of bits, lowest first."""
    mask = np.uint64(64 * len(seen) - 1)
    earlier = np.uint64(words[-1])
    for value in words:
        both = earlier | (np.uint64(value) << _HALF)
        for offset in range(32):
            word = (both >> np.uint64(offset)) & mask
            seen[word >> _SIX] |= _ONE << (word & _LOW6)
        earlier = np.uint64(value)


@kernel
def _take_plane(words: np.ndarray, bit: np.uint32, plane: np.ndarray) -> None:
    """One bit of each word, packed. Unlike ``block.pack``, this compiles to vector code."""
    for i in range(len(plane)):
        packed = np.uint32(0)
        for j in range(32):
            packed |= np.uint32(((words[np.uint64(32 * i + j)] >> bit) & _ONE) << np.uint64(j))
        plane[i] = packed


def missing_in_bits(words: np.ndarray, length: int) -> int:
    """How many words of ``length`` bits, from 6 to 32, are nowhere in the ring of bits."""
    seen = np.zeros(2**length // 64, np.uint64)
    _mark_bits(words, seen)
    return 2**length - int(np.bitwise_count(seen).sum())


class Bitstream(DiehardTest):
    """Counts the 20-bit words that are missing from 2^21 overlapping ones, 20 times. The count
    is close to normal, with mean 141,909 and standard deviation 428. A source with a bias, or
    with dependence within 20 bits, fails."""

    name, words, rounds, complexity = "bitstream", 2**16, 20, 35

    def tally(self, words: np.ndarray) -> float:
        return missing_in_bits(words, 20)

    def judge(self, tallies: np.ndarray) -> Outcome:
        return repeated_normal(tallies, 141_909, 428, "words of 20 bits are missing")


class _Monkey(DiehardTest):
    """Words of ``letters`` letters of ``bits`` bits, for each place of the letter in a word."""

    words = 2**21
    bits: ClassVar[int]
    letters: ClassVar[int]
    mean: ClassVar[float]
    deviation: ClassVar[float]

    def tally(self, words: np.ndarray) -> np.ndarray:
        missing = []
        for shift in range(self.shape[0]):
            seen = np.zeros(2 ** (self.bits * self.letters), np.uint8)
            _mark_letters(words, np.uint64(shift), np.uint64(self.bits), seen)
            missing.append(len(seen) - np.count_nonzero(seen))
        return np.array(missing)

    def judge(self, tallies: np.ndarray) -> Outcome:
        return best_of([self._part(*item) for item in enumerate(tallies[0].tolist())])

    def _part(self, shift: int, missing: float) -> Part:
        label, z = field(shift, self.bits), (missing - self.mean) / self.deviation
        text = (
            f"Of the patterns that {label.meaning} can make in {self.letters} successive words, "
            f"{missing:,.0f} are missing, not {self.mean:,.0f} ± {self.deviation:,.0f}."
        )
        safe = log10_normal_two_sided(z / MARGIN)
        return Part(label, z, log10_normal_two_sided(z), safe, lambda: Finding(text))


class Opso(_Monkey):
    """Overlapping pairs, sparse occupancy: counts the missing pairs of 10-bit letters among 2^21,
    for each of 23 places of the letter. The count is close to normal, with mean 141,909.3 and
    standard deviation 290.46. The low bits of a congruential generator fail."""

    name, shape, bits, letters, complexity = "opso", (23,), 10, 2, 30
    mean, deviation = 141_909.33, 290.46


class Oqso(_Monkey):
    """Overlapping quadruples, sparse occupancy: counts the missing words of four 5-bit letters
    among 2^21, for each of 28 places of the letter. The count is close to normal, with mean
    141,909.6 and standard deviation 294.66. Generators with a short recurrence fail."""

    name, shape, bits, letters, complexity = "oqso", (28,), 5, 4, 32
    mean, deviation = 141_909.60, 294.66


class Dna(_Monkey):
    """Counts the missing words of ten 2-bit letters among 2^21, for each of 31 places of the
    letter. The count is close to normal, with mean 141,910.4 and standard deviation 337.29.
    Generators with a short recurrence, or with weak low bits, fail."""

    name, shape, bits, letters, complexity = "dna", (31,), 2, 10, 34
    mean, deviation = 141_910.40, 337.29


class Gorilla(_Monkey):
    """Counts the missing 26-bit words among 2^26, in the string that one bit of each word makes,
    for each of the 32 bits. The count is close to normal, with mean 24,687,971 and standard
    deviation 4,170. Generators with little state fail."""

    name, words, shape, bits, letters, complexity = "gorilla", 2**26, (32,), 1, 26, 60
    mean, deviation = 24_687_971, 4170
    source = "Marsaglia and Tsang (2002)"

    def tally(self, words: np.ndarray) -> np.ndarray:
        plane, missing = np.empty(len(words) // 32, np.uint32), []
        for bit in range(32):
            _take_plane(words, np.uint32(bit), plane)
            missing.append(missing_in_bits(plane, self.letters))
        return np.array(missing)
