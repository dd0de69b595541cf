"""Finding every place of one byte value, 64 bytes at a time."""

import numpy as np

from ..jit import find_byte, lean_kernel, on_stack, popcount, rarely, trailing_zeros

_LINES = 512


def places_of(data: np.ndarray, byte: int) -> np.ndarray:
    """The indices at which ``data`` holds ``byte``."""
    places = np.empty(len(data) // 128 + 128, np.uint32)
    count = _find(data, np.uint8(byte), places)
    return places[:count] if count >= 0 else np.flatnonzero(data == byte).astype(np.uint32)


@lean_kernel
def _find(data: np.ndarray, byte: np.uint8, places: np.ndarray) -> int:
    """Returns how many there are, or −1 if there is no room for them.

    To spare mispredictions, a line is listed whether or not it has the byte, and two places are
    written whether or not they exist; only the counts depend on the data.
    """
    masks, starts = on_stack(_LINES, np.uint64), on_stack(_LINES, np.uint32)
    count, one, whole = np.uint64(0), np.uint64(1), len(data) & -64
    for first in range(0, whole, 64 * _LINES):
        lines = np.uint64(0)
        for start in range(first, min(first + 64 * _LINES, whole), 64):
            found = find_byte(data, start, byte)
            masks[lines], starts[lines] = found, start
            lines += np.uint64(found != 0)
        for line in range(lines):
            if rarely(count + np.uint64(128) > np.uint64(len(places))):
                return -1
            found, origin = masks[line], np.uint64(starts[line])
            end = count + popcount(found)
            places[count] = origin + trailing_zeros(found)
            found &= found - one
            places[count + one] = origin + trailing_zeros(found)
            found &= found - one
            while found:
                places[end - popcount(found)] = origin + trailing_zeros(found)
                found &= found - one
            count = end
    for at in range(whole, len(data)):
        places[count] = at
        count += np.uint64(data[at] == byte)
    return int(np.int64(count))
