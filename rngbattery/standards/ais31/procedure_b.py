"""Procedure B of 2011, for the raw bits of a noise source: tests T6 to T8."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...families.base import Finding
from ...native.jit import kernel
from ...theory.tails import (
    LN10,
    log10_binomial_two_sided,
    log10_binomial_upper,
    log10_bonferroni,
    log10_normal_two_sided,
)
from ..kit.short_blocks.tally import Outcome
from .steps import Cursor, Step, Test, one_check

_COUNT = 100_000
_MOST_BIAS, _MOST_DIFFERENCE, _MOST_CHI_SQUARE = 0.025, 0.02, 15.13

#: Among this many fair tuples, a start has under half its share with a chance below 1e-90.
_TELLING_TUPLES = 10_000

_PRIMING_BYTES, _TESTED_BYTES, _LEAST_ENTROPY = 2560, 256_000, 7.976

#: The standard deviation of Coron's statistic is 0.0023. The margin covers its slight skew.
SAFE_SPREAD = 0.0026

#: What fair bits use on average: each context of 1, 2 and 3 bits needs its tuples.
BITS = _COUNT * (1 + 2 * 2 + 4 * 3 + 8 * 4) + 8 * (_PRIMING_BYTES + _TESTED_BYTES)


def _uniformity(cursor: Cursor) -> list[Outcome]:
    """The share of ones in 100,000 bits. Bias fails it."""
    if not (count := len(bits := cursor.take(_COUNT))):
        return []
    ones = int(np.count_nonzero(bits))
    bias = abs(2 * ones - count) / (2 * count)
    finding = Finding(f"{ones:,} of {count:,} bits come up as 1, where half should.")
    log10_p = log10_binomial_two_sided(ones, count, 0.5)
    return [one_check(bias, bias < _MOST_BIAS or cursor.ran_out, log10_p, finding)]


def _dependence(depth: int, cursor: Cursor) -> list[Outcome]:
    """Cuts the bits into tuples until 100,000 have each start, and compares the last bits of those
    whose starts differ in the first bit alone. Dependence on that bit fails it. The verdict rests
    on Hoeffding's bound for the difference, and fails bits in which a start hardly comes up."""
    counts = np.zeros((2, 1 << depth - 1, 2), np.int64)  # first bit, middle bits, last bit
    taken = cursor.take(_count_tuples(cursor.rest, depth, counts.reshape(-1, 2)))
    checks = [
        _compare(counts[:, middle], depth, middle, cursor.ran_out)
        for middle in range(counts.shape[1])
        if counts[:, middle].sum(axis=1).all()
    ]
    outcome = _together(checks) if checks else None
    starved = _starved(counts.sum(axis=2).ravel(), len(taken) // (depth + 1), depth)
    if outcome and starved and starved.log10_p < outcome.log10_p:
        outcome = replace(outcome, log10_p=starved.log10_p, finding=starved.finding)
    outcome = outcome or starved
    return [outcome] if outcome else []


def _together(checks: list[Outcome]) -> Outcome:
    worst = min(checks, key=lambda check: check.log10_p)
    return replace(
        worst,
        statistic=max(check.statistic for check in checks),
        checks=len(checks),
        failures=sum(check.failures for check in checks),
        log10_p=log10_bonferroni(worst.log10_p, len(checks)),
        p_values=[p for check in checks for p in check.p_values],
    )


def _starved(starts: np.ndarray, tuples: int, depth: int) -> Outcome | None:
    """The evidence if the bits ran out in waiting for a start that has under half its share.

    The standard only asks for more bits, so no check of its own fails.
    """
    rarest, share = int(starts.argmin()), 1 / len(starts)
    count = int(starts[rarest])
    if tuples < _TELLING_TUPLES or count >= min(_COUNT, tuples * share / 2):
        return None
    text = (
        f"{count:,} of {tuples:,} tuples of {depth + 1} bits start with {rarest:0{depth}b},"
        f" where {tuples * share:,.0f} are expected."
    )
    log10_p = log10_bonferroni(log10_binomial_upper(tuples - count, tuples, 1 - share), len(starts))
    return one_check(0.0, True, log10_p, Finding(text))


@kernel
def _count_tuples(bits: np.ndarray, depth: int, counts: np.ndarray) -> int:
    """Returns the bits that it takes, or one more than there are."""
    wanted = _COUNT * len(counts)
    for place in range(0, len(bits) - depth, depth + 1):
        start = 0
        for i in range(depth):
            start = start << 1 | bits[place + i]
        if counts[start, 0] + counts[start, 1] < _COUNT:
            counts[start, bits[place + depth]] += 1
            wanted -= 1
            if not wanted:
                return place + depth + 1
    return len(bits) + 1


def _compare(table: np.ndarray, depth: int, middle: int, unfinished: bool) -> Outcome:
    """The standard's bounds are for full counts, so an unfinished check does not fail them."""
    totals = table.sum(axis=1)
    shares = table[:, 1] / totals
    difference = abs(int(table[0, 1] * totals[1] - table[1, 1] * totals[0])) / int(totals.prod())
    expected = np.outer(totals, table.sum(axis=0)) / totals.sum()
    chi_square = float(((table - expected) ** 2 / np.where(expected, expected, 1)).sum())
    passed = difference < _MOST_DIFFERENCE if depth == 1 else chi_square <= _MOST_CHI_SQUARE
    starts = [f"{first << depth - 1 | middle:0{depth}b}" for first in (0, 1)]
    text = (
        f"A 1 follows {starts[0]} in {shares[0]:.2%} of {totals[0]:,} tuples, but follows"
        f" {starts[1]} in {shares[1]:.2%} of {totals[1]:,}."
    )
    hoeffding = -2 * difference**2 / float((1 / totals).sum()) / LN10
    log10_p = log10_bonferroni(hoeffding, 2)
    statistic = difference if depth == 1 else chi_square
    return one_check(statistic, passed or unfinished, log10_p, Finding(text))


def _entropy(cursor: Cursor) -> list[Outcome]:
    """Coron's estimate of the Shannon entropy of a byte, from the distances at which each of
    256,000 bytes last came up. Bias and short-range dependence fail it."""
    bits = cursor.take(8 * (_PRIMING_BYTES + _TESTED_BYTES))
    if cursor.ran_out:
        return []
    entropy = coron(np.packbits(bits))
    text = (
        f"Bytes come again {'sooner' if entropy < 8 else 'more regularly'} than by chance: Coron's"
        f" estimate of their entropy is {entropy:.4f} bits, not 8."
    )
    log10_p = log10_normal_two_sided((entropy - 8) / SAFE_SPREAD)
    return [one_check(entropy, entropy > _LEAST_ENTROPY, log10_p, Finding(text))]


@kernel
def coron(data: np.ndarray) -> float:
    harmonic = np.zeros(len(data) + 1)  # for a distance d, the sum of 1/k up to d − 1
    for distance in range(2, len(harmonic)):
        harmonic[distance] = harmonic[distance - 1] + 1 / (distance - 1)
    last, total = np.full(256, -1), 0.0
    for i in range(len(data)):
        if i >= _PRIMING_BYTES:
            total += harmonic[i - last[data[i]]]
        last[data[i]] = i
    return total / (len(data) - _PRIMING_BYTES) / math.log(2)


def _on_tuples(name: str, depth: int, passes_if: str) -> Step:
    about = f"{_dependence.__doc__} Here the tuples have {depth + 1} bits."
    return Step((Test(name, passes_if, about),), partial(_dependence, depth))


STEPS = (
    Step((Test("t6a", f"bias below {_MOST_BIAS}", _uniformity.__doc__),), _uniformity),
    _on_tuples("t6b", 1, f"difference below {_MOST_DIFFERENCE}"),
    _on_tuples("t7a", 2, f"each χ² at most {_MOST_CHI_SQUARE}"),
    _on_tuples("t7b", 3, f"each χ² at most {_MOST_CHI_SQUARE}"),
    Step((Test("t8", f"above {_LEAST_ENTROPY}", _entropy.__doc__),), _entropy),
)
