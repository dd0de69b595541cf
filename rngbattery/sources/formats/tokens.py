"""Tokens, one a line: session ids, keys, UUIDs and one-time codes."""

import functools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from ...native.jit import lean_kernel
from ...record import USUAL_RECORDS, Tokens, name_characters, name_positions
from ...sizes import MIB
from ..bytestream import blaming
from ..format import ByteStream, Format, Head, Records
from ..inference import alphabets
from ..inference.alphabets import BASE64, DIGITS, HEX
from ..inference.templates import FEWEST_TO_TELL, MAC_ADDRESS, Template, follows_on, infer_template
from ..inference.widths import could_fill
from ..options import OF_OUTPUTS
from ..text.characters import lost_leading_zeros
from ..text.head import COMMENT
from ..text.notation import is_number
from ..text.pieces import BLANKS, pieces
from ..text.rows import BLANK, MISFIT, SHORT, RowReader, line_size, sample_of

_SHORTEST, _LONGEST = 4, 1024
_LONGEST_GROUP = 6
_MOST_STUDIED = 8 * MIB
_STRAY = 255

#: What may stand around a token in a list or a table, and what parts the fields of a line.
_WRAPPERS, _FIELD_MARKS = b"\"',;[]", ",;|:= \t"

#: A number of up to 64 bits in hex, as other formats read it.
_HEX_WORD = re.compile(r"(0x)?[0-9a-f]{1,16}", re.IGNORECASE)
_LONG_NUMBER = re.compile(r"\d{21,}|0x[0-9a-f]{17,}", re.IGNORECASE)
_LONGEST_NUMBER = 20

_NAME = re.compile(rb"[A-Za-z][a-z_ ]*|[A-Z_ ]+|.* .* .*")

#: The signs of base64 and the like, as a cookie or a URL has them.
_URL_ESCAPE, _FEWEST_ESCAPES = re.compile(rb"%(2[B-Fb-f]|3[ADad])"), 4

#: Unix times from 2017 to 2039, in decimal or in hex.
_TIME = re.compile(r"(?<![0-9a-f])(1[5-9]\d{8}|2[01]\d{8}|(?:[5-7]|1[6-9a-f])[0-9a-f]{7})")

#: The lines of xxd -p and of base64.
_AS_TOOLS_WRAP = ((HEX[0], 60), (BASE64[0], 76))


def _recognise(head: Head) -> bool:
    """One word a line, which is neither a row of a table nor a number that is one output."""
    if head.options.flag_among(OF_OUTPUTS):
        return False
    lines = list(head.lines.values())[-200:]
    if lines and len(lines[-1]) > len(head.data) / 2:  # one endless line, below a banner
        return False
    if _are_in_groups(lines) or _are_addresses(lines):
        return True
    words = [line.strip(_WRAPPERS.decode()) for line in lines if len(line.split()) == 1]
    if len(words) < max(0.6 * len(lines), FEWEST_TO_TELL if head.complete else 3):
        return False
    length, times = Counter(map(len, words)).most_common(1)[0]
    cells, rows = Counter(len(re.split("[,;|]", word)) for word in words).most_common(1)[0]
    is_table = cells > 1 and rows > 0.8 * len(words)
    is_output = _are_outputs(words, length, times > 0.9 * len(words))
    return _SHORTEST <= length <= _LONGEST and not is_table and not is_output


def _are_in_groups(lines: list[str]) -> bool:
    """Short groups between blanks, as in recovery codes: no hex, and no row of whole tokens."""
    rows = [line.split(" ") for line in lines[:-1]]
    shapes = {tuple(map(len, row)) for row in rows}
    if len(rows) < FEWEST_TO_TELL or len(shapes) > 1 or len(rows[0]) < 2:
        return False
    if max(shapes.pop()) > _LONGEST_GROUP:
        return False
    groups = [group for row in rows for group in row]
    are_spelt = all(map(str.isalnum, groups)) and re.search("[g-wyz]", "".join(groups).lower())
    return bool(are_spelt) and len(set(groups)) > 0.9 * len(groups)


