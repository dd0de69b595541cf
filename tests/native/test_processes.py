"""Other processes compile for the command, and nothing rests on them."""

import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from rngbattery.families.kit.matches import count_values
from rngbattery.native import cache, compiler, jit
from rngbattery.native.processes import Compilers


@pytest.fixture
def compilers(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_folder", lambda: tmp_path)
    monkeypatch.setattr(jit, "COMPILERS", compilers := Compilers())
    compilers.allow(2)
    yield compilers
    for process in compilers._idle:
        process.communicate(timeout=60)  # it ends once its pipe is closed


def counts_of(kernel):
    counts = np.zeros(3, np.int64)
    kernel(np.array([2, 0, 2], np.uint8), counts)
    return counts.tolist()


def test_a_kernel_is_compiled_elsewhere_and_cached_here(compilers, tmp_path, monkeypatch):
    monkeypatch.delattr(compiler, "compile_for")
    monkeypatch.setattr(count_values, "_by_kinds", {})
    monkeypatch.setattr(count_values, "_by_signature", {})
    assert counts_of(count_values) == [1, 0, 2]
    assert len(list(tmp_path.iterdir())) == 1


def test_a_kernel_whose_code_differs_there_is_compiled_here(compilers, monkeypatch):
    def other(values, counts):
        counts[1] = 7

    other.__qualname__ = count_values.function.__qualname__
    changed = jit.lean_kernel(other)
    changed.__module__ = count_values.__module__
    monkeypatch.setattr(sys.modules[count_values.__module__], "count_values", changed)
    assert counts_of(changed) == [0, 7, 0]
    assert len(compilers._idle) == 1


def test_a_process_starts_only_for_a_thread_that_finds_the_others_busy(compilers):
    assert len({compilers.call(os.getpid) for _ in range(3)} - {os.getpid(), None}) == 1
    together = threading.Barrier(4)

    def call(_):
        together.wait()
        compilers.call(partial(time.sleep, 0.5))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(call, range(4)))
    assert len(compilers._idle) == 2


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("trouble", ["dies", "cannot start"])
def test_the_caller_is_left_to_itself(compilers, trouble, monkeypatch):
    if trouble == "cannot start":
        monkeypatch.setattr(sys, "executable", "/no/such/python")
    assert compilers.call(partial(os._exit, 1)) is None
    assert compilers.call(os.getpid) is None
