"""Whether a table of words, and the list of its components, fit this machine."""

import contextlib
import os
from pathlib import Path

from ..errors import InputError
from ..sizes import GIB, format_size

#: Peak memory for each word of the table, and for each component that is listed.
_WORD_BYTES, _LISTED_BYTES = 128, 3000


def check_memory(m: int, k: int, top: int | None) -> None:
    """Refuse words of k out of m cells, with ``top`` components listed, if they take over half."""
    allowed = _memory() // 2
    if k > 64 or m**k * _WORD_BYTES > allowed or m**k >= 2**31:
        raise InputError(
            f"a table of {m}^{k} words is too large for this machine's memory, "
            f"which can hold {allowed // _WORD_BYTES:,}; use smaller cells or a smaller k"
        )
    listed = min(m**k - m ** (k - 1), top or m**k)
    if (needed := listed * _LISTED_BYTES) > allowed:
        raise InputError(
            f"listing {listed:,} components would take {format_size(needed)} of memory; "
            "list the largest with --top 1000"
        )


def _memory() -> int:
    """The bytes of memory that this machine has, or its container if that has less."""
    try:
        total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        total = 8 * GIB
    with contextlib.suppress(OSError, ValueError):
        total = min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return total
