"""How many bits bzip2 spends on a block that is already sorted, found without writing any.

bzip2 moves each character to the front of a list and notes where it was, writes runs of zeros as
binary numbers, and gives every 50 symbols the best of up to six Huffman codes, which it refines
four times. The length depends on how it breaks ties, so its choices are followed exactly.
Characters are numbered from 0, and there are at most 11: the space and the digits.
"""

import numpy as np

from ...native.jit import kernel, lean_kernel, trailing_zeros

_GROUP, _PASSES, _LONGEST_CODE = 50, 4, 17
_SYMBOLS = 16  # room for the two digits of a run, ten places and the end mark
_TABLE_FROM = (200, 600, 1200, 2400)  # symbols from which there is a third table, and so on
_OUTSIDE_COST = 15
_COST_BITS = 10  # a group's cost under each table is a field of one word
_CHOICE_BITS = 3  # the number of a table, below its cost so that the first of equals is least
_CHOICE = (1 << _CHOICE_BITS) - 1
_FIRST_LENGTH_BITS = 5

_IN_ORDER, _ONES = np.uint64(0xFEDCBA9876543210), np.uint64(0x1111111111111111)


def coded_bits(column: np.ndarray, characters: int) -> int:
    """The bits of the selectors, tables and symbols, for the last column of the sorted block."""
    groups = np.zeros((len(column) // _GROUP + 2, _SYMBOLS), np.uint8)
    count = _count_symbols(column, characters, groups)
    groups, alphabet = groups[: -(-count // _GROUP)], characters + 2
    tables = 2 + sum(count >= least for least in _TABLE_FROM)
    choices = np.zeros(len(groups), np.uint8)
    lengths = np.zeros((tables, alphabet), np.int64)
    _share_out(_choose(groups, lengths, choices)[0].tolist(), lengths)
    for _ in range(_PASSES):
        uses = _choose(groups, lengths, choices)
        _fit_codes(uses, lengths)
    # A table is its first length, then for each symbol two bits a step up or down, and a stop bit.
    table_bits = tables * (_FIRST_LENGTH_BITS + alphabet) + 2 * np.abs(np.diff(lengths)).sum()
    return int(_selector_bits(choices) + table_bits + (uses[:, :alphabet] * lengths).sum())


def _share_out(counts: list[int], lengths: np.ndarray) -> None:
    """The first tables: each is free on its own stretch of the alphabet, of about equal use."""
    tables, alphabet = lengths.shape
    lengths[:] = _OUTSIDE_COST
    start, left = 0, sum(counts)
    for done in range(tables):
        end, wanted = start, left // (tables - done)
        while end < alphabet and sum(counts[start:end]) < wanted:
            end += 1
        if end > start + 1 and done % 2 and done < tables - 1:
            end -= 1
        lengths[tables - 1 - done, start:end] = 0
        start, left = end, left - sum(counts[start:end])


@lean_kernel
def _to_front(order: np.uint64, item: np.uint64) -> tuple[np.uint64, int]:
    """A list of nibbles with the item moved to its front, and where it was."""
    others = order ^ item * _ONES
    shift = trailing_zeros((others - _ONES) & ~others & _ONES << np.uint64(3)) - np.uint64(3)
    before = order & (np.uint64(1) << shift) - np.uint64(1)
    after = order & ~np.uint64(15) << shift
    return after | before << np.uint64(4) | item, int(np.int64(shift)) >> 2


@kernel
def _count_symbols(column: np.ndarray, characters: int, groups: np.ndarray) -> int:
    """Count each group's symbols, and return how many there are in all."""
    starts, start_count = np.empty(len(column) + 1, np.int32), 0
    last = np.uint8(0)
    for i in range(len(column)):
        starts[np.uint64(start_count)] = i
        start_count += column[i] != last
        last = column[i]
    starts[start_count] = len(column)
    symbols = np.empty(len(column) + 2, np.uint8)
    order, count, previous = _IN_ORDER, 0, -1
    for i in range(start_count + 1):
        start = starts[i]
        run, previous = start - previous, start  # one more than the zeros
        while run > 3:
            symbols[np.uint64(count)] = run & 1
            count, run = count + 1, run >> 1
        symbols[np.uint64(count)] = run & 1
        count += run >> 1
        place = characters
        if i < start_count:
            order, place = _to_front(order, np.uint64(column[np.uint64(start)]))
        symbols[np.uint64(count)] = place + 1
        count += 1
    for group in range(len(groups)):
        for i in range(group * _GROUP, min(count, (group + 1) * _GROUP)):
            groups[np.uint64(group), symbols[np.uint64(i)]] += 1
    return count


@kernel
def _choose(groups: np.ndarray, lengths: np.ndarray, choices: np.ndarray) -> np.ndarray:
    """Give each group its cheapest table, and count how often each table codes each symbol."""
    fields, uses = np.zeros(_SYMBOLS, np.int64), np.zeros((len(lengths), _SYMBOLS), np.int32)
    for table in range(len(lengths)):
        for symbol in range(lengths.shape[1]):
            fields[symbol] |= lengths[table, symbol] << _COST_BITS * table
    for group in range(len(groups)):
        costs, cheapest = 0, 1 << 20
        for symbol in range(_SYMBOLS):
            costs += fields[symbol] * groups[group, symbol]
        for table in range(len(lengths)):
            cheapest = min(cheapest, (costs & (1 << _COST_BITS) - 1) << _CHOICE_BITS | table)
            costs >>= _COST_BITS
        choices[group] = cheapest & _CHOICE
        for symbol in range(_SYMBOLS):
            uses[cheapest & _CHOICE, symbol] += groups[group, symbol]
    return uses


@lean_kernel
def _selector_bits(choices: np.ndarray) -> int:
    order, bits = _IN_ORDER, 0
    for choice in choices:
        order, place = _to_front(order, np.uint64(choice))
        bits += place + 1
    return bits


@kernel
def _fit_codes(uses: np.ndarray, lengths: np.ndarray) -> None:
    """Huffman's codes. While one is too long, the counts are halved."""
    alphabet = lengths.shape[1]
    weights = np.empty(2 * alphabet, np.int64)  # count << 8 | height
    parents, heap = np.empty(2 * alphabet, np.int64), np.empty(alphabet + 1, np.int64)
    for table in range(len(lengths)):
        for symbol in range(alphabet):
            weights[symbol] = max(uses[table, symbol], 1) << 8
        while True:
            root = _grow_tree(weights, parents, heap)
            if weights[root] & 255 <= _LONGEST_CODE:
                break
            for symbol in range(alphabet):
                weights[symbol] = 1 + (weights[symbol] >> 9) << 8
        for symbol in range(alphabet):
            node, lengths[table, symbol] = symbol, 0
            while node != root:
                node = parents[node]
                lengths[table, symbol] += 1


@lean_kernel
def _grow_tree(weights: np.ndarray, parents: np.ndarray, heap: np.ndarray) -> int:
    """Join the two lightest nodes until one is left, and return it. The heap starts at 1."""
    leaves = len(heap) - 1
    for leaf in range(leaves):
        _push(heap, leaf + 1, leaf, weights)
    for joined in range(leaves - 1):
        size, node = leaves - joined, leaves + joined
        one, other = _pop(heap, size, weights), _pop(heap, size - 1, weights)
        parents[one] = parents[other] = node
        height = 1 + max(weights[one] & 255, weights[other] & 255)
        weights[node] = (weights[one] >> 8) + (weights[other] >> 8) << 8 | height
        _push(heap, size - 1, node, weights)
    return heap[1]


@lean_kernel
def _push(heap: np.ndarray, place: int, node: int, weights: np.ndarray) -> None:
    while place > 1 and weights[node] < weights[heap[place // 2]]:
        heap[place] = heap[place // 2]
        place //= 2
    heap[place] = node


@lean_kernel
def _pop(heap: np.ndarray, size: int, weights: np.ndarray) -> int:
    lightest, node, place = heap[1], heap[size], 1
    while 2 * place < size:
        child = 2 * place
        child += child + 1 < size and weights[heap[child + 1]] < weights[heap[child]]
        if weights[node] < weights[heap[child]]:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = node
    return lightest
