"""The two χ² tests and the test of the longest repeat (sections 5.2.1 to 5.2.5)."""

import math

import numpy as np

from ...results.entropy import IidTest
from ...standards.kit.laws import pearson
from ...theory.tails import LN10, log10_chi2_upper
from ..suffixes import repeats_in
from ..text import Text

_LOG10_LEVEL = -3
_LEAST_EXPECTED = 5
_LONGEST_TUPLE = 11
_PARTS = 10

#: Below this natural logarithm, the expected number of matches is the chance of any.
_LOG_RARE = -30


def independence(text: Text) -> IidTest:
    """Pairs of samples, or tuples of bits, that do not overlap."""
    if text.size == 2:
        return _independence_of_bits(text)
    count = len(text) // 2
    pairs = text.symbols[: 2 * count : 2].astype(np.uint16) * text.size + text.symbols[1::2]
    p = _proportions(text)
    bins, expected = _bins(np.outer(p, p).ravel() * count)
    observed = np.bincount(bins[pairs], minlength=len(expected))
    return _chi_square("independence", observed, expected, len(expected) - text.size)


def _independence_of_bits(text: Text) -> IidTest:
    n, (zero, one) = len(text), text.counts / len(text)
    fitting = (
        m for m in range(_LONGEST_TUPLE, 1, -1) if min(zero, one) ** m * (n // m) >= _LEAST_EXPECTED
    )
    if not (length := next(fitting, 0)):  # so rare a value fails, says the standard
        return IidTest(id="independence", verdict="fail")
    tuples = text.symbols[: n - n % length].reshape(-1, length) @ (1 << np.arange(length))
    ones = np.bitwise_count(np.arange(1 << length))
    expected = len(tuples) * one**ones * zero ** (length - ones)
    observed = np.bincount(tuples, minlength=len(expected))
    return _chi_square("independence", observed, expected, len(expected) - 2)


def goodness_of_fit(text: Text) -> IidTest:
    """Has each tenth of the samples the same distribution?"""
    length = len(text) // _PARTS
    bins, expected = np.arange(2), text.counts * length / len(text)
    if text.size > 2:
        bins, expected = _bins(_proportions(text) * length)
    parts = text.symbols[: _PARTS * length].reshape(_PARTS, length)
    observed = np.array([np.bincount(bins[part], minlength=len(expected)) for part in parts])
    return _chi_square("goodness_of_fit", observed, expected, (_PARTS - 1) * (len(expected) - 1))


def _proportions(text: Text) -> np.ndarray:
    """Added up sample by sample, as in NIST's program.

    The standard leaves the order of equally likely cells open, and there rounding settles it.
    """
    return np.cumsum(np.full(text.counts.max(), 1 / len(text)))[text.counts - 1]


def _bins(expected: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's bin, and what each expects. The rarest cells are joined until they expect 5."""
    order = np.argsort(expected, kind="stable")
    numbers, full, filling = [], 0, 0.0
    for cell in expected[order].tolist():
        numbers.append(full)
        filling += cell
        if filling >= _LEAST_EXPECTED:
            full, filling = full + 1, 0.0
    bins = np.empty(len(order), np.intp)
    bins[order] = np.minimum(numbers, max(full - 1, 0))
    return bins, np.bincount(bins, expected)


def _chi_square(id: str, observed: np.ndarray, expected: np.ndarray, df: int) -> IidTest:
    if df < 1:
        return IidTest(id=id, verdict="not run")
    x = pearson(observed, expected)
    return _judged(id, x, log10_chi2_upper(x, df), df)


def longest_repeat(text: Text) -> IidTest:
    """The chance of so long a repeat, if each pair of places were a trial of its own."""
    length = repeats_in(text.symbols, text.size).longest
    log_match = length * math.log(((text.counts / len(text)) ** 2).sum())
    pairs = math.comb(len(text) - length + 1, 2)
    log_p = log_match + math.log(pairs)
    if log_p > _LOG_RARE:
        log_p = math.log(-math.expm1(pairs * math.log1p(-math.exp(log_match))))
    return _judged("longest_repeat", length, log_p / LN10)


def _judged(id: str, statistic: float, log10_p: float, df: int | None = None) -> IidTest:
    failed = log10_p < _LOG10_LEVEL
    return IidTest(
        id=id, verdict="fail" if failed else "pass", statistic=statistic, df=df, log10_p=log10_p
    )
