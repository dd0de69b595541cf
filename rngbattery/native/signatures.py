"""Telling apart the kinds of argument that a kernel is compiled for, as numba would."""

from collections.abc import Hashable
from typing import Any, Literal, NamedTuple

import numpy as np

_ROWS, _COLUMNS, _WRITABLE = 0x1, 0x2, 0x400  # numpy's flags
_TELLING = _ROWS | _COLUMNS | _WRITABLE
_PLAIN = (bool, int, float, complex, type(None), np.bool_, np.number)


class ArrayKind(NamedTuple):
    dtype: np.dtype
    dimensions: int
    order: Literal["C", "F", "A"]
    is_writable: bool


def kind_of(value: Any) -> Hashable:
    """Arguments of equal kinds can go to the same code. This runs on every call of a kernel."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.num & _TELLING
    kind: Any = type(value)
    if kind is int and value >= 1 << 63:
        return np.uint64
    return tuple(map(kind_of, value)) if kind is tuple else kind


def signature_of(value: Any) -> Hashable:
    """The kind of an argument, in a form that pickles and prints the same in every process."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        order: Any = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return ArrayKind(value.dtype, value.ndim, order, flags.writeable)
    if type(value) is tuple:
        return tuple(map(signature_of, value))
    if not isinstance(value, _PLAIN):
        raise TypeError(f"a kernel takes arrays, numbers and tuples, not {type(value).__name__}")
    kind: Any = kind_of(value)
    return None if value is None else np.dtype(kind)
