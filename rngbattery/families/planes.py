"""Bit planes, laid out so that one instruction handles 64 outputs and a lag is an offset.

The outputs are dealt into 64 rows of equal length. Bit r of ``planes[b, c]`` is bit b of the
output in row r and column c, and every row starts with the ``reach`` outputs before it.
"""

import numpy as np

from ..jit import kernel, lean_kernel, popcount

_CHUNK = 256  # columns at a time, so that all planes stay in the cache


@lean_kernel
def transpose(outputs: np.ndarray, start: int, step: int, planes: np.ndarray) -> None:
    """Fill the 64 ``planes`` from the rows of ``outputs`` that begin ``step`` apart."""
    columns = planes.shape[1]
    for row in range(64):
        first = np.uint64(start + row * step)
        for c in range(np.uint64(columns)):
            planes[row, c] = outputs[first + c]
    half, mask = 32, np.uint64(0xFFFFFFFF)
    while half:
        shift = np.uint64(half)
        for row in range(64):
            if not row & half:
                upper, lower = planes[row], planes[row + half]
                for c in range(np.uint64(columns)):
                    swap = ((upper[c] >> shift) ^ lower[c]) & mask
                    lower[c] ^= swap
                    upper[c] ^= swap << shift
        half >>= 1
        mask ^= mask << np.uint64(half)


@lean_kernel
def add_differences(planes: np.ndarray, first_lag: int, counts: np.ndarray) -> None:
    """Add to counts[l, j, i] how often bit i differs from bit j at lag ``first_lag`` + l."""
    lags, bits, padded = counts.shape
    reach = np.uint64(first_lag + lags - 1)
    columns = np.uint64(planes.shape[1]) - reach
    for i in range(0, padded, 4):
        a, b, c, d = planes[i], planes[i + 1], planes[i + 2], planes[i + 3]
        for j in range(bits):
            other = planes[j]
            for lag in range(lags):
                back = np.uint64(lags - 1 - lag)
                sa = sb = sc = sd = np.uint64(0)
                for t in range(columns):
                    word = other[back + t]
                    sa += popcount(a[reach + t] ^ word)
                    sb += popcount(b[reach + t] ^ word)
                    sc += popcount(c[reach + t] ^ word)
                    sd += popcount(d[reach + t] ^ word)
                counts[lag, j, i] += np.int64(sa)
                counts[lag, j, i + 1] += np.int64(sb)
                counts[lag, j, i + 2] += np.int64(sc)
                counts[lag, j, i + 3] += np.int64(sd)


def new_pair_counts(lags: int, bits: int) -> np.ndarray:
    """Room for ``count_pairs``, whose last axis is padded to a multiple of four."""
    return np.zeros((lags, bits, -(-bits // 4) * 4), np.int64)


def count_pairs(outputs: np.ndarray, first_lag: int, counts: np.ndarray) -> int:
    """Count the differences of all pairs of bits, for every output that has its lags.

    Returns how many outputs that was.
    """
    lags, bits, _ = counts.shape
    reach = first_lag + lags - 1
    step, left = divmod(max(len(outputs) - reach, 0), 64)
    _count_rows(outputs, step, first_lag, counts)
    if left:
        last = outputs[-left - reach :, None]
        digits = ((last >> np.arange(bits, dtype=outputs.dtype)) & 1).astype(float)
        for lag in range(lags):
            now, then = digits[reach:], digits[lags - 1 - lag :][:left]
            differ = then.sum(0)[:, None] + now.sum(0) - 2 * (then.T @ now)
            counts[lag, :, :bits] += differ.astype(np.int64)
    return 64 * step + left


@kernel
def _count_rows(outputs: np.ndarray, step: int, first_lag: int, counts: np.ndarray) -> None:
    reach = first_lag + len(counts) - 1
    for start in range(0, step, _CHUNK):
        planes = np.empty((64, reach + min(_CHUNK, step - start)), np.uint64)
        transpose(outputs, start, step, planes)
        add_differences(planes, first_lag, counts)
