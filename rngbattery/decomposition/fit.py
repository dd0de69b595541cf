"""Goodness of fit by component: does a sample come from a distribution, and if not, how not?"""

import os
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..engine.plan import DEFAULT_ALPHA
from ..errors import InputError
from ..results.battery import Component
from ..results.fit import FitResult
from ..sizes import parse_limit
from ..sources.options import InputKeywords, InputOptions
from ..theory import safe_laws
from ..theory.bases import Basis, choose_basis
from ..theory.concentration import log10_multinomial
from ..theory.distributions import Partition
from ..theory.meanings import Meanings
from ..theory.safe_laws import ENOUGH
from ..theory.words import components
from .intake import Values
from .judge import VERDICTS, Judge
from .weights import PEAKED_WEIGHTS, cut

_STUDIED = 256

_CHANGES = {
    "location": ("Values run lower than they should", "Values run higher than they should"),
    "scale": ("Values are spread too narrowly", "Values are spread too widely"),
    "skew": (
        "Values are skewed to the left of the null",
        "Values are skewed to the right of the null",
    ),
    "tails": ("The tails are too light", "The tails are too heavy"),
    "local": ("Some cells are out of proportion to each other",) * 2,
}


def fit(
    data: str | os.PathLike[str] | ArrayLike,
    null: Any = "norm",
    weights: ArrayLike | None = None,
    *,
    matrix: int | None = None,
    basis: str | None = None,
    alpha: float = DEFAULT_ALPHA,
    max_bytes: int | str | None = None,
    **reading: Unpack[InputKeywords],
) -> FitResult:
    """Test an array or a file of numbers against a fully specified distribution.

    ``null`` is a frozen distribution of scipy.stats, or its name and positional arguments. It
    is cut into cells of these ``weights``, by default 1, 2, 3, 4, 4, 3, 2, 1. For a file,
    ``reading`` is any of ``format``, ``skip`` and ``column``.

    >>> fit(np.random.default_rng(1).normal(0, 1.1, 50_000), "norm:0,1").leading.meaning
    'scale'
    """
    judge = Judge(alpha)
    partition, chosen = cut(null, PEAKED_WEIGHTS if weights is None else weights, basis, matrix)
    values = Values(data, InputOptions(**reading), parse_limit(max_bytes))
    counts = np.zeros(len(partition.p), np.int64)
    decimals = None
    for piece in values:
        if not counts.any() and not partition.null.discrete:
            decimals = _decimals_of(piece)
        partition.check(piece, int(counts.sum()))
        counts += partition.count(piece)
    if not counts.any():
        raise InputError(f"{values.info().name} holds no values")
    result = _judged(counts, chosen, partition, judge, whole=not values.died)
    hints = [*result.hints, *values.hints()]
    if result.findings and decimals is not None and _rounding_shows(partition, decimals, result.n):
        hints.append(
            f"The values are rounded to {decimals} decimal{'s' * (decimals != 1)}, which in a"
            " sample this large moves the counts of the cells; give more digits."
        )
    return replace(result, source=values.info(), hints=tuple(hints))


def fit_counts(
    counts: ArrayLike,
    weights: ArrayLike | None = None,
    *,
    null: Any = None,
    matrix: int | None = None,
    basis: str | None = None,
    alpha: float = DEFAULT_ALPHA,
) -> FitResult:
    """Test the counts of cells against their ``weights``, by default equal.

    With a ``null``, the cells are those that ``fit`` would cut from it.

    >>> round(fit_counts([12, 30, 28, 30], [1, 2, 3, 4]).x2.statistic, 3)
    8.033
    """
    given = np.asarray(counts, float)
    if given.ndim != 1 or len(given) < 2:
        raise InputError("give at least two counts")
    for count in given[~((given >= 0) & (given == np.floor(given)))]:
        raise InputError(f"counts must be whole numbers, 0 or more, not {count:g}")
    if not 0 < given.sum() < 2**53:
        raise InputError("the counts must sum to at least 1 and less than 2^53")
    weights = np.ones(len(given)) if weights is None else np.asarray(weights)
    if weights.size != len(given):
        raise InputError(f"there are {len(given)} counts but {weights.size} weights")
    if null is None:
        partition, chosen = None, choose_basis(weights, basis, matrix)
    else:
        partition, chosen = cut(null, weights, basis, matrix)
        if len(chosen.p) != len(given):
            name = partition.null.name
            raise InputError(f"there are {len(given)} counts but {len(chosen.p)} cells of {name}")
    return _judged(given.astype(np.int64), chosen, partition, Judge(alpha))


