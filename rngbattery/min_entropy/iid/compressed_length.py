"""The compression statistic (section 5.1.11): the length of the samples, as text, under bzip2.

It takes nearly all the time of the permutation test, and most of that goes on sorting the text's
rotations. The text is made of a few hundred words, so it is enough to sort the rotations that start
at a word: any other is the end of a word and then one of those. They are sorted by their first few
words or, where that leaves many ties, as when the entropy is low, by induced sorting.
"""

import bz2
import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...native.jit import kernel, lean_kernel, rarely
from ..suffixes import suffix_order
from ..text import byte_counts
from .bzip2_coding import coded_bits

_LEVEL = 5  # as in NIST's program; the standard leaves it open
_BLOCK = 100_000 * _LEVEL - 19  # the characters at which bzip2 ends a block

#: A file's opening and closing marks and checksum; and a block's, with its map of characters.
_FILE_BITS, _BLOCK_BITS = 32 + 48 + 32, 48 + 32 + 1 + 24 + 3 * 16 + 3 + 15

_WORDS = [f"{value} " for value in range(256)]
_LENGTHS = np.array([len(word) for word in _WORDS])
_USUAL_WORD, _LONGEST_WORD = 4, 8  # the longest is where the two ends of a block meet
_PLACE_BITS = 18  # a block has fewer words than this can number
_KEY_BITS = 63 - _PLACE_BITS
_MOST_TIES = 4  # for each rotation, on average; with more, induced sorting is the quicker
_MOST_STEPS = 32  # likewise, of words compared in breaking ties


