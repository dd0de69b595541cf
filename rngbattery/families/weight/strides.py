"""Counting words of eight cells two at a time.

A word of nine cells holds two words of eight. So a long stretch counts the longer word at every
second cell, and then unfolds that table. The counts are the same, for half of the increments.
"""

import numpy as np

from ...native.jit import (
    SLOTS,
    lean_kernel,
    load_within,
    load_word,
    on_stack,
    prefetch,
    rarely,
    store,
    swap_bytes,
    vector_of,
    where_equal,
)
from ..kit.counting import CHUNK, WORDS

#: With fewer cells than this, unfolding costs more than the stride saves.
FEWEST_CELLS = 1 << 17

_LONGER = 4 * WORDS
_WORD, _LONGER_WORD = np.uint64(WORDS - 1), np.uint64(_LONGER - 1)

#: Times this, four bytes have their cells side by side in the top byte, the first one highest.
_GATHER = 0x40_10_04_01

#: A chunk's cells, four to a byte, after the word before them and with room for a last load.
_PACKED = 2 + CHUNK // 4 + 2


def longer_table(cells: int) -> np.ndarray:
    """Room for byte counters of the longer words, if so many cells are worth them."""
    return np.empty(_LONGER if cells >= FEWEST_CELLS else 0, np.uint8)


@lean_kernel
def count_longer(
    cells: np.ndarray,
    history: np.ndarray,
    longer: np.ndarray,
    counts: np.ndarray,
    ahead: int,
    stride: int,
) -> None:
    """Like ``count_cells``, for a full chunk of bytes that follows at least one whole word."""
    packed, fours = on_stack(_PACKED, np.uint8), cells.view(np.uint32)
    packed[0], packed[1] = history[0] >> np.uint64(8), history[0]
    for i in range(0, CHUNK // 4, SLOTS):
        store(packed, 2 + i, load_within(fours, i) * _GATHER >> 24)
    for i in range(0, CHUNK // 4, 4):
        prefetch(ahead + 4 * i * stride)
        prefetch(ahead + (4 * i + 8) * stride)
        run = swap_bytes(load_word(packed, i))  # 8 earlier cells, the 16 new ones, and 8 more
        for shift in range(16, 48, 4):
            _bump(longer, counts, run >> np.uint64(shift) & _LONGER_WORD)
    history[0] = swap_bytes(load_word(packed, CHUNK // 4 - 6)) & _WORD
    history[1] += np.uint64(CHUNK)


@lean_kernel
def _bump(longer: np.ndarray, counts: np.ndarray, word: np.uint64) -> None:
    count = np.uint8(longer[word] + np.uint8(1))
    longer[word] = count
    if rarely(count == 0):
        counts[word >> np.uint64(2)] += 256
        counts[word & _WORD] += 256


@lean_kernel
def unfold(longer: np.ndarray, recent: np.ndarray, counts: np.ndarray) -> None:
    """Add the counts of the longer words to the words that they start and end with."""
    by_start = longer.view(np.uint32)
    for i in range(0, WORDS, SLOTS):
        four = load_within(by_start, i)
        two = (four & 0x00FF_00FF) + (four >> 8 & 0x00FF_00FF)
        total = vector_of(two + (two >> 16), np.uint16) + load_within(recent, i)
        for first in range(0, _LONGER, WORDS):
            total = total + load_within(longer, first + i)
        store(recent, i, total)
        if where_equal(total >> 8, 0) != (1 << SLOTS) - 1:
            store(counts, i, load_within(counts, i) + (total & 0xFF00))
