"""The false-alarm promise of ``fit`` and ``serial``, against exact probabilities."""

import itertools

import numpy as np
import pytest
from scipy import stats

from rngbattery import fit_counts, serial, theory
from rngbattery.theory import safe_laws


def worst_ratio(log10_p, chance, below=0.05):
    """The most by which P(p ≤ level) exceeds the level, over all small levels."""
    order = np.argsort(log10_p)
    claimed, true = 10.0 ** np.asarray(log10_p)[order], np.cumsum(np.asarray(chance)[order])
    small = (claimed < below) & (claimed > 1e-30)
    assert small.any()
    return (true[small] / claimed[small]).max()


def tables(n, m):
    heads = itertools.product(range(n + 1), repeat=m - 1)
    return np.array([(*head, n - sum(head)) for head in heads if sum(head) <= n])


@pytest.mark.parametrize(
    ("weights", "n"),
    [([1, 1], 100), ([1, 999], 200), ([1, 19], 120), ([1, 1, 2], 24), ([1, 2, 3, 30], 12)],
)
def test_fit_keeps_its_promise_over_every_possible_table(weights, n):
    counts = tables(n, len(weights))
    chance = stats.multinomial(n, np.divide(weights, sum(weights))).pmf(counts)
    assert worst_ratio([fit_counts(table, weights).log10_p for table in counts], chance) <= 1


@pytest.mark.parametrize(
    ("p", "n"),
    [([0.5, 0.5], 4000), ([0.01, 0.99], 500), ([1 / 3] * 3, 90), ([0.05, 0.15, 0.8], 100)],
)
def test_both_tails_of_x2_hold_over_every_possible_table(p, n):
    counts, p = tables(n, len(p)), np.array(p)
    x2 = ((counts - n * p) ** 2 / (n * p)).sum(axis=1)
    upper, lower = np.array([safe_laws.log10_sum(x, len(p) - 1, n, p, 1) for x in x2]).T
    chance = stats.multinomial(n, p).pmf(counts)
    assert worst_ratio(upper, chance) <= 1
    assert worst_ratio(lower, chance, below=0.5) <= 1
    assert worst_ratio(stats.chi2.logsf(x2, len(p) - 1).clip(-99) / np.log(10), chance) > 1


@pytest.mark.parametrize("weights", [[1, 1], [1, 2], [1, 9]])
@pytest.mark.parametrize("k", [2, 3])
def test_components_of_words_hold_over_every_possible_sequence(weights, k):
    basis, n = theory.choose_basis(weights), 16
    sequences = np.arange(2**n)[:, None] >> np.arange(n) & 1
    words = sum(np.roll(sequences, lag, axis=1) << lag for lag in range(k))
    counts = np.stack([(words == word).sum(axis=1) for word in range(2**k)], axis=1)
    counts, which = np.unique(counts, axis=0, return_inverse=True)
    chance = np.bincount(which.ravel(), basis.p[sequences].prod(axis=1))
    log10_p = [
        safe_laws.log10_components(
            theory.components(table, basis).reshape(2, -1, 2)[1:, :, 1:], table, basis
        ).ravel()
        for table in counts
    ]
    for column in np.transpose(log10_p):
        assert worst_ratio(column, chance, below=1.1) <= 1 + 1e-9


@pytest.mark.parametrize(
    ("weights", "k", "n"),
    [([1, 1], 8, 1300), ([1, 3], 4, 2000), ([1, 99], 3, 5000), ([1, 2, 3, 4], 3, 5000)],
)
def test_a_run_that_chance_would_give_once_in_a_billion_does_not_fail(weights, k, n):
    rare = weights[0] / sum(weights)
    values = np.random.default_rng(1).random(n)
    values[: int(np.log(1e-9 / n) / np.log(rare))] = 0
    result = serial(values, k, null="uniform", weights=weights)
    assert result.verdict != "fail"


def test_adjusted_p_of_good_sequences_is_no_smaller_than_it_claims():
    rng, null = np.random.default_rng(1), stats.uniform()
    runs = [serial(rng.random(3000), 3, null=null, weights=[1, 2], top=1) for _ in range(300)]
    assert np.mean([run.log10_p <= -1 for run in runs]) <= 0.1
    assert stats.kstest([run.nabla_v.p for run in runs], "uniform").pvalue > 0.01
