"""The gap family's kernels equal their naive twins."""

from collections import Counter

import numpy as np
from helpers import naive_families as naive
from helpers.feeding import as_counter, cuts, feed, lopsided, seeds
from helpers.good_data import good
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from rngbattery.families.gap import family as gap
from rngbattery.families.kit.lanes import Lane
from rngbattery.layout import Layout


def test_gaps_over_many_chunks():
    data, layout = lopsided(600_010, 1), Layout(16, 16)
    unit = feed(gap._low_bits(Lane(layout, 16), 16), data, [1, 4098], layout)
    cells = np.searchsorted(gap.EDGES, naive.gaps(data.view("<u2").tolist()), "right") - 1
    assert as_counter(unit.totals()) == Counter(cells.tolist())


@given(seeds, cuts)
def test_gap_counts(seed, places):
    values = good(3200, seed, "<u2") % 700
    unit = feed(
        gap._low_bits(Lane(Layout(16, 16), 16), 16), values.view("u1"), places, Layout(16, 16)
    )
    cells = np.searchsorted(gap.EDGES, naive.gaps(values.tolist()), "right") - 1
    assert as_counter(unit.totals()) == Counter(cells.tolist())


@given(st.integers(1, 3000), st.integers(2, 200_000))
def test_expected_gaps(distance, count):
    g, p = np.arange(distance, count), 2.0**-16
    expected = ((count - g) * p * (1 - p) ** (g - 1)).sum()
    assert gap.expected_beyond(np.array(distance), count) == approx(expected, abs=1e-9)