def _are_addresses(lines: list[str]) -> bool:
    """MAC addresses differ from a dump of six bytes a line by a prefix, or by being unicast."""
    words = [line.strip(_WRAPPERS.decode()).lower() for line in lines[1:-1]]
    if len(words) < FEWEST_TO_TELL or not all(map(MAC_ADDRESS.fullmatch, words)):
        return False
    return len({word[:2] for word in words}) == 1 or all(word[1] in HEX[0][::2] for word in words)


def _are_outputs(words: list[str], length: int, alike: bool) -> bool:
    """Numbers of up to 64 bits, perhaps behind a label. Bare ones of one length may be codes."""

    def mostly(test: Callable[[str], object], texts: list[str]) -> bool:
        return sum(map(bool, map(test, texts))) > 0.9 * len(texts)

    values = [re.split("[:=]", word.rstrip("="))[-1] for word in words]
    if mostly(str.isdigit, words):
        return not alike and length <= _LONGEST_NUMBER
    if mostly(_HEX_WORD.fullmatch, values):
        is_bare = mostly(re.compile(r"[0-9a-fA-F]+").fullmatch, words)
        return not (alike and is_bare) or length in (4, 8, 16)
    return mostly(lambda value: is_number(value) and not _LONG_NUMBER.fullmatch(value), values)


def _read(stream: ByteStream, head: Head) -> Records | None:
    options, asked = head.options, bool(head.options.format)
    sample = sample_of(stream, head, min(line_size(head) * USUAL_RECORDS, _MOST_STUDIED))
    lines = sample.whole_lines
    if is_escaped := _FEWEST_ESCAPES <= lines.count(b"%") == len(_URL_ESCAPE.findall(lines)):
        lines = _unescaped(lines)
    words, outer, has_comments = _words(lines)
    with blaming(stream):
        template = infer_template(words, sample.complete, options.alphabet) if words else None
    if not template or not template.random or len(template.columns) > _LONGEST:
        return None
    record, same_as = _record(template), _same_as(template)
    numbers = record.as_numbers
    fits_range = not options.range or (numbers and options.range == (numbers[0], numbers[-1]))
    if not asked and not (fits_range and _are_tokens(template, record, words, sample.complete)):
        return None
    if unfit := options.flag_among(OF_OUTPUTS if fits_range else (*OF_OUTPUTS, "range")):
        raise stream.error(f"{unfit} does not apply to tokens")
    stream.hints += _hints(template, record, bool(options.alphabet), max(map(len, words[-1000:])))
    cutter = _Cutter(template, outer)
    reader = RowReader(cutter)
    text = pieces(stream, head, comments=has_comments)
    if is_escaped:
        stream.notes.append("with their URL escapes undone")
        text = (replace(piece, data=_unescaped(piece.data)) for piece in text)
    if template.ignored:
        text = (replace(p, data=p.data.translate(None, template.ignored)) for p in text)
    goes_on = not asked and same_as and _is_stream(template, record)
    batches = reader.read(text, cutter.any_length if goes_on else None)
    if template.counts_up:
        batches = _first_of_each_time(batches, len(record.alphabets), reader)
    what = _describe(template, record, bool(options.alphabet))
    return Records(batches, record, what, reader.passed_over, None if asked else same_as)


def _unescaped(text: bytes) -> bytes:
    return _URL_ESCAPE.sub(lambda escape: bytes([int(escape[1], 16)]), text)


def _words(text: bytes) -> tuple[list[bytes], bytes, bool]:
    """The tokens, what was around them, and whether # starts a comment.

    A sign that is often found within tokens is one of their characters.
    """
    some = text[-50_000:].split(b"\n")[1:]
    insides = b"\n".join(line.strip(BLANKS + _WRAPPERS + b"#") for line in some if b" " not in line)
    often = {sign for sign in _WRAPPERS + b"#" if insides.count(sign) > 1 + len(some) / 100}
    outer, has_comments = BLANKS + bytes(set(_WRAPPERS) - often), ord("#") not in often
    if has_comments and b"#" in text:
        text = re.sub(COMMENT.encode(), b"", text)
    words = [word for line in text.split(b"\n") if (word := line.strip(outer))]
    return words, outer, has_comments


