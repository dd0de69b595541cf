"""Reading one sample from words that come in stretches, with the work spread over threads."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np

from .base import Scan, Test, Trials

#: Jobs that may be waiting or running for each thread. Each holds its words in memory.
_JOBS_A_THREAD = 3


class Workers:
    """Runs jobs in the order given, so that one may wait for earlier ones. One thread is ours."""

    def __init__(self, threads: int) -> None:
        self._pool = ThreadPoolExecutor(threads) if threads > 1 else None
        self._room = threading.Semaphore(_JOBS_A_THREAD * threads)

    def submit(self, job: Callable[..., Any], *args: Any) -> Future[Any]:
        """Waits while the threads have enough to do."""
        if self._pool is None:
            future: Future[Any] = Future()
            future.set_result(job(*args))
            return future
        room = self._room
        room.acquire()
        future = self._pool.submit(job, *args)
        future.add_done_callback(lambda _: room.release())
        return future


class Reading(ABC):
    """One sample, of which ``used`` words have been read."""

    def __init__(self, test: Test, workers: Workers) -> None:
        self.used = 0
        self._test, self._workers = test, workers
        self._tally = test.begin()

    @property
    @abstractmethod
    def is_complete(self) -> bool: ...

    @abstractmethod
    def take(self, words: np.ndarray) -> int:
        """Read some of the words, and return how many. No reference to them is kept."""

    def finish(self) -> Future[Any]:
        return self._workers.submit(self._finish)

    def _finish(self) -> Any:
        return self._test.finish(self._tally)


class _ScanReading(Reading):
    _test: Scan

    @property
    def is_complete(self) -> bool:
        return bool(self._tally.left <= 0)

    def take(self, words: np.ndarray) -> int:
        used = self._test.scan(self._tally, words << self._test.r if self._test.r else words)
        self.used += used
        return used


class _TrialsReading(Reading):
    """Cuts the words between trials, and makes a job of each piece."""

    _test: Trials

    def __init__(self, test: Trials, workers: Workers) -> None:
        super().__init__(test, workers)
        self._done = 0
        self._opening = np.empty(0, np.uint32)
        self._carried: list[np.ndarray] = []
        self._jobs: list[Future[None]] = []
        self._recording = threading.Lock()

    @property
    def is_complete(self) -> bool:
        return self._done == self._test.trials

    def take(self, words: np.ndarray) -> int:
        test = self._test
        wrapped = test.overlap if test.wraps else 0
        left = (test.trials - self._done) * test.width + test.overlap - wrapped
        left -= sum(map(len, self._carried))
        words = words[:left] << test.r
        self.used += len(words)
        if len(self._opening) < wrapped:
            self._opening = np.concatenate([self._opening, words[:wrapped]])[:wrapped]
        self._cut(words)
        if wrapped and len(words) == left:
            self._cut(self._opening)
        return len(words)

    def _cut(self, words: np.ndarray) -> None:
        width, overlap = self._test.width, self._test.overlap
        if carried := sum(map(len, self._carried)):
            begun = -(-carried // width)
            lacking = begun * width + overlap - carried
            if len(words) >= lacking:
                self._start([*self._carried, words[:lacking]], begun)
                words = words[lacking - overlap :]
            elif carried + len(words) >= width + overlap:
                words = np.concatenate([*self._carried, words])
            else:
                self._carried.append(words)
                return
        whole = max(len(words) - overlap, 0) // width
        if whole:
            self._start([words[: whole * width + overlap]], whole)
        self._carried = [words[whole * width :]] if len(words) > whole * width else []

    def _start(self, parts: list[np.ndarray], trials: int) -> None:
        if self._test.varies:
            trials -= self._test.void_trials(_joined(parts))
        self._jobs.append(self._workers.submit(self._observe, parts, self._done))
        self._done += trials

    def _observe(self, parts: list[np.ndarray], first: int) -> None:
        observed = self._test.observe(_joined(parts))
        with self._recording:
            self._tally = self._test.record(self._tally, first, observed)

    def _finish(self) -> Any:
        for job in self._jobs:
            job.result()
        return super()._finish()


def start_reading(test: Test, workers: Workers) -> Reading:
    if isinstance(test, Trials):
        return _TrialsReading(test, workers)
    return _ScanReading(test, workers)


def _joined(parts: list[np.ndarray]) -> np.ndarray:
    """The parts as one array, which replaces them so that their memory is given back."""
    if len(parts) > 1:
        parts[:] = [np.concatenate(parts)]
    return parts[0]
