"""How much a battery spends: effort 0 is ``quick``, 1 ``default`` and 2 ``deep``.

A family's core views see every byte. Below the deepest effort its other views see the start of
the stream and then a share of it, and their tests report the bytes that they saw. A view with a
``start`` spares the short runs of the default battery: it sees only so much at first, little more
up to 256 MiB, and then a share that makes up for the rest by 2 GiB.
"""

import threading
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext

from ...sizes import GIB, MIB
from ..base import Accumulator, Unit

_MOST_SHARED, _TURN = 16 * MIB, threading.Lock()
_SHORT_RUN, _CAUGHT_UP = 256 * MIB, 2 * GIB
_RESTS_BELOW = 64 * MIB

#: The ``start`` of most views.
SHORT_START = 32 * MIB


def turn(memory: float, effort: int) -> AbstractContextManager[object]:
    """Below the deepest effort, tests that need much memory take turns.

    So the peak grows neither with the threads nor much with the samples.
    """
    return _TURN if effort < 2 and memory > _MOST_SHARED else nullcontext()


def major(units: Sequence[Accumulator], effort: int, start: int = 0) -> list[Unit]:
    """Views that every battery has."""
    whole, one_in = (256 * MIB, 16) if effort else (32 * MIB, 128)
    return _thinned(units, effort, whole, one_in, start)


def minor(
    units: Sequence[Accumulator],
    effort: int,
    whole: int = 256 * MIB,
    one_in: int = 128,
    start: int = 0,
) -> list[Unit]:
    """Views that the quick battery does without."""
    return _thinned(units, effort, whole, one_in, start) if effort else []


def resting(units: Sequence[Accumulator], effort: int) -> Sequence[Accumulator]:
    """Views that cost more to judge than to count in a short run, and seldom fail first."""
    for unit in units if effort < 2 else ():
        unit.rests_below = _RESTS_BELOW
    return units


def _thinned(
    units: Sequence[Accumulator], effort: int, whole: int, one_in: int, start: int
) -> list[Unit]:
    for unit in units if effort < 2 else ():
        unit.whole, unit.one_in = whole, one_in
        if start and effort:
            pace = (_CAUGHT_UP - _SHORT_RUN) // (whole - start)
            unit.whole, unit.tapers = start, ((_SHORT_RUN, 2 * pace), (_CAUGHT_UP, pace))
    return [*units]