def compressed_length(samples: np.ndarray) -> int:
    """In bytes, of the samples in decimal with spaces between."""
    bits = _FILE_BITS
    for inner, seam in _blocks(samples):
        if seam is None:
            return _by_the_library(samples)
        bits += _BLOCK_BITS + coded_bits(*_last_column(inner, seam))
    return -(-bits // 8)


def _by_the_library(samples: np.ndarray) -> int:
    text = np.array(_WORDS, "S4")[samples].tobytes().replace(b"\0", b"")
    return len(bz2.compress(text[:-1], _LEVEL))


def _blocks(samples: np.ndarray) -> Iterator[tuple[np.ndarray, str | None]]:
    """Each block's whole words, and the word that its end and its start make in a circle.

    A block that is a part of one word has no such seam.
    """
    first, skipped = 0, 0
    while True:
        last, kept = _walk(samples, first, _BLOCK + skipped, _LENGTHS)
        word = _WORDS[samples[last]]
        while 0 < kept < len(word) and word[kept] == word[kept - 1]:  # a run is never cut
            kept += 1
        at_end = last == len(samples) - 1 and kept >= len(word) - 1
        seam = (word[:-1] if at_end else word[:kept]) + _WORDS[samples[first]][skipped:]
        yield samples[first + 1 : last], seam if first < last else None
        if at_end:
            return
        first, skipped = last, kept


@lean_kernel
def _walk(samples: np.ndarray, word: int, characters: int, lengths: np.ndarray) -> tuple[int, int]:
    """The word that is so many characters on from this one, or the last; and how far into it."""
    while word + 1 < len(samples) and characters >= lengths[samples[word]]:
        characters -= lengths[samples[word]]
        word += 1
    return word, characters


@dataclass(frozen=True)
class _Vocabulary:
    """The words of a block in their sorted order. ``ranks`` has each value's, and last the seam's.

    For each character of each word, ``endings`` has the rank of the word's rest from there among
    all such, and ``before`` the character before it. Rows are filled up with a spare rank.
    """

    ranks: np.ndarray
    endings: np.ndarray
    before: np.ndarray
    characters: int


@functools.lru_cache(maxsize=8)
def _endings_of(values: bytes) -> frozenset[str]:
    return frozenset(_WORDS[value][i:] for value in values for i in range(_LENGTHS[value]))


def _vocabulary(values: bytes, seam: str) -> _Vocabulary:
    words = sorted({seam, *(_WORDS[value] for value in values)})
    rank_of = {word: rank for rank, word in enumerate(words)}
    endings = sorted(_endings_of(values) | {seam[i:] for i in range(len(seam))})
    ending_rank = {ending: rank for rank, ending in enumerate(endings)}
    characters = bytes(sorted(set("".join(words).encode())))
    numbering = bytes.maketrans(characters, bytes(range(len(characters))))
    before = "".join(f" {word:{_LONGEST_WORD - 1}}" for word in words).encode().translate(numbering)
    rows = np.full((len(words), _LONGEST_WORD), len(endings), np.uint32)
    filled = np.arange(_LONGEST_WORD) < np.array([len(word) for word in words])[:, None]
    rows[filled] = [ending_rank[word[i:]] for word in words for i in range(len(word))]
    return _Vocabulary(
        np.array([rank_of.get(word, 0) for word in (*_WORDS, seam)], np.uint16),
        rows,
        np.frombuffer(before, np.uint8).reshape(rows.shape),
        len(characters),
    )


def _last_column(inner: np.ndarray, seam: str) -> tuple[np.ndarray, int]:
    """The character before each of the sorted rotations, and how many distinct ones there are."""
    counts = byte_counts(inner)
    vocabulary = _vocabulary(bytes(np.flatnonzero(counts).tolist()), seam)
    circle = _circle(inner, vocabulary.ranks)
    match = float(((counts / len(circle)) ** 2).sum())
    keys = _sorted_rotations(circle, max(len(vocabulary.endings), 2), match)
    column = _spread(circle, keys, vocabulary.endings, vocabulary.before)
    return column, vocabulary.characters


@kernel
def _circle(inner: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    circle = np.empty(len(inner) + 1, np.uint16)
    for i in range(len(inner)):
        circle[i] = ranks[inner[i]]
    circle[len(inner)] = ranks[256]
    return circle


def _sorted_rotations(circle: np.ndarray, radix: int, match: float) -> np.ndarray:
    """Keys whose low bits are the rotations' places. Two words are equal with chance ``match``."""
    depth = int(_KEY_BITS / math.log2(radix))
    if len(circle) * match**depth < _MOST_TIES:
        keys = np.empty(len(circle), np.int64)
        _make_keys(circle, radix, depth, keys)
        keys.sort()
        if _break_ties(circle, keys):
            return keys
    start = _least_rotation(circle)  # read from there, rotations sort as suffixes do
    places = np.roll(np.arange(len(circle), dtype=np.int64), -start)
    return places[suffix_order(np.roll(circle, -start), radix)]


@lean_kernel
def _least_rotation(circle: np.ndarray) -> int:
    """Two starts are compared. The loser is ruled out, and so is each start in the equal part."""
    n, best, rival, equal = len(circle), 0, 1, 0
    while rival < n and equal < n:
        one, other = circle[best + equal - n], circle[rival + equal - n]
        if one == other:
            equal += 1
        elif one < other:
            rival, equal = rival + equal + 1, 0
        else:
            best = max(best + equal + 1, rival)
            rival, equal = best + 1, 0
    return best


@lean_kernel
def _make_keys(circle: np.ndarray, radix: int, depth: int, keys: np.ndarray) -> None:
    """A rotation's key is its first ``depth`` words as one number, and then its place."""
    n, key, leaving = len(circle), 0, 1
    for i in range(depth):
        key, leaving = key * radix + circle[i % n], leaving * radix
    for i in range(n):
        keys[i] = key << _PLACE_BITS | i
        entering = circle[i + depth if i + depth < n else (i + depth) % n]
        key = key * radix + (entering - circle[i] * leaving)


@lean_kernel
def _break_ties(circle: np.ndarray, keys: np.ndarray) -> bool:
    """Finish the sort by insertion, unless that would take longer than induced sorting."""
    n, mask = len(circle), (1 << _PLACE_BITS) - 1
    patience = _MOST_STEPS * n
    for i in range(1, n):
        key, place = keys[i], i
        while place and keys[place - 1] >> _PLACE_BITS == key >> _PLACE_BITS:
            one, other = keys[place - 1] & mask, key & mask
            while circle[one] == circle[other]:
                one, other = one + 1 if one + 1 < n else 0, other + 1 if other + 1 < n else 0
                patience -= 1
                if patience < 0:
                    return False
            if circle[one] < circle[other]:
                break
            keys[place], keys[place - 1] = keys[place - 1], key
            place -= 1
    return True


@kernel
def _spread(
    circle: np.ndarray, keys: np.ndarray, endings: np.ndarray, before: np.ndarray
) -> np.ndarray:
    """A counting sort of the rotations by their first word's ending, stable in what follows."""
    spare, uses = 0, np.zeros(len(endings), np.int64)
    for word in circle:
        uses[word] += 1
    for word in range(len(endings)):
        spare = max(spare, endings[word, _LONGEST_WORD - 1])
    free = np.zeros(spare + 2, np.uint32)
    for word in range(len(endings)):
        for i in range(_LONGEST_WORD):
            free[endings[word, i] + 1] += uses[word]
    for ending in range(spare):
        free[ending + 1] += free[ending]
    length = free[spare]
    column = np.empty(length + 2 * len(circle) + _LONGEST_WORD, np.uint8)
    for i in range(len(keys)):  # a pass of its own, so that these misses overlap
        keys[i] = circle[(keys[i] & (1 << _PLACE_BITS) - 1) - 1]
    for key in keys:
        word = np.uint64(key)
        for i in range(_USUAL_WORD):
            _place(column, free, endings[word, i], before[word, i])
        if rarely(endings[word, _USUAL_WORD] != spare):
            for i in range(_USUAL_WORD, _LONGEST_WORD):
                _place(column, free, endings[word, i], before[word, i])
    return column[:length]


@lean_kernel
def _place(column: np.ndarray, free: np.ndarray, ending: np.uint32, character: np.uint8) -> None:
    place = free[ending]
    column[place], free[ending] = character, place + 1
