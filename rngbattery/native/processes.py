"""Other processes that compile for this one, as numba compiles on only one thread at a time.

Each starts when a thread finds the others busy, and ends when its pipe closes. Whatever goes wrong
with one, the caller compiles for itself.
"""

import pickle
import sys
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from subprocess import Popen

T = TypeVar("T")

#: The search path comes first, so that nothing is imported from the working directory.
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as m; m.serve()"


class Compilers:
    """There are none until a program that owns its process allows some."""

    def __init__(self) -> None:
        self._places: threading.Semaphore | None = None
        self._idle: list[Popen[bytes]] = []

    def allow(self, most: int) -> None:
        self._places = threading.Semaphore(most)

    def call(self, job: Callable[[], T]) -> T | None:
        """What the job returns in another process, or None if it cannot be done there."""
        if not (places := self._places):
            return None
        with places:
            try:
                return self._send(job)
            except Exception:
                self._places = None
                return None

    def _send(self, job: Callable[[], T]) -> T | None:
        try:
            process = self._idle.pop()
        except IndexError:
            process = _start()
        assert process.stdin and process.stdout
        process.stdin.write(pickle.dumps(job))
        process.stdin.flush()
        answer = pickle.load(process.stdout)
        self._idle.append(process)
        return answer


COMPILERS = Compilers()


def _start() -> "Popen[bytes]":
    from subprocess import DEVNULL, PIPE, Popen  # a run with a full cache does without

    command = [sys.executable, "-c", _PROGRAM, *sys.path]
    return Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, start_new_session=True)


def serve() -> None:
    """Answer the jobs on stdin. It ends with the first error, which the end of stdin is too."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    while True:
        job: Callable[[], Any] = pickle.load(sys.stdin.buffer)
        answers.write(pickle.dumps(job()))
        answers.flush()
