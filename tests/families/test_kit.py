"""The kernels that families share equal their naive twins."""

import numpy as np
import pytest
from helpers import naive_families as naive
from helpers.feeding import as_words, seeds
from helpers.good_data import good
from hypothesis import given
from hypothesis import strategies as st

from rngbattery.families.kit import gf2
from rngbattery.families.kit.landmarks import landmarks
from rngbattery.families.kit.points import joined_fields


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
    openings = [opening for part in parts for opening in part.openings.tolist()]
    assert openings == [word % 2**32 for _, word in rows(0xA7, 0)]


@pytest.mark.parametrize("word", [0, 31, 511, 512, 1000, 2046])
def test_equal_neighbours_are_noticed_anywhere(word):
    data = good(8 * 2048, 1)
    assert not next(landmarks(data)).may_be_stuck
    data.view("<u8")[word + 1] = data.view("<u8")[word]
    assert next(landmarks(data)).may_be_stuck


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


@given(seeds, st.integers(1, 16), st.integers(1, 4), st.integers(1, 4))
def test_points(seed, bits, dimensions, step):
    outputs, step = good(1200, seed, "<u4"), min(step, dimensions)
    points = joined_fields(outputs, 3, bits, dimensions, step, 70)
    fields = [format((value >> 3) % 2**bits, f"0{bits}b") for value in outputs.tolist()]
    joined = ["".join(fields[i * step :][:dimensions]) for i in range(70)]
    assert points.tolist() == [int(text.ljust(8 * points.itemsize, "0"), 2) for text in joined]
