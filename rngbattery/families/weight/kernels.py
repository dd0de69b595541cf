"""The weight family's pass over the blocks."""

import numpy as np

from ...native.jit import (
    SLOTS,
    address_of,
    alternate,
    exceeds,
    lean_kernel,
    load,
    load_within,
    on_stack,
    store,
    vector_of,
    weights_of,
)
from ..kit.counting import CHUNK, count_cells
from ..kit.warming import warm
from .strides import FEWEST_CELLS, count_longer, unfold

#: The cells in a word.
LENGTH = 8

#: The vector passes may run this far past the last weight.
OVERRUN = 2 * SLOTS

_ROOM = CHUNK + OVERRUN


@lean_kernel
def count_weights(
    data: np.ndarray,
    width: int,
    edges: np.ndarray,
    joined: np.ndarray,
    longer: np.ndarray,
    spare: np.ndarray,
    history: np.ndarray,
    recent: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Count in table t the words of the cells of blocks of 2^t · ``width`` bytes.

    A block's cell is the number of ``edges[t]`` that its weight exceeds. ``spare[t]`` is the
    weight of a block that waits for its partner, or −1. ``joined`` is room for the pairs, and
    ``longer`` is the ``longer_table`` of the smallest blocks.
    """
    weights, cells = on_stack(_ROOM, np.uint8), on_stack(CHUNK, np.uint8)
    size, wide = len(data) // width, on_stack(CHUNK, np.uint16)
    for t in range(len(edges)):
        done, strides, is_last = 0, size >= FEWEST_CELLS, t + 1 == len(edges)
        warm(recent[t], size)
        if strides:
            longer[:] = 0
        for start in range(0, size, CHUNK):
            count = min(size - start, CHUNK)
            if t:
                pairs, stride = joined[start:], 2
                _to_cells(pairs, count, edges[t], cells)
                done += 0 if is_last else _join_pairs(pairs, count, spare[t:], joined[done:])
            else:
                _weigh(data[start * width : (start + count) * width], width, weights)
                _to_cells(weights, count, edges[t], cells)
                done += 0 if is_last else _join_pairs(weights, count, spare[t:], joined[done:])
                stride = width
            ahead = (address_of(joined) if t else address_of(data)) + (start + CHUNK) * stride
            if strides and count == CHUNK and history[t, 1] >= LENGTH:
                count_longer(cells, history[t], longer, counts[t], ahead, stride)
            else:
                for i in range(0, count, SLOTS):
                    store(wide, i, load_within(cells, i))
                count_cells(wide, count, 2, history[t], recent[t], counts[t], ahead, stride)
        if strides:
            unfold(longer, recent[t], counts[t])
        size = done


@lean_kernel
def _weigh(data: np.ndarray, width: int, weights: np.ndarray) -> None:
    """The width is chosen here, so that one compiled pass serves them all."""
    if width == 1:
        _weigh_words(data, weights)
    elif width == 2:
        _weigh_words(data.view(np.uint16), weights)
    elif width == 4:
        _weigh_words(data.view(np.uint32), weights)
    else:
        _weigh_words(data.view(np.uint64), weights)


@lean_kernel
def _weigh_words(words: np.ndarray, weights: np.ndarray) -> None:
    for i in range(0, len(words), SLOTS):
        store(weights, i, weights_of(load(words, i)))


@lean_kernel
def _to_cells(weights: np.ndarray, count: int, edges: np.ndarray, cells: np.ndarray) -> None:
    low, middle, high = edges[0], edges[1], edges[2]
    for i in range(0, count, SLOTS):
        weight = load_within(weights, i)
        store(cells, i, exceeds(weight, low) + exceeds(weight, middle) + exceeds(weight, high))


@lean_kernel
def _join_pairs(weights: np.ndarray, count: int, spare: np.ndarray, joined: np.ndarray) -> int:
    """Put the sums of pairs of at least one weight in ``joined``, and say how many.

    It may work in place. Only 65,536 ones weigh more than 16 bits hold, and are taken as one less.
    """
    used, last = int(spare[0] >= 0), np.int64(weights[count - 1])
    if used:
        joined[0] = min(spare[0] + np.int64(weights[0]), 0xFFFF)
    pairs = (count - used) >> 1
    for i in range(0, pairs, SLOTS):
        first = load_within(weights, used + 2 * i)
        second = load_within(weights, used + 2 * i + SLOTS)
        left = vector_of(alternate(first, second, 0), np.uint16)
        right = vector_of(alternate(first, second, 1), np.uint16)
        store(joined, used + i, left + right - ((left & right) >> 15))
    spare[0] = last if (count - used) & 1 else -1
    return used + pairs
