"""``run``, ``serial`` and ``fit`` read an input by the same keywords as the commands."""

import numpy as np
import pytest

import rngbattery

OUTPUTS = np.random.default_rng(1).integers(0, 1 << 32, 4000, dtype=np.uint32)


def test_a_banner_and_a_byte_order_are_undone():
    swapped = b"banner" + OUTPUTS.astype(">u4").tobytes()
    plain = rngbattery.run(OUTPUTS, only="serial/bits").source.digest
    reading = {"skip": 6, "byte_order": "big", "width": 32}
    assert rngbattery.run(swapped, only="serial/bits", **reading).source.digest == plain
    assert rngbattery.serial(swapped, **reading).source.digest == plain


def test_fit_takes_a_column_but_no_width(tmp_path):
    path = tmp_path / "table.csv"
    np.savetxt(path, np.random.default_rng(2).normal((5, 0), size=(2000, 2)), delimiter=",")
    assert [rngbattery.fit(path, column=n).verdict for n in (1, 2)] == ["fail", "pass"]
    with pytest.raises(rngbattery.InputError, match="--width does not apply"):
        rngbattery.fit(path, width=8)


def test_nists_parameters_go_with_its_battery():
    choices = {"sequences": 3, "sequence_bits": 8000}
    result = rngbattery.run(OUTPUTS, battery="nist", only="nist/frequency", **choices)
    assert result.bytes == 3000
    with pytest.raises(rngbattery.InputError, match="goes with --battery nist"):
        rngbattery.run(OUTPUTS, **choices)


def test_a_family_that_is_idle_on_these_outputs_may_be_left_out():
    assert rngbattery.run(OUTPUTS, only="serial/bits", exclude="values").verdict == "pass"


def test_every_function_takes_a_size_as_text():
    assert rngbattery.run(OUTPUTS, only="serial/bits", max_bytes="2KiB").bytes == 2048
    assert rngbattery.serial(OUTPUTS, max_bytes="2KiB").n == 8 * 2048
    assert rngbattery.fit(OUTPUTS / 2**32, "uniform", max_bytes="2KiB").n == 2048 // 8


@pytest.mark.parametrize("reading", [{"range": range(1, 7)}, {"range": "1:6"}, {"skip": "1KiB"}])
def test_a_keyword_of_the_wrong_kind_is_named(reading):
    with pytest.raises(rngbattery.InputError, match=next(iter(reading))):
        rngbattery.run(OUTPUTS.tobytes(), **reading)


def test_a_source_that_breaks_at_once_raises_a_public_error():
    def broken():
        yield b""
        raise RuntimeError

    with pytest.raises(rngbattery.SourceDied):
        rngbattery.serial(broken())


def test_a_result_prints_within_a_screen():
    assert len(repr(rngbattery.run(OUTPUTS, only="serial"))) < 1000
