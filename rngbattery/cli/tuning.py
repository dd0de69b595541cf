"""Settings for a process that is ours alone. The Python API leaves its host's as they are."""

import ctypes
import gc
import os
import sys

from ..native.processes import COMPILERS
from ..sizes import MIB

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_MMAP_MAX, _M_ARENA_MAX = -1, -3, -4, -8
_USUAL_MMAP_MAX, _MADV_HUGEPAGE, _HUGE_PAGE = 65536, 14, 2 * MIB

_LARGE = 9 * MIB  # above anything that is allocated for each block
_HEAP = 256 * MIB

#: Each takes 250 MiB, and compiles once more what kernels share.
_MOST_COMPILERS = 4


def tune_process() -> None:
    # Our threads are our own; a BLAS pool would only slow the start and compete with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    COMPILERS.allow(_MOST_COMPILERS)
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "gnu_get_libc_version"):
        _tune_heap(libc)


def _tune_heap(libc: ctypes.CDLL) -> None:
    libc.mallopt(_M_ARENA_MAX, 1)
    libc.mallopt(_M_MMAP_THRESHOLD, _LARGE)
    libc.mallopt(_M_TRIM_THRESHOLD, 2 * _HEAP)


def hasten_exit() -> None:
    """Spare the interpreter a last search for garbage among numba's many objects."""
    gc.freeze()
