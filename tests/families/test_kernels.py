"""Each kernel equals its naive twin, wherever the blocks are cut."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import naive_families as naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from streams_for_tests import good

from rngbattery.families import (
    birthday,
    context,
    difference,
    gap,
    gf2,
    pairs,
    parity,
    planes,
    recurrence,
    relations,
    serial,
    sparse,
    stuck,
    weight,
)
from rngbattery.families.block import _DITHER_KEY, Block, pack
from rngbattery.families.landmarks import landmarks
from rngbattery.families.lanes import Lane
from rngbattery.families.points import joined_fields
from rngbattery.layout import Layout
from rngbattery.theory.walsh import walsh_hadamard

seeds = st.integers(0, 2**32)
cuts = st.lists(st.integers(0, 400), max_size=4)
LANE = Lane(Layout(), 32)


def feed(unit, data, places, layout=LANE.layout):
    edges = sorted({0, len(data), *(8 * place for place in places if 8 * place < len(data))})
    for start, stop in itertools.pairwise(edges):
        unit.feed(Block(data[start:stop], layout, start))
    return unit


def as_counter(table):
    return Counter({int(word): int(table[word]) for word in np.flatnonzero(table)})


def packed(outputs, bits, shift):
    total = sum((value >> shift) % 2**bits << i * bits for i, value in enumerate(outputs))
    return total.to_bytes(8 * len(outputs) + 1, "little")[: len(outputs) * bits // 8]


def as_words(number, count):
    return np.array([number >> 64 * i & 2**64 - 1 for i in range(count)], np.uint64)


@given(st.integers(0, 6), seeds)
def test_walsh_hadamard(bits, seed):
    table = good(1 << bits, seed).astype(float)
    expected = naive.walsh(table.tolist())
    walsh_hadamard(table)
    assert table.tolist() == expected


@given(st.lists(st.integers(0, 2**64 - 1)), st.integers(1, 64), st.integers(0, 63))
def test_pack(outputs, bits, shift):
    shift = min(shift, 64 - bits)
    expected = packed(outputs, bits, shift)
    assert pack(np.array(outputs, np.uint64), bits, shift).tobytes() == expected


@given(seeds, st.integers(0, 200), st.sampled_from([1, 2, 4, 8]), st.sampled_from([1, 4, 8]))
def test_pack_of_the_fields_that_have_vector_kernels(seed, count, size, bits):
    outputs = good(count * size, seed, f"<u{size}")
    shift = seed % (8 * size - bits + 1)
    expected = packed(outputs.tolist(), bits, shift)
    assert pack(outputs, bits, shift).tobytes() == expected


@given(st.integers(1, 2**63 - 1).map(lambda n: 2 * n + 1), seeds, st.integers(0, 9))
def test_a_range_is_stretched_exactly(span, seed, first):
    layout = Layout.of_range(0, span - 1, 64)
    values = good(160, seed, np.uint64) % np.uint64(span)
    values[:2] = 0, span - 1
    noise = np.random.Philox(key=_DITHER_KEY).random_raw(first + 20)[first:].tolist()
    points = [v + Fraction(u, 2**64) for v, u in zip(values.tolist(), noise, strict=True)]
    expected = [math.floor(point * 2**layout.bits / span) for point in points]
    assert Block(values.view(np.uint8), layout, 8 * first).outputs.tolist() == expected


@given(seeds, st.sampled_from([1, 2, 4, 8]), st.integers(0, 24), cuts)
def test_word_counts(seed, bits, shift, places):
    data = good(2000, seed)
    unit = feed(serial.Words(LANE, "x", shift, bits), data, places)
    cells = [(value >> shift) % 2**bits for value in data.view("<u4").tolist()]
    assert as_counter(unit.totals(0)) == naive.words(cells, 16 // bits, 2**bits)


def lopsided(size, seed):
    """Random bytes between stretches that overflow every narrow counter many times."""
    data = good(size, seed)
    data[size // 5 : size // 3] &= 0x11
    data[size // 2 : 3 * size // 4] = 0xFF
    return data


@pytest.mark.parametrize(("width", "bits"), [(8, 3), (16, 1), (32, 7), (64, 2)])
def test_word_counts_over_many_chunks(width, bits):
    data, layout = lopsided(width * 1111, width), Layout(width, width)
    unit = serial.Words(Lane(layout, width), "x", width - bits, bits)
    cells = (data.view(layout.dtype) >> width - bits).tolist()
    length = 16 // bits
    found = feed(unit, data, [5, 777], layout).totals(0, length * bits)
    assert as_counter(found) == naive.words(cells, length, 2**bits)


@pytest.mark.parametrize(("width", "bits"), [(8, 8), (32, 32), (64, 37), (64, 64)])
def test_covering_cells_over_many_pieces(width, bits):
    data, layout = lopsided(700_008, width), Layout(width, bits)
    unit = feed(serial.Cover(Lane(layout, bits)), data, [3], layout)
    outputs = data.view(layout.dtype).astype(np.uint64) & 2**bits - 1
    for table, shift in enumerate(range(0, bits, 16)):
        expected = np.bincount((outputs >> shift & 0xFFFF).astype(int), minlength=2**16)
        assert (unit.totals(table) == expected).all()


def test_weights_of_every_size_over_many_chunks():
    """A block of 65,536 ones weighs more than 16 bits hold."""
    data = lopsided(400_008, 1)
    unit = feed(weight._views(LANE, "all", 32, ())[0], data, [1, 4098, 9999])
    for table, size in enumerate(weight._LARGE):
        blocks = np.unpackbits(data)[: len(data) * 8 // size * size].reshape(-1, size).sum(1)
        cells = np.searchsorted(weight.cells_of(size)[0], blocks).tolist()
        assert as_counter(unit.totals(table)) == naive.words(cells, 8, 4)


def test_gaps_over_many_chunks():
    data, layout = lopsided(600_010, 1), Layout(16, 16)
    unit = feed(gap._low_bits(Lane(layout, 16), 16), data, [1, 4098], layout)
    cells = np.searchsorted(gap._EDGES, naive.gaps(data.view("<u2").tolist()), "right") - 1
    assert as_counter(unit.totals()) == Counter(cells.tolist())


def test_counts_after_zeros_over_many_chunks():
    data = lopsided(200_003, 1)
    unit = feed(sparse.AfterZeros(LANE, "x", 4), data, [4098])
    found = {(p, word): n for p in range(4) for word, n in as_counter(unit.totals(p)).items()}
    assert found == naive.after_zeros(data.tolist(), 4)


def test_narrow_counters_spill():
    unit = feed(serial.Words(LANE, "x", 0, 8), np.zeros(4 * 70_001, np.uint8), [100])
    assert as_counter(unit.totals(0)) == {0: 70_000}


@settings(max_examples=5)
@given(seeds)
def test_squared_components_add_up_to_goods_statistics(seed):
    data = good(4000, seed)
    evidence = feed(serial.Words(LANE, "x", 0, 2), data, []).evidence()
    cells = (data.view("<u4") % 4).tolist()
    v = [0, 0] + [naive.pearson(naive.words(cells[8 - k :], k, 4), 4**k) for k in (1, 2, 3, 4)]
    # Words are not wrapped, so a shorter word is counted at the newest end of the longest.
    for k, item in enumerate(evidence[:4], 1):
        older = (
            naive.pearson(naive.words(cells[8 - k : -1], k - 1, 4), 4 ** (k - 1)) if k > 1 else 0
        )
        table = naive.walsh([naive.words(cells[8 - k :], k, 4)[word] for word in range(4**k)])
        newest = sum(t * t for a, t in enumerate(table) if a % 4) / (len(cells) - 7)
        assert item.details["nabla_v"] == approx(v[k + 1] - older) == approx(newest)
        assert item.statistic == approx((item.components.z**2).sum())


@given(seeds, st.integers(0, 3 * 4 * 4 * 3 - 1))
def test_a_serial_component_is_the_xor_that_it_names(seed, index):
    outputs = good(2000, seed, "<u4")
    components = (
        feed(serial.Words(LANE, "x", 5, 2), outputs.view("u1"), []).evidence()[3].components
    )
    expected = naive.xor_sum(outputs.tolist(), components.label(index).bits, 7)
    assert components.z[index] == approx(expected / math.sqrt(500 - 7))


@given(seeds, cuts, st.integers(0, 10**6), st.sampled_from([1, 3, 31, 32]))
def test_a_pair_is_the_xor_that_it_names(seed, places, index, bits):
    data, layout = good(2400, seed), Layout(32, bits)
    unit = feed(pairs.Pairs(Lane(layout, bits)), data, places, layout)
    components, count = unit.evidence()[0].components, int(unit.state["outputs"][0])
    index %= len(components.z)
    expected = naive.xor_sum(data.view("<u4").tolist(), components.label(index).bits, 600 - count)
    assert components.z[index] == approx(expected / math.sqrt(count))


@pytest.mark.parametrize(("size", "bits"), [(1, 3), (2, 16), (4, 30), (8, 64)])
def test_pairs_over_several_chunks_and_a_ragged_end(size, bits):
    outputs = good(size * 64 * 300 + size * 17, size, f"<u{size}") >> 8 * size - bits
    counts = planes.new_pair_counts(3, bits)
    assert planes.count_pairs(outputs, 2, counts) == len(outputs) - 4
    signs = 1 - 2.0 * (outputs[:, None] >> np.arange(bits, dtype=outputs.dtype) & 1)
    for lag in range(3):
        agreement = signs[2 - lag : -2 - lag].T @ signs[4:]
        assert (counts[lag, :, :bits] == (len(outputs) - 4 - agreement) / 2).all()


@given(seeds, cuts)
def test_weight_counts(seed, places):
    data = good(3200, seed)
    units = weight._views(LANE, "all", 32, (8, 32))
    for unit, table, size in ((0, 0, 8), (1, 0, 32), (2, 0, 64), (2, 1, 128), (2, 4, 1024)):
        if not table:
            feed(units[unit], data, places)
        blocks = [
            int.from_bytes(row).bit_count() for row in map(bytes, data.reshape(-1, size // 8))
        ]
        cells = np.searchsorted(weight.cells_of(size)[0], blocks).tolist()
        assert as_counter(units[unit].totals(table)) == naive.words(cells, 8, 4)


@given(st.integers(8, 300))
def test_weight_cells_have_binomial_probabilities(size):
    edges, p = weight.cells_of(size)
    cells = np.searchsorted(edges, np.arange(size + 1))
    exact = [sum(math.comb(size, w) for w in np.flatnonzero(cells == c).tolist()) for c in range(4)]
    assert p.tolist() == approx([count / 2**size for count in exact], rel=1e-13)


@given(seeds, st.integers(1, 3))
def test_scores_along_every_axis(seed, length):
    table, matrix = good(4**length, seed).astype(float), good(16, seed + 1).reshape(4, 4) / 9
    expected = naive.score_sums(table.tolist(), matrix.tolist(), length)
    weight.apply_scores(table, matrix)
    assert table.tolist() == approx(expected)


@given(seeds, cuts)
def test_gap_counts(seed, places):
    values = good(3200, seed, "<u2") % 700
    unit = feed(
        gap._low_bits(Lane(Layout(16, 16), 16), 16), values.view("u1"), places, Layout(16, 16)
    )
    cells = np.searchsorted(gap._EDGES, naive.gaps(values.tolist()), "right") - 1
    assert as_counter(unit.totals()) == Counter(cells.tolist())


@given(st.integers(1, 3000), st.integers(2, 200_000))
def test_expected_gaps(distance, count):
    g, p = np.arange(distance, count), 2.0**-16
    expected = ((count - g) * p * (1 - p) ** (g - 1)).sum()
    assert gap.expected_beyond(np.array(distance), count) == approx(expected, abs=1e-9)


@given(seeds, cuts, st.integers(1, 8))
def test_counts_after_zeros(seed, places, stride):
    data = good(13_000, seed) & good(13_000, seed + 1) & good(13_000, seed + 2)
    unit = feed(sparse.AfterZeros(LANE, "x", stride), data, places)
    found = {(p, word): n for p in range(4) for word, n in as_counter(unit.totals(p)).items()}
    assert found == naive.after_zeros(data.tolist(), stride)


@given(seeds, cuts, st.lists(st.tuples(st.integers(0, 9000), st.integers(0, 200)), max_size=3))
def test_longest_stuck_stretch(seed, places, stretches):
    data = good(9200, seed)
    for start, length in stretches:
        data[start : start + length] = 7
    unit = feed(stuck.Stuck(Layout()), data, places)
    assert unit.evidence()[0].statistic == naive.longest_stuck(data.tolist())


@pytest.mark.parametrize("cut", [False, True])
@pytest.mark.parametrize("before", [0, 8, 11, 16, 40])
def test_a_stuck_stretch_at_the_edge_of_a_chunk(before, cut):
    data, edge = good(16 * stuck._CHUNK, 1), 8 * stuck._CHUNK
    data[edge - before :][:24] = 7
    unit = feed(stuck.Stuck(Layout()), data, [stuck._CHUNK] * cut)
    assert unit.evidence()[0].statistic == naive.longest_stuck(data.tolist()) >= 24


@given(seeds, st.integers(0, 30_000), st.sampled_from([0.0, 0.03, 0.9]))
def test_landmarks_and_the_bytes_around_them(seed, size, crowding):
    data, rng = good(size, seed), np.random.default_rng(seed)
    for byte in (0, 0xA7):
        data[rng.random(size) < crowding / 2] = byte
    padded = b"\1" * 16 + data.tobytes() + b"\1" * 16

    def rows(byte, *starts):
        places = [at for at in range(size) if padded[16 + at] == byte]
        words = [[padded[16 + at + s : 24 + at + s] for s in starts] for at in places]
        return [
            [at, *(int.from_bytes(word, "little") for word in pair)]
            for at, pair in zip(places, words, strict=True)
        ]

    parts = list(landmarks(data))
    assert [row for part in parts for row in part.zeros.tolist()] == rows(0, 1, 9)
    assert [row for part in parts for row in part.anchors.tolist()] == rows(0xA7, -8, -16)


@pytest.mark.parametrize("word", [0, 31, 511, 512, 1000, 2046])
def test_equal_neighbours_are_noticed_anywhere(word):
    data = good(8 * 2048, 1)
    assert not next(landmarks(data)).may_be_stuck
    data.view("<u8")[word + 1] = data.view("<u8")[word]
    assert next(landmarks(data)).may_be_stuck


@given(seeds, cuts, st.sampled_from([8, 16, 32, 64]))
def test_cells_cover_every_bit(seed, places, width):
    data, layout = good(2000, seed), Layout(width, width)
    unit = feed(serial.Cover(Lane(layout, width)), data, places, layout)
    for table, shift in enumerate(range(0, width, 16)):
        cells = [(value >> shift) % 2**16 for value in data.view(layout.dtype).tolist()]
        assert as_counter(unit.totals(table)) == Counter(cells)


@given(st.lists(st.integers(0, 2**130), min_size=1, max_size=20), st.integers(1, 3))
def test_rank(rows, words):
    rows = [row % 2 ** (64 * words) for row in [*rows, rows[0] ^ rows[-1]]]
    assert gf2.rank(np.array([as_words(row, words) for row in rows])) == naive.rank(rows)


@given(st.integers(0, 2**200), st.integers(0, 200))
def test_shortest_register(number, count):
    bits = [number >> i & 1 for i in range(count)]
    length, words = gf2.shortest_register(as_words(number, 4), count)
    assert length == naive.register_length(bits)
    taps = [j for j in range(length + 1) if int(words[j // 64]) >> j % 64 & 1]
    assert not any(sum(bits[n - j] for j in taps) % 2 for n in range(length, count))


@given(seeds, st.integers(2, 6), st.integers(0, 30))
def test_shortest_relation(seed, bits, lag):
    outputs = good(192, seed) % 2**bits
    for t in range(lag + 1, 192) if lag else ():
        outputs[t] = outputs[t] & ~np.uint8(1) | (outputs[t - lag] >> 1 ^ outputs[t - 1]) & 1
    degree, masks = relations.shortest_relation(outputs, bits, trace=True)
    assert degree == naive.relation_degree(outputs.tolist(), bits)
    taps = [(j, b) for j, mask in enumerate(masks.tolist()) for b in range(bits) if mask >> b & 1]
    assert taps
    assert naive.xor_sum(outputs.tolist(), taps, degree + 1) == 192 - degree - 1


@given(seeds, st.integers(0, 400), st.integers(0, 63))
def test_repeats_within_each_set(seed, count, narrowing):
    sets = good(8 * 3 * count, seed, np.uint64).reshape(3, count) >> np.uint64(narrowing)
    expected = sum(count - len(set(row)) for row in sets.tolist())
    assert birthday._count_repeats(sets) == expected


@given(seeds, st.integers(1, 16), st.integers(1, 4), st.integers(1, 4))
def test_points(seed, bits, dimensions, step):
    outputs, step = good(1200, seed, "<u4"), min(step, dimensions)
    points = joined_fields(outputs, 3, bits, dimensions, step, 70)
    fields = [format((value >> 3) % 2**bits, f"0{bits}b") for value in outputs.tolist()]
    joined = ["".join(fields[i * step :][:dimensions]) for i in range(70)]
    assert points.tolist() == [int(text.ljust(8 * points.itemsize, "0"), 2) for text in joined]


@given(seeds, st.integers(1, 9))
def test_differences(seed, orders):
    rows, near = good(8 * 10 * 50, seed, np.uint64).reshape(10, 50), np.empty(orders, np.int64)
    columns, expected = rows.T.tolist(), []
    for k in range(1, orders + 1):
        sums = [sum((-1) ** j * math.comb(k, j) * x[j] for j in range(k + 1)) for x in columns]
        expected.append(sum((total + 2**61) % 2**64 < 2**62 for total in sums))
    difference._differences(rows, near)
    assert near.tolist() == expected


@given(seeds, st.integers(0, 3), st.integers(1, 150), st.integers(151, 300))
def test_the_search_finds_a_planted_recurrence(seed, rule, a, b):
    x = good(8 * 310, seed, np.uint64).tolist()
    for n in range(300, 310):
        first, second = x[n - a], x[n - b]
        x[n] = (first + second, second - first, -first - second, first ^ second)[rule] % 2**64
    found = recurrence._search(np.array(x, np.uint64), 300, 16, 3, np.zeros(1 << 20, np.uint32))
    assert [rule, a, b] in found.tolist()


@settings(max_examples=9)
@given(seeds, st.sampled_from([(False, 8), (True, 8), (True, 128)]))
def test_the_parity_search_misses_nothing(seed, shape):
    (quads, words), found = shape, np.empty((30_000, 4), int)
    rows = good(8 * words * 36, seed, np.uint64).reshape(36, words)
    rows[35] = 0
    if words == 8:
        count = parity._search_widely(rows, 4, quads, 20, found)
    else:
        count = parity._search_closely(np.append(rows, rows[:3]), 4, 20, found)
    chosen = [c for c in itertools.combinations(range(35), 3 + quads) if c[0] < 4]
    ones = np.bitwise_count(np.bitwise_xor.reduce(rows[chosen], axis=1)).sum(1).tolist()
    expected = {c for c, n in zip(chosen, ones, strict=True) if abs(n - 32 * words) > 20}
    assert {tuple(i for i in row if i < 35) for row in found[:count].tolist()} == expected


def test_a_relation_longer_than_a_vector():
    outputs = good(64 * 150, 1) % 4
    for t in range(2500, len(outputs)):
        outputs[t] = outputs[t] & 2 | (outputs[t - 2500] >> 1 ^ outputs[t - 7]) & 1
    degree, masks = relations.shortest_relation(outputs, 2, trace=True)
    assert (degree, as_counter(masks)) == (2500, {0: 1, 7: 1, 2500: 2})


def test_chance_leaves_the_parity_search_room_for_the_last_bit():
    """In a search this wide, over 26,000 XORs are four sigma out by chance."""
    outputs = good(4 << 21, 1, "<u4")
    outputs[100:] = outputs[100:] & 2**31 - 1 | (outputs[:-100] ^ outputs[1:-99]) << 31
    found = parity.Parities(LANE, "triples", 3, 8, 1).test(outputs)
    assert found.finding().text == "Bit 31 XOR bit 0 at lag 99 XOR bit 0 at lag 100 is always 0."


@given(seeds, st.integers(1, 3))
def test_matching_places(seed, length):
    outputs = good(2000, seed, "<u4")
    contexts = [tuple((outputs[t : t + length] >> 2) % 16) for t in range(501 - length)]
    later = [t for t, seen in enumerate(contexts) if seen in contexts[:t]]
    expected = {(t - g, t) for t, g in zip(later, naive.gaps(contexts), strict=True)}
    assert set(map(tuple, context.matching_places(outputs, 2, 4, length).tolist())) == expected
