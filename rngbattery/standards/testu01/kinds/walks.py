"""Random walks, with one step up or down for each bit."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....native.jit import SLOTS, exceeds, lean_kernel, load_within, on_stack, store, vector_of
from ...kit.laws import binomial
from ..base import WORD, Counted, Outcome
from ..classes import Classes, side_by_side
from .bits import words_for

_QUANTITIES = (
    "number of steps up",
    "greatest height",
    "number of steps above the start",
    "number of returns to the start",
    "number of changes of sign",
)
_STATISTICS = len(_QUANTITIES)
_ROOM = _STATISTICS * SLOTS

#: Heights are held in 16 bits without a sign, from this level.
_START = 1 << 15
_HALF = WORD // 2


@dataclass(frozen=True)
class RandomWalk1(Counted):
    """Counts n walks of L steps by their steps up (H), greatest height (M), time above the start
    (J), returns to it (R) and changes of sign (C). The laws are exact (Feller, chapter III).
    """

    s: int
    L: int

    parts = ("H", "M", "J", "R", "C")
    pace = 3

    @property
    def width(self) -> int:
        return words_for(self.L, self.s)

    @property
    def cells(self) -> int:
        return _STATISTICS * (self.L + 1)

    @cached_property
    def _classes(self) -> list[Classes]:
        steps, half = self.L, self.L // 2
        ups, at_start = binomial(steps), np.cumprod([1, *(1 - 0.5 / np.arange(1, half + 1))])
        above = np.zeros(steps + 1)
        above[::2] = at_start * at_start[::-1]
        returns = np.arange(half)
        laws = (
            ups,
            np.repeat(ups[half:], 2)[1:],
            above,
            np.cumprod([at_start[-1], *((steps - 2 * returns) / (steps - returns))]),
            2 * binomial(steps - 1)[half:],
        )
        walks = f"walks of {steps:,} steps"
        return [Classes(what, walks, self.n, p) for what, p in zip(_QUANTITIES, laws, strict=True)]

    def observe(self, words: np.ndarray) -> np.ndarray:
        out = np.empty((len(words) // self.width, _STATISTICS), np.uint32)
        _walk(words, self.s, self.L, out)
        return out.ravel()

    def judge(self, samples: Sequence[np.ndarray]) -> Outcome:
        counts = np.reshape(samples, (len(samples), _STATISTICS, -1))
        return side_by_side([c.judge(list(counts[:, i])) for i, c in enumerate(self._classes)])


@lean_kernel
def _walk(words: np.ndarray, s: int, steps: int, out: np.ndarray) -> None:
    """One walk in each slot. The value v of statistic i is written as i (steps + 1) + v."""
    width = -(-steps // s)
    column, results = on_stack(SLOTS, np.uint32), on_stack(_ROOM, np.uint16)
    for start in range(0, len(out), SLOTS):
        walks = min(SLOTS, len(out) - start)
        height = top = vector_of(_START, np.uint16)
        above = away = changes = vector_of(0, np.uint16)
        side = bits = above
        for j in range(width):
            for slot in range(walks):
                column[slot] = words[np.uint64((start + slot) * width + j)]
            if not j:
                side = vector_of(load_within(column, 0) >> WORD - 1, np.uint16)
            for i in range(min(s, steps - j * s)):
                if not i % _HALF:
                    bits = vector_of(load_within(column, 0) >> _HALF - i, np.uint16)
                height = height + (bits >> _HALF - 2 & 2) - 1
                bits = bits + bits
                top = top + exceeds(height, top)
                if (j * s + i) % 2:  # after an even number of steps it may be at the start
                    away = away + exceeds(height ^ _START, 0)
                else:  # and after an odd number it is on one side
                    now = height >> _HALF - 1
                    above, changes, side = above + now, changes + (now ^ side), now
        store(results, 0, height + (steps - _START) >> 1)
        store(results, SLOTS, top - _START)
        store(results, 2 * SLOTS, above + above)
        store(results, 3 * SLOTS, vector_of(steps // 2, np.uint16) - away)
        store(results, 4 * SLOTS, changes)
        for slot in range(walks):
            for i in range(_STATISTICS):
                out[np.uint64(start + slot), i] = results[i * SLOTS + slot] + i * (steps + 1)
