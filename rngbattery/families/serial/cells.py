"""The serial family's pass over all the cells of 16 bits."""

import numpy as np

from ...native.jit import address_of, lean_kernel, load_word, on_stack, prefetch
from ..kit.counting import CHUNK, WORD_BITS, WORDS, count_unchecked, count_words

#: The cells in a cache line.
_LINE = 32


@lean_kernel
def _count_upper(cells: np.ndarray, turn: int, fresh: np.ndarray) -> None:
    """Like ``count_unchecked`` for two or four tables, but leave out the first."""
    second, whole = fresh[WORDS:], len(cells) - len(cells) % _LINE
    for i in range(0, whole if turn == 2 else 0, _LINE):
        prefetch(address_of(cells) + 2 * (i + CHUNK))
        for k in range(0, _LINE, 8):
            at = np.uint64(i + k)
            a, b = cells[at + np.uint64(1)], cells[at + np.uint64(3)]
            c, d = cells[at + np.uint64(5)], cells[at + np.uint64(7)]
            second[a] += 1
            second[b] += 1
            second[c] += 1
            second[d] += 1
    for i in range(0, whole if turn == 4 else 0, _LINE):
        prefetch(address_of(cells) + 2 * (i + CHUNK))
        for k in range(0, _LINE, 4):
            words = load_word(cells, i + k)
            second[np.uint16(words >> np.uint64(WORD_BITS))] += 1
            second[WORDS + np.uint16(words >> np.uint64(2 * WORD_BITS))] += 1
            second[np.uint64(2 * WORDS) + (words >> np.uint64(3 * WORD_BITS))] += 1
    for i in range(whole, len(cells)):
        fresh[i % turn * WORDS + cells[i]] += i % turn > 0


@lean_kernel
def count_cover(
    cells: np.ndarray, turn: int, first: int, recent: np.ndarray, counts: np.ndarray
) -> int:
    """Of each ``turn`` cells of 16 bits, count cell t in table t, if there is one.

    The tables lie end to end, and the ``first`` that is counted in is 0 or 1. Returns the number
    of cells that were counted, if all have a table.
    """
    if first and not len(counts):
        _count_upper(cells, turn, recent)
        return len(cells) - len(cells) // turn
    if not len(counts):
        count_unchecked(cells, turn, recent, address_of(cells) + 2 * CHUNK, 2)
        return len(cells)
    words = on_stack(CHUNK, np.uint16)
    for start in range(0, len(cells), turn * CHUNK):
        size = min((len(cells) - start) // turn, CHUNK)
        for t in range(first, len(recent) // WORDS):
            for i in range(size):
                words[i] = cells[np.uint64(start + i * turn + t)]
            ahead = address_of(cells) + 2 * (start + (turn + t) * CHUNK)
            count_words(words[:size], recent[t * WORDS :], counts[t * WORDS :], ahead, 2)
    return len(cells)
