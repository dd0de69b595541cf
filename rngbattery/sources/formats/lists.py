"""Integers and floats in text: one a line, or a list with any common separators."""

import dataclasses
import re
from collections.abc import Iterator

from ..format import ByteStream, Format, Head, Numbers
from ..text.head import MOST_HEADINGS
from ..text.notation import digit_grouping, has_decimal_commas, is_number, is_numberlike
from ..text.pieces import BLANKS, Piece, pieces
from ..text.scanner import scan

SEPARATORS = BLANKS + b",;[]{}()\"'"

_TOKENS_STUDIED = 1000
_TOKEN = re.compile(r"""[^\s,;\[\]{}()"']+""")
_NON_FINITE = re.compile("(?:nan|inf|infinity)$", re.IGNORECASE)
_WORD = re.compile(r"""[^\s;\[\]{}()"']+""")

#: What stands before a list in source code: "x = [", "uint32_t x[9] = {", "array([".
_DECLARATION = re.compile(r"[A-Za-z_][^=\n]{0,100}=\s*(?=[\[{(])|[\w.]+(?=\(\[)")


def _body(head: Head) -> tuple[int, int, str]:
    """The line on which the numbers start, the headings above it, and the text from there."""
    lines = list(head.lines.items())
    for headings, (number, line) in enumerate(lines[:MOST_HEADINGS]):
        declared = _DECLARATION.match(line)
        line = line[declared.end() :] if declared else line
        tokens = _TOKEN.findall(line[:2000])
        if not tokens or is_numberlike(tokens[0]) or sum(map(is_number, tokens)) >= 8:
            return number, headings, "\n".join([line, *(rest for _, rest in lines[headings + 1 :])])
    return 1, 0, head.text


def _tokens(head: Head) -> list[str]:
    return _TOKEN.findall(_body(head)[2])[:_TOKENS_STUDIED]


def _are_numbers(head: Head) -> bool:
    tokens = _tokens(head)
    plain = sum(is_number(_NON_FINITE.sub("0", token)) for token in tokens) >= len(tokens) / 2
    return bool(tokens) and (plain or bool(_notation(head)[1]))


def _notation(head: Head) -> tuple[bool, bytes]:
    """Whether commas are decimal marks, and the mark that groups digits, if any does."""
    body = _body(head)[2]
    words = _WORD.findall(body)[:_TOKENS_STUDIED]
    asked = head.options.format
    delimited = asked == "floats" or body.startswith('"') or len(words) > 2 * body.count("\n") + 2
    decimal = asked != "integers" and has_decimal_commas(words, delimited)
    rows = body.replace('"', "").split("\n")[:_TOKENS_STUDIED]
    return decimal, (digit_grouping(rows) or digit_grouping(words)).encode()


def _are_floats(head: Head) -> bool:
    fractions = any(re.search(r"\.0*[1-9]", token) for token in _tokens(head))
    decimal_comma, grouping = _notation(head)
    return _are_numbers(head) and (fractions or decimal_comma) and not grouping


def _are_octal(head: Head) -> bool:
    """As from od -A n: zero-padded bytes or 16-bit groups, with never an 8 or a 9."""
    tokens = _tokens(head)
    group = re.compile("[01][0-7]{5}" if tokens and len(tokens[0]) == 6 else "[0-3][0-7]{2}")
    padded = any(token[0] == "0" for token in tokens)
    return len(tokens) >= 64 and padded and all(map(group.fullmatch, tokens))


def _read(stream: ByteStream, head: Head) -> Numbers:
    start, headings, _ = _body(head)
    decimal_comma, grouping = _notation(head)
    if headings:
        stream.notes.append(f"below {headings} line{'s' * (headings > 1)} of heading")
    separators = SEPARATORS.translate(None, b"," if decimal_comma else grouping)

    def prepared() -> Iterator[Piece]:
        for index, piece in enumerate(pieces(stream, head, separators, start)):
            data = piece.data
            if not index and (declared := _DECLARATION.match(data[:200].decode("latin-1"))):
                data = data[declared.end() :]
            yield dataclasses.replace(piece, data=data.replace(grouping, b"") if grouping else data)

    if _are_octal(head):
        return Numbers(scan(prepared(), separators, 8), "in octal")
    return Numbers(scan(prepared(), separators, mark="," if decimal_comma else "."), "in text")


FORMATS = (
    Format(
        name="floats",
        summary="floats in [0, 1) as text, with a decimal point or comma",
        recognise=_are_floats,
        read=_read,
        rank=80,
    ),
    Format(
        name="integers",
        summary="whole numbers as text: decimal or 0x hex, signed or not, one a line or in a list",
        recognise=_are_numbers,
        read=_read,
        rank=90,
    ),
)
