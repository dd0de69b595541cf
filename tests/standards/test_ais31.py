"""AIS 31, against the standard's words."""

import math
from collections import defaultdict

import numpy as np
import pytest
from pytest import approx

import rngbattery
from rngbattery.standards.ais31 import procedure_a, procedure_b
from rngbattery.standards.kit.short_blocks.counting import OWN

TRIAL_OF_A, FIRST_BLOCK = 1_035_716, 393_216
GOOD = np.frombuffer(np.random.default_rng(1).bytes(2 * TRIAL_OF_A), np.uint8)


def ais31(data, only=()):
    return rngbattery.run(data.tobytes(), battery="ais31", only=only, threads=1)


def test_good_data_pass_every_procedure_and_give_no_small_p_values():
    result = ais31(GOOD)
    assert result.verdict == "pass"
    assert [table.title.split(": ")[1] for table in result.tables] == ["pass"] * 3
    for name in ("t1", "t2", "t3", "t4", "t5"):
        p = np.array(result.test(f"ais31/a/{name}").details["p_values"]["p"])
        assert len(p) == 514
        assert all(np.mean(p <= level) <= 1.3 * level + 0.01 for level in (0.01, 0.1, 0.5))


def test_the_autocorrelation_is_counted_at_the_worst_lag_of_the_first_half():
    blocks, rows = np.unpackbits(GOOD[:7500]).reshape(3, -1), np.zeros((3, OWN + 1), int)
    procedure_a._add_differences(rows, blocks)
    for b, row in zip(blocks.astype(int), rows, strict=True):
        lag = max(range(1, 5001), key=lambda t: abs((b[:5000] ^ b[t : 5000 + t]).sum() - 2500))
        assert row[OWN] == (b[10_000:15_000] ^ b[10_000 + lag : 15_000 + lag]).sum()


def test_procedure_b_takes_its_bits_step_by_step():
    bits, place = "".join(map(str, np.unpackbits(GOOD[:900_000]).tolist())), 100_000
    expected = [abs(bits[:place].count("1") / 100_000 - 0.5)]
    for depth in (1, 2, 3):
        follow, full = defaultdict(list), 0
        while full < 2**depth:
            (seen := follow[bits[place : place + depth]]).append(bits[place + depth])
            full, place = full + (len(seen) == 100_000), place + depth + 1
        ones = {start: seen[:100_000].count("1") for start, seen in follow.items()}
        pairs = [(n, ones["1" + start[1:]]) for start, n in ones.items() if start[0] == "0"]
        squares = [(a - b) ** 2 * (1 / (a + b) + 1 / (200_000 - a - b)) for a, b in pairs]
        expected.append(max(squares) if depth > 1 else abs(pairs[0][0] - pairs[0][1]) / 100_000)
    last, total, g = {}, 0, np.cumsum([0, 0, *(1 / np.arange(1, 9999))]) / math.log(2)
    for i in range(258_560):
        word = bits[place + 8 * i : place + 8 * i + 8]
        total += g[i - last[word]] if i >= 2560 else 0
        last[word] = i
    found = [test.statistic for test in ais31(GOOD, "ais31/b").tests]
    assert found == approx([*expected, total / 256_000])


def test_corons_statistic_spreads_less_than_the_verdict_allows():
    rng = np.random.default_rng(1)
    found = [procedure_b.coron(rng.integers(256, size=258_560, dtype="u1")) for _ in range(300)]
    assert np.mean(found) == approx(8, abs=3e-4)
    assert 0.75 < np.std(found) / procedure_b.SAFE_SPREAD < 1


@pytest.mark.parametrize(
    ("long_runs", "size", "decision"),
    [
        ([0], 2, "pass"),
        ([0], 1, "repeat with more data"),
        ([0, 2500], 2, "fail"),
        ([0, TRIAL_OF_A], 2, "fail"),
        ([], 0.5, "incomplete"),
    ],
)
def test_one_failed_check_gets_a_second_trial_and_our_verdict_stands_apart(
    long_runs, size, decision
):
    data = GOOD[: int(size * TRIAL_OF_A)].copy()
    for start in long_runs:
        data[FIRST_BLOCK + start + 100 :][:5] = 0, 0, 0, 0, 0b00100000
    result = ais31(data, "ais31/a")
    assert result.test("ais31/a/t4").details["procedure"] == decision
    assert result.verdict != "fail"


def lagged(lag, share):
    """Each bit is the one so many places back, changed in this share of cases."""
    flips = np.random.default_rng(2).random((8_400_000 // lag, lag)) < share
    return np.packbits(np.logical_xor.accumulate(flips))


@pytest.mark.parametrize(
    ("make", "test", "words"),
    [
        (lambda: np.tile(GOOD[:60_000], 7), "a/t0", "55,536 of 65,536 words"),
        (lambda: lagged(1000, 0.4), "a/t5", "worst lag"),
        (lambda: GOOD | (GOOD[::-1] & 0x11), "b/t6a", "come up as 1"),
        (lambda: lagged(1, 0.48), "b/t6b", "A 1 follows 0 in 4"),
        (lambda: lagged(2, 0.48), "b/t7a", "A 1 follows 0"),
        (lambda: lagged(3, 0.48), "b/t7b", "A 1 follows 0"),
        (lambda: lagged(7, 0.35), "b/t8", "sooner"),
        (lambda: lagged(10, 0.45), "v3/t3", "MultiMMC predictor guesses 5"),
        (lambda: lagged(1, 0.45), "v3/t4", "LZ78Y predictor guesses 5"),
    ],
)
def test_a_planted_flaw_fails_both_the_standard_and_our_verdict(make, test, words):
    found = ais31(make(), f"ais31/{test}").test(f"ais31/{test}")
    assert (found.verdict, found.details["standard"]) == ("fail", "fail")
    assert words in found.finding


@pytest.mark.parametrize("byte", [0, 0xAA, 0xFF])
@pytest.mark.parametrize("size", [40, 30_000, 1_100_000])
def test_stuck_data_fail_at_any_length(byte, size):
    assert ais31(np.full(size, byte, np.uint8)).verdict == "fail"


@pytest.mark.parametrize("slips", [0, 50])
def test_alternating_bits_fail_procedure_b_though_they_never_finish_its_second_step(slips):
    data = np.full(100_000, 0b10101010, np.uint8)
    data[20_000 : 20_000 + slips] = 0b00101010
    result = ais31(data, "ais31/b")
    found = result.test("ais31/b/t6b")
    assert (result.verdict, found.details["standard"]) == ("fail", "incomplete")
    assert found.finding.startswith(f"{slips} of 350,000 tuples of 2 bits start with 0,")