def _record(template: Template) -> Tokens:
    random = template.random
    left_out = {column.role for column in template.columns} - {"random", "fixed", "version"}
    record = Tokens(
        noun=template.noun,
        alphabets=tuple(column.allowed for column in random),
        positions=tuple(column.position for column in random),
        slow=tuple(index for index, column in enumerate(random) if follows_on(column)),
        is_whole=template.split is None and not left_out,
    )
    return replace(record, noun="code") if record.as_numbers else record


def _same_as(template: Template) -> str | None:
    """The wider format that makes the same outputs of these lines, if one does."""
    others = "".join(column.allowed for column in template.columns if column.role != "random")
    held = {column.allowed for column in template.random}
    if template.split is not None or template.version:
        return None
    if template.alphabet in HEX and not others.strip("-"):
        return "hex"
    if template.alphabet in BASE64 and not others.strip("="):
        return "base64"
    if held <= {DIGITS, DIGITS[1:]} and not others:
        return "digits" if len(template.columns) > 19 else "integers"
    return None


def _is_stream(template: Template, record: Tokens) -> bool:
    """Whether the lines may be one long run of characters that was wrapped."""
    alike = all(column.allowed == template.alphabet for column in template.columns)
    return alike and template.split is None and not record.as_numbers


def _are_tokens(template: Template, record: Tokens, words: list[bytes], complete: bool) -> bool:
    """Whether no wider format gives a better account: fields, numbers, a stream, or words."""
    random, alphabet, length = template.random, template.alphabet, len(template.columns)
    inner = [c for c in template.columns if c.role == "fixed" and c.allowed in _FIELD_MARKS]
    has_fields = any(random[0].position < c.position < random[-1].position for c in inner)
    last = [word.decode("latin-1") for word in words[-200:]]
    if has_fields and not (_are_in_groups(last) or _are_addresses(last)):
        return False
    if len(random[0].seen) < FEWEST_TO_TELL and complete:
        return length >= 2 * _SHORTEST and template.split is None and not alphabet.isdigit()
    if template.split is not None:
        lengths = len(set(map(len, words[1:-1])))
        is_stream = alphabet in HEX or (alphabet in BASE64 and lengths <= 2)
        unpadded = lost_leading_zeros([word.decode("latin-1") for word in words[-1000:]])
        is_short = words[-1].isdigit() and len(words[-1]) <= _LONGEST_NUMBER
        return (unpadded or not is_stream) and not is_short and _are_evenly_used(template)
    if words[len(words) // 2].isdigit():
        return _are_codes(template, words)
    if _is_stream(template, record) and alphabet in (*HEX, *BASE64):
        ends_short = complete and len(words[-1]) != length
        may_be_pem = (alphabet, length) == (BASE64[0], 64) and not complete
        return not (ends_short or may_be_pem or (alphabet, length) in _AS_TOOLS_WRAP)
    return True


def _are_evenly_used(template: Template) -> bool:
    """The characters of words, names and addresses are not."""
    counts = sum(column.counts for column in template.random[-3:])
    total = int(np.sum(counts))
    return bool(np.sum(counts * (counts - 1)) * len(template.alphabet) < 1.25 * total * (total - 1))


def _are_codes(template: Template, words: list[bytes]) -> bool:
    """Lines of digits are codes if they start with any digit, and numbers of a range if not."""
    columns, alphabet = template.columns, template.alphabet
    if len(columns) > _LONGEST_NUMBER:
        return alphabet == DIGITS
    values = [int(word) for word in words if word.isdigit() and len(word) == len(columns)]
    lowest, highest = min(values), max(values)
    if alphabet != DIGITS:
        return np.count_nonzero(columns[0].counts) == len(alphabet) and len(template.random) > 3
    span = 10 ** len(columns)
    if not columns[0].counts[ord("0")]:
        span -= span // 10
    return columns[0].role == "random" and could_fill(lowest, highest, len(values), span)


def _describe(template: Template, record: Tokens, stated: bool) -> str:
    alphabet, count = template.alphabet, len(record.alphabets)
    kind = f"version {template.version} " * bool(template.version) + f"{record.noun}s"
    if record.as_numbers:
        kind += f" of {count} digits"
    elif template.noun == "token":
        inferred = "" if stated else ", inferred"
        kind += (
            f" of {count} characters from {len(alphabet)} ({name_characters(alphabet)}{inferred})"
        )
    parts = [f"{kind}, which hold at most {record.bits:.1f} bits each".replace(".0 bits", " bits")]
    for allowed in dict.fromkeys(record.alphabets):
        if allowed != alphabet and template.noun == "token":
            at = name_positions(c.position for c in template.random if c.allowed == allowed)
            parts.append(f"with only {name_characters(allowed)} at {at}")
    places: dict[str, list[int]] = {}
    for role, group in groupby(template.columns, lambda column: column.role):
        columns = list(group)
        text = "".join(column.allowed for column in columns)
        if role not in ("random", "version"):
            what = f"the fixed {text!r}" if role == "fixed" else f"the {role}"
            places.setdefault(what, []).extend(column.position for column in columns)
    left_out = ["the version and variant"] * bool(template.version)
    left_out += [f"{what} at {name_positions(at)}" for what, at in places.items()]
    if template.split is not None:
        end = "before" if record.positions[0] < 0 else "after"
        left_out.append(f"what comes {end} those {count}, as the lengths differ")
    return ", ".join(parts) + f", leaving out {' and '.join(left_out)}" * bool(left_out)


def _hints(template: Template, record: Tokens, stated: bool, longest: int) -> list[str]:
    hints = []
    if missing := "" if stated else alphabets.lacking(template.alphabet):
        hints.append(
            f"The character {missing!r} never comes up, and was taken to be no part of the"
            " alphabet. If it should, that is a fault: give --alphabet to test for it."
        )
    if template.alphabet in HEX and record.positions[0] < 0:
        hints.append(
            "The lines differ in length, as if leading zeros were dropped. To have every digit"
            f" tested, print them with format(x, '0{longest}x')."
        )
    first, last = record.positions[0], record.positions[-1]
    fixed = (c for c in template.columns if c.role == "fixed" and c.allowed in template.alphabet)
    if inner := [column.position for column in fixed if first < column.position < last]:
        hints.append(
            f"Every {record.noun} is the same at {name_positions(inner)}, which was left out. If"
            " that is not by design, it is a fault."
        )
    same = "".join(c.allowed if c.role == "fixed" else " " for c in template.columns)
    if time := _TIME.search(same):
        hints.append(
            f"The fixed part {time[0]} may be a timestamp that had no time to change. If so, it"
            " adds nothing to a token's strength."
        )
    return hints


class _Cutter:
    """Lines into rows of digits: the random columns, and then any time that decides on them."""

    def __init__(self, template: Template, outer: bytes) -> None:
        self._template, self._outer = template, outer
        columns = template.columns
        self._is_outer = np.isin(np.arange(256), list(outer))
        self._digits = np.array([_digits_of(c.allowed) for c in columns])
        self._common = _digits_of(template.alphabet)
        roles = ("random", "time") if template.counts_up else ("random",)
        kept = [i for role in roles for i, column in enumerate(columns) if column.role == role]
        others = sorted(set(range(len(columns))) - set(kept))
        self._kept, self._split = len(kept), -1 if template.split is None else template.split
        self._runs = self._runs_of(kept + others)

    def _runs_of(self, order: list[int]) -> np.ndarray:
        """The first column and the length of each stretch that is read alike."""
        columns, runs = self._template.columns, [[order[0], 1]]
        for before, at in pairwise(order):
            if before + 1 == at != self._split and columns[before].allowed == columns[at].allowed:
                runs[-1][1] += 1
            else:
                runs.append([at, 1])
        return np.array(runs, np.uint64)

    def cut(self, text: np.ndarray, lines: int) -> tuple[np.ndarray, np.ndarray]:
        width, kept = len(self._digits), self._kept
        rows = np.empty(min(lines, len(text) // width) * kept + width, np.uint8)
        kinds, ends = np.empty(lines, np.int64), np.flatnonzero(text == 10)
        tables = self._is_outer, self._digits, self._common, self._runs
        count = _cut_tokens(text, ends, *tables, self._split, kept, rows, kinds)
        return rows[: count * kept].reshape(count, kept), kinds

    def any_length(self, line: bytes) -> np.ndarray | None:
        digits = self._common[np.frombuffer(line.strip(self._outer + b"="), np.uint8)]
        return None if _STRAY in digits else digits

    def may_be_heading(self, line: bytes) -> bool:
        word = line.strip(self._outer)
        return len(word) != len(self._digits) or bool(_NAME.fullmatch(word))

    def is_short(self, line: bytes) -> bool:
        return len(line.strip(self._outer)) < len(self._digits)

    def complaint(self, line: bytes) -> str:
        word, template = line.strip(self._outer), self._template
        columns = template.columns
        if template.split is None and len(word) != len(columns):
            return (
                f"has {len(word)} characters, where the other {template.noun}s have {len(columns)}"
            )
        for index, column in enumerate(columns):
            at = index if template.split is None or index < template.split else index - len(columns)
            if self._digits[index, word[at]] == _STRAY:
                found = f"has {chr(word[at])!a} at {name_positions([column.position])}"
                if len(column.allowed) == 1:
                    cause = "; a timestamp or a counter does that" * (column.role == "fixed")
                    return f"{found}, where the first lines have {column.allowed!r}{cause}"
                return f"{found}, which is not in {name_characters(column.allowed)}; see --alphabet"
        return (
            f"has a character that is not in {name_characters(template.alphabet)}; see --alphabet"
        )


@functools.cache
def _digits_of(allowed: str) -> np.ndarray:
    """For each byte, its place in an alphabet. Hex may be in either case."""
    digits = np.full(256, _STRAY, np.uint8)
    is_hex = allowed in (*HEX, "89ab", "89AB")
    for spelling in (allowed, allowed.swapcase())[: 1 + is_hex]:
        digits[list(spelling.encode("latin-1"))] = range(len(allowed))
    return digits


def _first_of_each_time(
    batches: Iterator[tuple[np.ndarray, np.ndarray | None]], random: int, reader: RowReader
) -> Iterator[tuple[np.ndarray, np.ndarray | None]]:
    latest = None
    for rows, lines in batches:
        if len(rows) and lines is not None:
            times = rows[:, random:]
            is_new = np.diff(times, axis=0, prepend=~times[:1] if latest is None else latest).any(1)
            reader.pass_over("counted up within a millisecond", lines[~is_new])
            latest = times[-1:]
            yield np.ascontiguousarray(rows[is_new, :random]), lines[is_new]


@lean_kernel
def _cut_tokens(
    text: np.ndarray,
    ends: np.ndarray,
    is_outer: np.ndarray,
    digits: np.ndarray,
    common: np.ndarray,
    runs: np.ndarray,
    split: int,
    kept: int,
    rows: np.ndarray,
    kinds: np.ndarray,
) -> int:
    """Fill ``rows`` and ``kinds``, and return the number of rows. A ``split`` of −1 is no gap.

    The ``runs`` start with the ``kept`` columns of a row, and the next row overwrites the others.
    Only a stray has all its bits set.
    """
    count, width, past = 0, len(digits), np.uint64(max(split, 0))
    for line in range(len(ends)):
        start, end = ends[line - 1] + 1 if line else 0, ends[line]
        while start < end and is_outer[text[start]]:
            start += 1
        while start < end and is_outer[text[end - 1]]:
            end -= 1
        gap = end - start - width
        if start == end or gap < 0 or (gap and split < 0):
            kinds[line] = BLANK if start == end else MISFIT if split < 0 else SHORT
            continue
        marks, slot = np.uint8(0), np.uint64(count * kept)
        for run in range(len(runs)):
            column, length = runs[run, 0], runs[run, 1]
            at, table = np.uint64(start + (gap if column >= past else 0)) + column, digits[column]
            for step in range(length):
                rows[slot + step] = digit = table[text[at + step]]
                marks |= digit
            slot += length
        for between in range(start + split, start + split + gap):
            marks |= common[text[between]]
        kinds[line] = MISFIT if marks == _STRAY else count
        count += marks != _STRAY
    return count


FORMAT = Format(
    name="tokens",
    summary="one token a line, of any alphabet: session ids, keys, UUIDs, digit codes",
    recognise=_recognise,
    read=_read,
    rank=45,
)
