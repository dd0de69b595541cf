"""Settings for a process that is ours alone. The Python API leaves its host's as they are."""

import ctypes
import gc
import os
import sys

from ..sizes import MIB

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_LARGE = 9 * MIB  # above anything that is allocated for each block


def tune_process() -> None:
    # Our threads are our own; a BLAS pool would only slow the start and compete with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    # Left alone, glibc keeps up to 64 MiB of freed samples for each thread.
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, _LARGE)
        mallopt(_M_TRIM_THRESHOLD, 2 * _LARGE)


def hasten_exit() -> None:
    """Spare the interpreter a last search for garbage among numba's many objects."""
    gc.freeze()
