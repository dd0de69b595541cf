"""The output of xxd, hexdump and od.

Each line has an offset, some groups of digits, and perhaps the bytes again as characters.
A group is little-endian, except from xxd without -e, or where the characters show otherwise.
A line with only * stands for copies of the line before, up to the next offset. A last offset with
no groups gives the length, and so tells how much of the last group is padding. Every offset is
checked.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...native.jit import kernel
from ..bytestream import CHUNK
from ..format import Bytes, ByteStream, Format, Head
from ..text.codes import COLON, CR, LF, MINUS, SPACE
from ..text.head import MOST_HEADINGS
from ..text.pieces import Piece, pieces

_LINE = re.compile(r"([0-9a-fA-F]{6,16})(:?)((?: +-?[0-9a-fA-F]+(?= |$))*)")

#: The base and the bytes of a zero-padded group from od or hexdump, by its number of digits.
_PADDED = {2: (16, 1), 3: (8, 1), 4: (16, 2), 5: (10, 2), 6: (8, 2), 8: (16, 4), 11: (8, 4)}
_PADDED |= {16: (16, 8), 22: (8, 8)}

#: The columns that od gives to an unsigned decimal group, by its bytes. A signed one has more.
_DECIMAL_COLUMNS = {8: 21, 4: 11, 2: 6, 1: 4}

#: Each byte as od -c shows it, and as od -t x1 would in the same columns.
_SHOWN = {f"{byte:03o}": byte for byte in range(256)} | {chr(byte): byte for byte in range(32, 127)}
_SHOWN |= {f"\\{letter}": byte for byte, letter in enumerate("0      abtnvfr") if letter != " "}
_AS_HEX = {shown.rjust(4): f"  {byte:02x}" for shown, byte in _SHOWN.items()}
_NAMED = re.compile(r"\w{6,16}(?: [ a-z][ a-z].)* (?:nul|del|esc|sub|can| sp| nl)\b")

#: od prints a line for each type that it is asked for, and an offset only on the first.
_SAME_BYTES_AGAIN = re.compile(rb"^ .*", re.MULTILINE)

_LINES_STUDIED = 100
_DIGITS = np.full(256, 99, np.uint8)
_DIGITS[list(b"0123456789abcdef")] = _DIGITS[list(b"0123456789ABCDEF")] = range(16)
_LONGEST_ROW = 256
_DONE, _ODD_LINE, _BAD_GROUP = range(3)


@dataclass(frozen=True)
class _Shape:
    """``reach`` is how far the groups go after the offset; ``size`` is the bytes of a group.

    From xxd a group has ``digits`` a byte, and the last may be shorter; otherwise that is 0.
    """

    first: int
    offset_base: int
    base: int
    size: int
    digits: int
    little: bool
    reach: int
    start: int = 1
    as_characters: bool = False
    several_types: bool = False


def _start(head: Head) -> tuple[int, list[str]]:
    """The number of the first line with an offset, below any prompt; and the lines from there."""
    for index, line in enumerate(head.all_lines[:MOST_HEADINGS]):
        if re.match(r"[0-9a-fA-F]{6,16}:? ", line):
            lines = head.all_lines[index : index + _LINES_STUDIED]
            return index + 1, [line for line in lines if line.strip()]
    return 1, []


def _shape(head: Head) -> _Shape | None:
    start, every = _start(head)
    lines = [line for line in every if line[0] != " "]
    if not lines:
        return None
    as_hex = list(map(_characters_as_hex, lines))
    as_characters = all(as_hex) and any(re.search(r"\\|   [^\d ]", line) for line in lines)
    lines = [line.rstrip() for line in (as_hex if as_characters else lines)]
    shape = (_xxd_shape if re.match(r"\w+:", lines[0]) else _od_shape)(lines)
    several_types = len(lines) <= len(every) / 2 + 2 and every[1:2] != lines[1:2]
    return shape and replace(
        shape, start=start, as_characters=as_characters, several_types=several_types
    )


def _characters_as_hex(line: str) -> str:
    """A line of od -c as one of od -t x1; or "" if it is none."""
    offset, blank, rest = line.removesuffix("\r").partition(" ")
    cells = re.findall(".{1,4}", blank + rest)
    try:
        return offset + "".join(map(_AS_HEX.__getitem__, cells))
    except KeyError:
        return ""


def _od_shape(lines: list[str]) -> _Shape | None:
    matches = [match for line in lines if (match := _LINE.match(line))]
    if not matches or not matches[0][3]:
        return None
    offsets, reach, count = [m[1] for m in matches], len(matches[0][3]), len(matches[0][3].split())
    if int(offsets[0][0], 16) and count == 1 and len(offsets[0]) != 7:
        return None  # a time and a value
    groups = [group for match in matches for group in match[3][:reach].split()]
    for base, size in _kinds_of_group(groups, reach // count):
        if offset_base := _offset_base(offsets, lines, size * count, size):
            shown = (_order_shown(m[3], m.string[m.end() :].strip()[1:-1]) for m in matches)
            little = base != 16 or sum(shown) <= 0
            # A lone line may be short, but then no other line depends on its reach.
            return _Shape(int(offsets[0], offset_base), offset_base, base, size, 0, little, reach)
    return None


def _kinds_of_group(groups: list[str], columns: int) -> Iterator[tuple[int, int]]:
    """The base and the bytes that such groups may have."""
    lengths = set(map(len, groups))
    highest = max("".join(groups).lower())
    decimal = next((size for size, least in _DECIMAL_COLUMNS.items() if columns >= least), 0)
    if len(lengths) == 1 and len(groups[0]) in _PADDED and "-" not in "".join(groups):
        base, size = _PADDED[len(groups[0])]
        may_be_decimal = highest <= "9" and not any(group[0] == "0" for group in groups)
        blanks_pad = base == 16 and may_be_decimal and columns == _DECIMAL_COLUMNS.get(decimal)
        if int(highest, 16) < base and not blanks_pad:
            yield base, size
    if decimal and highest <= "9" and max(abs(int(group[:30])) for group in groups) < 256**decimal:
        yield 10, decimal


def _xxd_shape(lines: list[str]) -> _Shape | None:
    """Two blanks end the groups; the characters after them tell whether -e was used."""
    match = re.match(r"(?: [0-9a-fA-F]+(?= |$))+", lines[0].partition(":")[2])
    offsets = [found[1] for line in lines if (found := _LINE.match(line))]
    if not match or not offsets:
        return None
    reach, groups = len(match[0]), match[0].split()
    bodies = [line.partition(":")[2] for line in lines]
    if len(groups) == 1 and int(offsets[0][0], 16) and not bodies[0][reach:]:
        return None  # a time and a value
    all_digits = "".join(body[:reach] for body in bodies).split()
    binary = all(re.fullmatch("(?:[01]{8})+", group) for group in all_digits)
    for base, digits in [(2, 8)] * binary + [(16, 2)]:
        row, size = sum(map(len, groups)) // digits, len(groups[0]) // digits
        if any(len(group) % digits for group in groups) or row > _LONGEST_ROW:
            continue
        if offset_base := 16 if len(lines) == 1 else _offset_base(offsets, lines, row, 1):
            votes = sum(_order_shown(body[:reach], body[reach:]) for body in bodies if base == 16)
            first = int(offsets[0], offset_base)
            return _Shape(first, offset_base, base, size, digits, votes < 0, reach)
    return None


def _order_shown(digits: str, characters: str) -> int:
    """1 if the characters show the groups in order, −1 if reversed, 0 if both or neither."""
    try:
        groups = [bytes.fromhex(group) for group in digits.split()]
    except ValueError:
        return 0
    orders = (b"".join(groups), b"".join(group[::-1] for group in groups))
    shown = [re.sub(rb"[^ -~]", b".", data).decode().strip() for data in orders]
    return (shown[0] == characters.strip()) - (shown[1] == characters.strip())


def _offset_base(offsets: list[str], lines: list[str], row: int, size: int) -> int | None:
    """The base in which the first offsets advance by one row, or by what a last line may hold."""
    if len(offsets) < 2:
        return None
    starred = lines[1] == "*"
    closing = len(lines) == 2 and lines[1] == offsets[1]
    # od's offsets are octal and its groups too; hexdump's are hex, as a rule with its groups.
    usual = (8, 16, 10) if re.match(r"\w{7} [0-7]{6}\b", lines[0]) else (16, 8, 10)
    fitting: list[tuple[int, int, int]] = []
    for base in usual:
        if any(_DIGITS[ord(c)] >= base for c in "".join(offsets)):
            continue
        steps = np.diff([int(offset, base) for offset in offsets[:-1]] or [0])
        step = int(offsets[1], base) - int(offsets[0], base)
        if row - size < step <= row if closing else step == row or (starred and step > row):
            fitting.append((int(np.count_nonzero(steps != row)), len(fitting), base))
    return min(fitting)[2] if fitting else None


def _plain_pieces(stream: ByteStream, head: Head, shape: _Shape) -> Iterator[Piece]:
    """The lines with one row of digits for each offset."""
    for piece in pieces(stream, head, start=shape.start, comments=False):
        data = _SAME_BYTES_AGAIN.sub(b"", piece.data) if shape.several_types else piece.data
        if shape.as_characters:
            lines = data.decode("latin-1").split("\n")
            text = (_characters_as_hex(line) or "?" * bool(line.strip()) for line in lines)
            data = "\n".join(text).encode("latin-1")
        yield replace(piece, data=data)


def _decoded(stream: ByteStream, head: Head, shape: _Shape) -> Iterator[bytes]:
    offset, starred, closed = shape.first, False, False
    last_row, held = b"", b""  # the end is held back, as it may be padded
    padding = 16 if shape.as_characters else shape.size  # hexdump -c pads its row with blanks
    settings = (shape.offset_base, shape.base, shape.size, shape.digits, shape.little, shape.reach)
    for piece in _plain_pieces(stream, head, shape):
        text = np.frombuffer(piece.data + b"\n", np.uint8)
        out, at = np.empty(4 * len(text) + 8, np.uint8), 0
        while at < len(text):
            expected = -1 if starred or closed else offset
            at, size, row, status = _read_rows(text, at, expected, *settings, out)
            if size:
                data = held + out[:size].tobytes()
                last_row, held, offset = data[-row:], data[-padding:], offset + size
                yield data[:-padding]
            if status == _DONE:
                break
            line = piece.data[at : at + 2000].partition(b"\n")[0].decode("latin-1").rstrip()
            match = _LINE.match(line)
            if line == "*" and last_row:
                starred = True
            elif not line:
                pass
            elif status == _BAD_GROUP or not match or closed:
                raise piece.error(at, "is not a line of this dump", b"\n")
            else:
                gap = _offset(match[1], shape.offset_base) - offset
                if starred and gap >= 0 and not (gap % len(last_row) and line != match[1]):
                    yield held
                    yield from _copies(last_row, gap)
                    held, starred, offset = b"", False, offset + gap
                    continue
                if line != match[1] or not -len(held) <= gap <= 0:
                    raise piece.error(at, "has an offset out of step: lines are missing", b"\n")
                held, closed = held[: len(held) + gap], True
            at += len(piece.data[at : at + 2000].partition(b"\n")[0]) + 1
    if starred:
        raise stream.error("the dump ends in *, so its length is lost")
    yield held


def _offset(digits: str, base: int) -> int:
    try:
        return min(int(digits, base), 1 << 62)
    except ValueError:
        return -_LONGEST_ROW


def _copies(row: bytes, size: int) -> Iterator[bytes]:
    many = row * (min(size, CHUNK) // len(row) + 1)
    for start in range(0, size, len(many)):
        yield many[: size - start]


@kernel
def _read_rows(
    text: np.ndarray,
    at: int,
    offset: int,
    offset_base: int,
    base: int,
    group_size: int,
    digits: int,
    little: bool,
    reach: int,
    out: np.ndarray,
) -> tuple[int, int, int, int]:
    """Decode lines while their offsets are as expected and they have groups.

    Returns where it stopped, the bytes written, the bytes of the last row, and why it stopped.
    """
    size = row = 0
    while at < len(text):
        if text[at] == LF or text[at] == CR:
            at += 1
            continue
        line, before, found = at, size, 0
        while _DIGITS[text[np.uint64(at)]] < offset_base:
            found = found * offset_base + _DIGITS[text[np.uint64(at)]]
            at += 1
        if at == line or offset < 0 or found != offset + size:
            return line, size, row, _ODD_LINE
        at += text[at] == COLON
        end = at + reach
        while at < end and text[np.uint64(at)] == SPACE:
            at += 1
            negative = text[np.uint64(at)] == MINUS and base == 10 and at < end
            at += negative
            first, value = at, np.uint64(0)
            while _DIGITS[text[np.uint64(at)]] < base:
                value = value * np.uint64(base) + np.uint64(_DIGITS[text[np.uint64(at)]])
                at += 1
                if digits and not little and (at - first) & (digits - 1) == 0:
                    out[np.uint64(size)] = value
                    size += 1
            if at > first:
                count = (at - first) // digits if digits else group_size
                if at > end or count > group_size or (digits and count * digits != at - first):
                    return line, before, row, _BAD_GROUP
                if little or not digits:
                    value = ~value + np.uint64(1) if negative else value
                    for byte in range(count):
                        out[np.uint64(size + (byte if little else count - 1 - byte))] = value
                        value >>= np.uint64(8)
                    size += count
        if text[at] != LF and text[at] != CR and text[at] != SPACE:
            return line, before, row, _BAD_GROUP
        if size == before:
            return line, size, row, _ODD_LINE
        row = size - before
        while text[np.uint64(at)] != LF:
            at += 1
    return at, size, row, _DONE


def _has_names(head: Head) -> bool:
    lines = _start(head)[1]
    return len(lines) > 1 and sum(map(bool, map(_NAMED.match, lines))) > len(lines) / 4


def _read(stream: ByteStream, head: Head) -> Bytes:
    shape = _shape(head)
    if shape is None and _has_names(head):
        raise stream.error("od -a leaves out the top bit of each byte; use od -t x1")
    if shape is None:
        raise stream.error("the first lines are not those of xxd, hexdump or od")
    if shape.start > 1:
        stream.notes.append(f"from line {shape.start}")
    return Bytes(_decoded(stream, head, shape), "a dump")


FORMAT = Format(
    name="dump",
    summary="the output of xxd, hexdump or od, with offsets",
    recognise=lambda head: _shape(head) is not None or _has_names(head),
    read=_read,
    rank=35,
)