def _decimals_of(values: np.ndarray) -> int | None:
    """The decimals that the first values were rounded to, if they are few."""
    first = values[:_STUDIED]
    with np.errstate(all="ignore"):
        return next((d for d in range(9) if np.array_equal(first.round(d), first)), None)


def _rounding_shows(partition: Partition, decimals: int, n: int) -> bool:
    """Whether rounding alone adds as much to X² as there are cells."""
    scale, p = 10.0**decimals, partition.p
    rounded = partition.null.masses((np.floor(partition.edges * scale) + 0.5) / scale)
    return bool(n * np.sum((rounded - p) ** 2 / p) > len(p))


def _judged(
    counts: np.ndarray, basis: Basis, partition: Partition | None, judge: Judge, whole: bool = True
) -> FitResult:
    """X² and its m − 1 components get one m-th of alpha each."""
    n, m = int(counts.sum()), len(counts)
    expected = n * basis.p
    statistic = float(np.sum((counts - expected) ** 2 / expected))
    tails = safe_laws.log10_sum(statistic, m - 1, n, basis.p, 1)
    tails = tails or (log10_multinomial(counts, basis.p), 0.0)
    x2 = judge.chi_square(statistic, m - 1, tails, 1 / m)

    z = components(counts, basis)[1:]
    grades = judge.grades(safe_laws.log10_components(z, counts, basis), 1 - 1 / m)
    classical, meant = safe_laws.log10_normal(z), Meanings(basis, partition)
    listed = tuple(
        Component(
            id=f"T{j + 2}",
            z=float(z[j]),
            log10_p=float(classical[j]),
            verdict=VERDICTS[grades[j]],
            meaning=meant.names[j],
        )
        for j in range(m - 1)
    )

    findings = []
    if grades.any():
        leading = int(np.argmax(np.abs(z) * (grades == grades.max())))
        findings.append(_change(listed[leading], *meant.change(z, leading)))
    if x2.verdict != "pass" and statistic < m - 1:
        findings.append("The counts are closer to their expected values than chance allows.")
    elif x2.verdict != "pass" or grades.any():
        findings.append(_worst_cell(counts, expected, partition))
    return FitResult(
        verdict=judge.verdict(whole and n >= ENOUGH * m),
        log10_p=judge.log10_p,
        alpha=judge.alpha,
        n=n,
        null=partition.null.name if partition else None,
        basis=basis.name,
        edges=tuple(partition.edges.tolist()) if partition else (),
        probabilities=tuple(basis.p.tolist()),
        counts=tuple(counts.tolist()),
        x2=x2,
        components=listed,
        findings=tuple(findings),
        hints=tuple(_hints(expected, basis)),
    )


def _change(leading: Component, kind: str, increase: bool) -> str:
    change = _CHANGES[kind][increase]
    return f"{change}. {leading.id} ({leading.meaning}) leads with z = {leading.z:.1f}."


def _worst_cell(counts: np.ndarray, expected: np.ndarray, partition: Partition | None) -> str:
    cell = int(np.argmax((counts - expected) ** 2 / expected))
    where = f" ({partition.describe(cell)})" if partition else ""
    return (
        f"Cell {cell + 1}{where} is furthest off: "
        f"it holds {counts[cell]:,} values where {expected[cell]:,.1f} are expected."
    )


def _hints(expected: np.ndarray, basis: Basis) -> list[str]:
    hints = [basis.note] if basis.note else []
    if (small := int(np.sum(expected < ENOUGH - 1e-9))) > 0:
        hints.append(
            f"Warning: expected counts are too small: below {ENOUGH} in {small} of "
            f"{len(expected)} cells, down to {expected.min():.2g}. The p-values are rough, and "
            "the verdicts rest on bounds. Use more data or fewer cells."
        )
    return hints
