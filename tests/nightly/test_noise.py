"""A source with min_entropy: a device that degrades is a regression."""

import shlex
import sys

import pytest
from helpers.naive_entropy import noise

import rngbattery
from rngbattery.nightly.manifest import load_manifest

DEVICE = "import sys; sys.stdout.buffer.write(open('noise.bin', 'rb').read())"


@pytest.fixture
def night(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(samples, keys, *flags):
        samples.tofile("noise.bin")
        (tmp_path / "m.toml").write_text(f'[[source]]\nname = "ring"\nmin_entropy = 0.7\n{keys}\n')
        code, printed = call("nightly", "m.toml", "--history", "history", "--json", *flags)
        return code, printed["sources"][0]

    return run


def test_a_file_that_degrades_is_a_regression_whose_replay_fails(night, call, tmp_path):
    good, keys = noise("bell", 4, 20_000), 'file = "noise.bin"\nbits = 4'
    code, source = night(good, keys)
    assert (code, source["verdict"]) == (0, "ok")
    assert source["runs"][0]["min_entropy"] == rngbattery.entropy(good).h_assessed
    code, source = night(noise("sticky", 4, 20_000), keys, "--report", "night.html")
    assert (code, source["verdict"]) == (1, "regression")
    assert source["changes"][0].startswith("now fails: The estimate of 0.")
    assert [point["min_entropy"] > 0.7 for point in source["trend"]] == [True, False]
    assert "The least estimate each night" in (tmp_path / "night.html").read_text("utf-8")
    assert call(*shlex.split(source["runs"][0]["replay"])[1:])[0] == 1
    assert night(good, keys)[1]["changes"][0] == "passes again"


def test_a_control_that_gains_entropy_is_a_regression(night):
    keys = 'file = "noise.bin"\nbits = 4\nexpect = "fail"'
    assert night(noise("sticky", 4, 20_000), keys)[0] == 0
    code, source = night(noise("bell", 4, 20_000), keys)
    assert (code, source["verdict"]) == (1, "regression")
    assert source["changes"][0].startswith("is expected to fail, but has ")


@pytest.mark.parametrize(("asked", "exit"), [(20_000, 0), (30_000, 3)])
def test_a_command_is_judged_only_on_all_that_was_asked_for(night, call, asked, exit):
    command = [sys.executable, "-c", DEVICE, "{seed}"]
    keys = f"command = {command}\nseeds = 1\nmax_bytes = {asked}"
    code, source = night(noise("bell", 4, 20_000), keys)
    assert code == exit
    replayed = call(*shlex.split(source["runs"][1]["replay"])[1:], "--json")[1]
    assert source["runs"][1]["min_entropy"] == (None if exit else replayed["h_assessed"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('generator = "pcg64"\nmin_entropy = 1', "generator: min_entropy is for raw noise"),
        ('file = "x"\nmin_entropy = 1\nbattery = "quick"', "battery: min_entropy"),
        ('file = "x"\nmin_entropy = 9', "min_entropy: .* at most 8"),
        ('file = "x"\nmin_entropy = true', "min_entropy: .* above 0"),
        ('file = "x"\nlow_bits = 4', "goes with min_entropy"),
    ],
)
def test_keys_that_do_not_go_with_it_are_refused(keys, words, tmp_path):
    (path := tmp_path / "m.toml").write_text(f'[[source]]\nname = "ring"\n{keys}\n')
    with pytest.raises(rngbattery.InputError, match=words):
        load_manifest(path)
