"""What tokens and draws share: a long look at the first lines, and a row from every line."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..bytestream import ByteStream, ChunkStream
from .head import MOST_HEADINGS, Head
from .pieces import Piece, pieces

#: What a kernel says of a line that gave no row.
BLANK, MISFIT, SHORT = -1, -2, -3


#: The lines that a slow source must give before it is told what they are.
_WORTH_ANY_WAIT = 256


class Cutter(Protocol):
    """What a format knows of its lines."""

    def cut(self, text: np.ndarray, lines: int) -> tuple[np.ndarray, np.ndarray]:
        """The rows of text that ends in LF; and for each line its row's number, or what it is."""

    def may_be_heading(self, line: bytes) -> bool:
        """Whether a line that does not fit is something else, and no damaged record."""

    def is_short(self, line: bytes) -> bool:
        """Whether it lacks something at its end."""

    def complaint(self, line: bytes) -> str:
        """Why it does not fit."""


@dataclass(frozen=True)
class Sample:
    """The start of the text as UTF-8; ``complete`` if there is no more."""

    text: bytes
    complete: bool

    @property
    def whole_lines(self) -> bytes:
        return self.text if self.complete else self.text[: self.text.rfind(10) + 1]


def line_size(head: Head) -> int:
    return len(head.data) // max(len(head.lines), 1) + 1


def sample_of(stream: ByteStream, head: Head, size: int) -> Sample:
    """Up to ``size`` bytes, with their comments. The stream does not move."""
    data = stream.peek(size, _WORTH_ANY_WAIT * line_size(head))
    complete = stream.ended and len(data) < size
    copy = ChunkStream(stream.name, [data])
    text = b"".join(piece.data for piece in pieces(copy, head, b" ,", comments=False))
    return Sample(text, complete)


class RowReader:
    """Gives rows with their lines, and accounts for every line that gives none.

    A line that does not fit may be a heading if no row came before it, or cut short if it is
    the last and has no end. Any other is refused.
    """

    def __init__(self, cutter: Cutter) -> None:
        self._cutter = cutter
        self._passed: dict[str, tuple[int, int]] = {}
        self._started = False

    def read(
        self, text: Iterator[Piece], rescue: Callable[[bytes], np.ndarray | None] | None = None
    ) -> Iterator[tuple[np.ndarray, np.ndarray | None]]:
        """``rescue`` may make digits of a line that does not fit, which then have no line."""
        for piece in text:
            codes = np.frombuffer(piece.data + b"\n", np.uint8)
            rows, kinds = self._cutter.cut(codes, int(np.count_nonzero(codes == 10)))
            lines = piece.line + np.flatnonzero(kinds >= 0)
            self.pass_over("too short", piece.line + np.flatnonzero(kinds == SHORT))
            misfits, done = np.flatnonzero(kinds == MISFIT).tolist(), 0
            texts = piece.data.split(b"\n") if misfits else []
            for index in misfits:
                number, before = piece.line + index, int(np.searchsorted(lines, piece.line + index))
                yield rows[done:before], lines[done:before]
                self._started, done = self._started or before > 0, before
                digits = rescue(texts[index]) if rescue and self._started else None
                if digits is None:
                    self._excuse(piece, number, texts[index], index == len(texts) - 1)
                else:
                    yield digits, None
            yield rows[done:], lines[done:]
            self._started |= bool(len(rows))

    def _excuse(self, piece: Piece, number: int, line: bytes, is_last: bool) -> None:
        cutter, headings = self._cutter, self._passed.get("of heading", (0, 0))[0]
        if not self._started and headings < MOST_HEADINGS and cutter.may_be_heading(line):
            self.pass_over("of heading", np.array([number]))
        elif self._started and is_last and cutter.is_short(line):
            self.pass_over("cut short", np.array([number]))
        else:
            line = line.strip()
            shown = line[:60].decode(errors="replace") + "..." * (len(line) > 60)
            raise piece.stream.error(f"line {number}: {shown!r} {cutter.complaint(line)}")

    def pass_over(self, why: str, lines: np.ndarray) -> None:
        if len(lines):
            count, first = self._passed.get(why, (0, int(lines[0])))
            self._passed[why] = count + len(lines), first

    def passed_over(self) -> list[str]:
        """Phrases for the "read as" line."""
        return [
            f"passing over {count:,} line{'s' * (count > 1)} {why}"
            f" ({'the first is ' * (count > 1)}line {first:,})"
            for why, (count, first) in list(self._passed.items())
        ]
