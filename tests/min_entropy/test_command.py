"""Reading samples, what follows from an estimate, and the reports."""

import csv
import gzip
import json
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers.naive_entropy import noise
from pytest import approx
from scipy.stats import binom

import rngbattery
from rngbattery import InputError
from rngbattery.min_entropy import design, restarts

SAMPLES = noise("sticky", 4, 5000)
FORMS = {
    "raw.bin": SAMPLES.tobytes(),
    "raw.gz": gzip.compress(SAMPLES.tobytes()),
    "lines.txt": "\n".join(map(str, SAMPLES)).encode(),
    "line.txt": ", ".join(map(str, SAMPLES)).encode(),
    "hex.txt": SAMPLES.tobytes().hex().encode(),
    "list.json": json.dumps({"levels": SAMPLES.tolist()}).encode(),
    "table.csv": ("n,level\n" + "".join(f"{i},{x}\n" for i, x in enumerate(SAMPLES))).encode(),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_estimates(name, tmp_path):
    (tmp_path / name).write_bytes(FORMS[name])
    result = rngbattery.entropy(tmp_path / name, column="level" if "csv" in name else None)
    assert (result.samples, result.bits) == (5000, 4)
    assert result.estimates == rngbattery.entropy(SAMPLES).estimates


def test_ascii_bits_are_samples_of_one_bit():
    bits = noise("sticky", 1, 5003)
    result = rngbattery.entropy((bits + ord("0")).tobytes())
    assert (result.samples, result.bits, result.h_bitstring) == (5003, 1, None)
    assert result.estimates == rngbattery.entropy(bits).estimates


def test_ascii_bits_are_not_thinned_by_low_bits_nor_cut_short_with_their_last_digits():
    bits = noise("sticky", 1, 5003)
    text = (bits + ord("0")).tobytes()
    assert rngbattery.entropy(text, low_bits=1).estimates == rngbattery.entropy(bits).estimates
    cut = rngbattery.entropy(text, max_bytes=500)
    assert (cut.samples, cut.estimates) == (4000, rngbattery.entropy(bits[:4000]).estimates)


@pytest.mark.parametrize("level", [36, 56, 68, 80, 104, 120])
def test_noise_around_a_printable_level_is_not_taken_for_text(level):
    samples = np.random.default_rng(1).normal(level, 2, 5000).astype(np.uint8)
    expected = rngbattery.entropy(samples).estimates
    assert rngbattery.entropy(samples.tobytes()).estimates == expected
    assert rngbattery.entropy(samples.astype("<u2").tobytes(), width=16).estimates == expected


def test_the_low_bits_of_wide_samples_can_be_kept():
    wide = 2048 + 16 * np.arange(5000) % 1024 + SAMPLES
    expected = rngbattery.entropy(SAMPLES).estimates
    for data in (wide, wide.astype("<u2").tobytes()):
        assert rngbattery.entropy(data, width=16, low_bits=4).estimates == expected
        assert rngbattery.entropy(data, bits=12, low_bits=4).estimates == expected


def test_a_string_of_digits_is_one_sample_a_digit():
    rolls = np.random.default_rng(1).integers(1, 7, 5000, dtype=np.uint8)
    result = rngbattery.entropy((rolls + ord("0")).tobytes())
    assert result.estimates == rngbattery.entropy(rolls).estimates


def test_a_hint_says_when_unused_values_lower_the_estimate():
    shifted = SAMPLES // 2 + 64
    assert any(
        "only 8 of 256 values" in hint
        for hint in rngbattery.entropy(noise("uniform", 3, 5000) + 248).hints
    )
    assert not any(
        "values, which" in hint for hint in rngbattery.entropy(shifted, low_bits=3).hints
    )


@pytest.mark.parametrize(
    ("data", "keywords", "words"),
    [
        (bytes(1234) + b"\x10", {"bits": 4}, "offset 1,234 is 16, which is wider than 4 bits"),
        ([0] * 1234 + [16], {"bits": 4}, "offset 1,234 is 16"),
        ([0] * 1234 + [300], {}, "--low-bits"),
        ([0, 1, -1] * 500, {}, "-1 is outside .* give --range"),
        (np.linspace(0, 1, 2000), {}, "whole"),
        (np.arange(2000) / 4096, {"width": 16, "low_bits": 4}, "whole numbers"),
        (b"1101" * 2000, {"bits": 4}, "read as ASCII bits of 8-bit outputs"),
        (SAMPLES, {"low_bits": 2.0}, "from 1 to 8"),
        (bytes(999), {}, "999 samples are too few: an estimate needs 1,000"),
        (b"", {}, "empty"),
        (SAMPLES, {"bits": 12}, "up to 8 bits"),
        (SAMPLES, {"min_entropy": float("nan")}, "above 0"),
        (SAMPLES, {"conditioning": (256,)}, "1024:256"),
        (SAMPLES, {"unvetted": SAMPLES}, "goes with --conditioning"),
        (SAMPLES, {"restarts": SAMPLES}, "1,000,000 in all, but it holds 5,000"),
    ],
)
def test_what_cannot_be_assessed_is_refused_with_the_cause(data, keywords, words):
    with pytest.raises(InputError, match=words):
        rngbattery.entropy(data, **keywords)


def test_a_source_that_dies_is_assessed_as_far_as_it_came():
    def device():
        yield SAMPLES.tobytes()
        raise OSError("unplugged")

    result = rngbattery.entropy(device(), min_entropy=0.01)
    assert (result.verdict, result.samples) == ("inconclusive", 5000)
    assert "unplugged" in result.hints[0]


@pytest.mark.parametrize(
    ("h", "binary", "repetition", "proportion"),
    [
        (0.5, False, 41, 410),
        (1, False, 21, 311),
        (2, False, 11, 177),
        (4, False, 6, 62),
        (1, True, 21, 589),
    ],
)
def test_the_health_cutoffs_are_those_of_the_standards_table(h, binary, repetition, proportion):
    health = design.health_tests(h, binary)
    assert (health.repetition_cutoff, health.proportion_cutoff) == (repetition, proportion)


@pytest.mark.parametrize(
    ("widths", "h_in", "h_out"),
    [
        ((256, 256, 256), 256, 251.68976456873),
        ((320, 256, 256), 258, 255.67807190511),
        ((512, 256, 128), 130.5, 127.76515941892),
        ((8, 16, 16), 3, 2.96093043532),
        ((64, 8, 8), 9, 7.4169172325),
    ],
)
def test_conditioning_gives_what_nists_program_prints(widths, h_in, h_out):
    assert design.condition(widths, h_in / widths[0], None).h_out == approx(h_out, abs=1e-9)


def test_a_function_that_is_not_vetted_is_held_to_its_own_output():
    output = noise("biased", 8, 5000)
    found = rngbattery.entropy(SAMPLES, conditioning=(65536, 256), unvetted=output).conditioning
    assert found.h_out == approx(256 * rngbattery.entropy(output).h_bitstring)


def test_the_figures_of_ent_are_those_that_it_prints():
    data = np.random.RandomState(1).randint(200, size=5003).astype(np.uint8)
    ent = rngbattery.entropy(data).ent
    ours = [ent.entropy, ent.chi_square, ent.mean, ent.pi, ent.serial_correlation]
    assert ours == approx([7.617147, 1633.504497, 100.525085, 3.903962, 0.004227], abs=1e-6)


def test_the_sanity_cutoff_is_passed_by_the_worst_source_as_rarely_as_it_should():
    cutoff, alpha = restarts.sanity_cutoff(2), 1 - 0.99 ** (1 / 2000)
    assert 4 * binom.sf(cutoff, 1000, 0.25) <= alpha < 4 * binom.sf(cutoff - 1, 1000, 0.25)


@pytest.mark.parametrize(
    ("flaw", "words"),
    [
        (None, "The restart tests pass"),
        ("first sample", "at one moment after the start, one value makes up 1,000"),
        ("one restart", "within one restart, one value makes up 1,000"),
        ("replayed", "is under half of"),
    ],
)
def test_restart_data_are_tested_by_rows_and_by_columns(flaw, words):
    table = noise("uniform", 1, 10**6).reshape(1000, 1000)
    if flaw == "first sample":
        table[:, 0] = 1
    elif flaw == "one restart":
        table[7] = 0
    elif flaw == "replayed":
        table[9] = table[8]
    result = rngbattery.entropy(noise("uniform", 1, 50_000, 2), restarts=table)
    assert result.verdict == ("fail" if flaw else "pass")
    assert words in " ".join(result.findings)
    assert (result.h_credited == 0) == (result.health is None) == bool(flaw)


def test_a_stuck_source_does_not_pass_the_restart_tests():
    result = rngbattery.entropy(bytes(5000), restarts=bytes(10**6))
    assert (result.verdict, result.h_credited) == ("estimate", 0)
    assert "pass" not in " ".join(result.findings)


def test_restart_data_of_the_wrong_size_are_refused_before_the_source_is_read():
    device = iter([SAMPLES.tobytes()])
    with pytest.raises(InputError, match="1,000,000 in all"):
        rngbattery.entropy(device, restarts=SAMPLES)
    assert list(device) == [SAMPLES.tobytes()]


def test_a_claim_sets_the_exit_code_and_caps_the_credit(call, tmp_path):
    SAMPLES.tofile(path := tmp_path / "noise.bin")
    code, printed = call("entropy", path, "--json")
    assert (code, printed["schema"], printed["iid"]) == (0, 1, None)
    assert printed["h_assessed"] == min(printed["h_original"], 4 * printed["h_bitstring"])
    assert "fewer than the 1,000,000" in printed["hints"][0]
    assert call("entropy", path, "--min-entropy", 1)[0] == 1
    code, printed = call("entropy", path, "--min-entropy", 0.125, "--json")
    assert (code, printed["samples_for_256_bits"]) == (0, 2048)


def test_every_report_has_the_answer_and_json_reads_back(call, tmp_path):
    SAMPLES.tofile(path := tmp_path / "=<b>.bin")
    reports = {kind: tmp_path / f"r.{kind}" for kind in ("json", "html", "md", "csv", "xml")}
    flags = [word for report in reports.values() for word in ("--report", report)]
    _, text = call("entropy", path, "--iid", "--conditioning", "1024:256", *flags)
    stored = json.loads(reports["json"].read_text("utf-8"))
    answer = text.splitlines()[0].split("ESTIMATE ")[1]
    assert float(answer.split()[1]) == approx(stored["h_assessed"] - 5e-5, abs=5e-5)
    for kind in ("html", "md", "xml"):
        page = reports[kind].read_text("utf-8")
        assert answer in page and "no certificate" in page and "<b>" not in page
    assert ElementTree.parse(reports["xml"]).getroot().get("failures") == "0"
    first = next(csv.DictReader(reports["csv"].read_text("utf-8").splitlines()))
    assert float(first["statistic"]) == stored["h_assessed"]
    assert call("report", reports["json"])[1] == text


def test_importing_any_module_leaves_the_function_in_place():
    code = (
        "import rngbattery.cli.entropy, rngbattery.min_entropy.assess, rngbattery.results.entropy;"
        "from rngbattery import entropy; assert callable(entropy) and entropy is rngbattery.entropy"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
