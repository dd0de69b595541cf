"""What the formats share in which each character counts: bits, hex and digits."""

import re
from collections.abc import Iterator, Sequence

from ..format import ByteStream, Head
from .head import MOST_HEADINGS
from .pieces import Piece, pieces

_STRAYS_ALLOWED = 0.01


def body(head: Head) -> tuple[int, str]:
    """The line on which the digits start, below any title, and the text from there."""
    lines = list(head.lines.items())
    for index, (number, line) in enumerate(lines[:MOST_HEADINGS]):
        if not (line[0].isalpha() and re.search("[g-zG-Z]", line)):
            if index and not re.search("[,;\t]", line):  # else the header of a table
                return number, "\n".join(line for _, line in lines[index:])
            break
    return 1, head.text


def body_pieces(stream: ByteStream, head: Head, cut_after: bytes) -> Iterator[Piece]:
    start, _ = body(head)
    if start > 1:
        stream.notes.append(f"from line {start}")
    return pieces(stream, head, cut_after, start)


def words_of(text: str, separators: bytes) -> list[str]:
    return re.findall(f"[^{re.escape(separators.decode())}]+", text)


def made_of(words: Sequence[str], alphabet: bytes) -> bool:
    """Nearly all: a stray character is then refused by its line, not read as another format."""
    text = "".join(words).encode()
    strays = len(text.translate(None, alphabet))
    clean_start = bool(words) and words[0].encode()[0] in alphabet
    return clean_start and strays <= _STRAYS_ALLOWED * len(text)


def lost_leading_zeros(words: Sequence[str]) -> bool:
    """Whether these are numbers that were printed without padding. The last may be cut short."""
    uneven = len({len(word) for word in words[:-1]}) > 1
    return len(words) >= 24 and uneven and all(word == "0" or word[0] != "0" for word in words)
