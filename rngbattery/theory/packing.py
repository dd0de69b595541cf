"""Rows of independent uniform digits as a stream of uniform outputs, and back again.

Which of four packings a record gets depends only on its radices:

    bits      All are powers of two: end to end, first bit highest. Hex gives its bytes.
    symbols   A token has one radix: each digit is an output of that range.
    rank      Their product fits in 64 bits: the row is one output of that range.
    words     Otherwise each 64-bit output holds digits of up to 48 bits in all, as the part
              of the range that it falls in, and noise picks the point within that part.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator

import numpy as np
import xxhash

from ..layout import Layout
from ..native.jit import kernel, multiply_high
from ..record import FEWEST_RECORDS, Record, Tokens

#: Parts of 2^16 points or more differ in size by too little for any run to see.
_MOST_IN_A_WORD = 1 << 48


class Packing(ABC):
    """``stride`` is the bits of the stream that each record takes; ``what`` its outputs are."""

    what: str
    layout: Layout
    stride: int

    def __init__(self, radices: tuple[int, ...]) -> None:
        self._radices = np.array(radices, np.uint64)
        self.dtype = np.min_scalar_type(max(radices) - 1)

    @abstractmethod
    def pack(self, batches: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """The outputs of rows. Bits and symbols also take rows that are cut short, flattened."""

    @abstractmethod
    def unpack(self, data: np.ndarray, start: int, count: int) -> np.ndarray:
        """``count`` rows, from bit ``start`` of some bytes. Any bytes give valid rows."""

    def _rows(self, count: int) -> np.ndarray:
        return np.empty((count, len(self._radices)), self.dtype)

    def _outputs(self, data: np.ndarray, start: int, count: int) -> np.ndarray:
        return data[start // 8 :][: count * self.stride // 8].view(self.layout.dtype)


def packing_of(record: Record) -> Packing:
    radices = record.radices
    if isinstance(record, Tokens):
        if numbers := record.as_numbers:
            return _Rank(radices, numbers.start)
        if all(radix.bit_count() == 1 for radix in radices):
            return _Bits(radices)
        if len(set(radices)) == 1:
            return _Symbols(radices)
    return _Rank(radices) if math.prod(radices) < 1 << 64 else _Words(radices)


def lack_of_records(record: Record, size: int) -> str:
    """In words, if ``size`` bytes hold too few records to pass."""
    count = 8 * size // packing_of(record).stride
    return f"{count} {record.noun}s, where {FEWEST_RECORDS} are enough" * (count < FEWEST_RECORDS)


def noise_from(first: np.ndarray, purpose: int) -> "np.random.Generator":  # imported late
    """Noise that is the same for the same input, and independent for another."""
    return np.random.default_rng([xxhash.xxh3_64_intdigest(first.tobytes()), purpose])


class _Bits(Packing):
    what = "their bits in 32-bit outputs"

    def __init__(self, radices: tuple[int, ...]) -> None:
        super().__init__(radices)
        self._widths = np.array([radix.bit_length() - 1 for radix in radices], np.uint64)
        self.layout, self.stride = Layout(), int(self._widths.sum())

    def pack(self, batches: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """Noise fills the last byte, without which the last row would go untested."""
        carried = np.zeros(2, np.uint64)
        for digits in batches:
            packed = np.empty(digits.size + 1, np.uint8)
            yield packed[: _join_bits(digits.ravel(), self._widths, carried, packed)]
        held, count = carried.tolist()
        if count:
            noise = int(noise_from(carried, 1).integers(256 >> count))
            yield np.array([(held << 8 - count | noise) & 255], np.uint8)

    def unpack(self, data: np.ndarray, start: int, count: int) -> np.ndarray:
        rows = self._rows(count)
        _split_bits(np.append(data, np.uint8(0)), start, self._widths, rows)
        return rows


class _Symbols(Packing):
    what = "one output a character"

    def __init__(self, radices: tuple[int, ...]) -> None:
        super().__init__(radices)
        self.layout, self.stride = Layout.of_range(0, radices[0] - 1), 8 * len(radices)

    def pack(self, batches: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        return (digits.ravel() for digits in batches)

    def unpack(self, data: np.ndarray, start: int, count: int) -> np.ndarray:
        digits = self._outputs(data, start, count).reshape(count, len(self._radices))
        highest = self.layout.highest
        return digits if digits.max(initial=0) <= highest else np.minimum(digits, highest)


class _Rank(Packing):
    what = "one number each"

    def __init__(self, radices: tuple[int, ...], lowest: int = 0) -> None:
        super().__init__(radices)
        self.layout = Layout.of_range(lowest, lowest + math.prod(radices) - 1)
        self.stride = self.layout.width
        self._ends = np.array([len(radices)])

    def pack(self, batches: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        for rows in batches:
            yield _ranks(rows, self._radices, self._ends).ravel().astype(self.layout.dtype)

    def unpack(self, data: np.ndarray, start: int, count: int) -> np.ndarray:
        ranks, rows = self._outputs(data, start, count).astype(np.uint64), self._rows(count)
        _unrank(ranks.reshape(count, 1), self._radices, self._ends, rows)
        return rows


class _Words(Packing):
    what = "64-bit outputs"

    def __init__(self, radices: tuple[int, ...]) -> None:
        super().__init__(radices)
        spans, ends = [1], [0]
        for radix in radices:
            if spans[-1] * radix > _MOST_IN_A_WORD:
                spans.append(1)
                ends.append(ends[-1])
            spans[-1] *= radix
            ends[-1] += 1
        self._ends = np.array(ends)
        #: For each word its span, and 2^64 / span before and after the point.
        self._parts = np.array([(s, *divmod((1 << 128) // s, 1 << 64)) for s in spans], np.uint64)
        self.layout, self.stride = Layout(64, 64), 64 * len(spans)

    def pack(self, batches: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        noise = None
        for rows in batches:
            noise = noise or noise_from(rows[0], 0)
            words = _ranks(rows, self._radices, self._ends)
            _spread(words, self._parts, noise.bit_generator.random_raw(words.shape))
            yield words.ravel().astype("<u8", copy=False)

    def unpack(self, data: np.ndarray, start: int, count: int) -> np.ndarray:
        words = self._outputs(data, start, count).astype(np.uint64).reshape(count, len(self._ends))
        _gather(words, self._parts)
        _unrank(words, self._radices, self._ends, rows := self._rows(count))
        return rows


@kernel
def _join_bits(digits: np.ndarray, widths: np.ndarray, carried: np.ndarray, out: np.ndarray) -> int:
    """``carried`` holds the bits that fill no byte yet, and how many they are."""
    eight, held, count, size = np.uint64(8), carried[0], carried[1], np.uint64(0)
    for start in range(0, len(digits), len(widths)):
        for column in range(min(len(widths), len(digits) - start)):
            held = held << widths[column] | np.uint64(digits[np.uint64(start + column)])
            count += widths[column]
            full = np.uint64(count >= eight)
            count -= eight * full
            out[size] = held >> count
            size += full
    carried[0], carried[1] = held, count
    return np.int64(size)  # type: ignore[return-value]


@kernel
def _split_bits(data: np.ndarray, start: int, widths: np.ndarray, rows: np.ndarray) -> None:
    """A digit lies within two bytes, so the data end in a spare one."""
    one, at = np.uint64(1), np.uint64(start)
    for row in range(len(rows)):
        for column in range(len(widths)):
            byte, width = at >> np.uint64(3), widths[column]
            pair = np.uint64(data[byte]) << np.uint64(8) | np.uint64(data[byte + one])
            below = np.uint64(16) - (at & np.uint64(7)) - width
            rows[row, column] = pair >> below & ((one << width) - one)
            at += width


@kernel
def _ranks(rows: np.ndarray, radices: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The number that each group of digits spells, the first highest."""
    ranks = np.empty((len(rows), len(ends)), np.uint64)
    for row in range(len(rows)):
        for group in range(len(ends)):
            rank = np.uint64(0)
            for column in range(ends[group - 1] if group else 0, ends[group]):
                rank = rank * radices[column] + np.uint64(rows[row, column])
            ranks[row, group] = rank
    return ranks


@kernel
def _unrank(ranks: np.ndarray, radices: np.ndarray, ends: np.ndarray, rows: np.ndarray) -> None:
    for row in range(len(rows)):
        for group in range(len(ends)):
            rank = ranks[row, group]
            for column in range(ends[group] - 1, (ends[group - 1] if group else 0) - 1, -1):
                rows[row, column] = rank % radices[column]
                rank //= radices[column]


@kernel
def _part_start(rank: np.uint64, parts: np.ndarray, word: int) -> np.uint64:
    """rank · 2^64 / span, less than 2 short."""
    return rank * parts[word, 1] + multiply_high(rank, parts[word, 2])


@kernel
def _spread(words: np.ndarray, parts: np.ndarray, noise: np.ndarray) -> None:
    for row in range(len(words)):
        for word in range(len(parts)):
            start = _part_start(words[row, word], parts, word)
            size = _part_start(words[row, word] + np.uint64(1), parts, word) - start
            words[row, word] = start + multiply_high(noise[row, word], size)


@kernel
def _gather(words: np.ndarray, parts: np.ndarray) -> None:
    for row in range(len(words)):
        for word in range(len(parts)):
            after = multiply_high(words[row, word], parts[word, 0]) + np.uint64(1)
            reached = after < parts[word, 0] and words[row, word] >= _part_start(after, parts, word)
            words[row, word] = after - np.uint64(not reached)
