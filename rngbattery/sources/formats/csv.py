"""Columns of a table: CSV, with commas, semicolons, tabs, bars or spaces between cells."""

import csv
import dataclasses
import functools
import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from ...errors import InputError
from ...native.jit import kernel
from ..bytestream import blaming
from ..format import ByteStream, Format, Head, Lines, Numbers
from ..inference.fields import Field, asked_for, by_name, in_doubt, is_figure, listing
from ..inference.pools import infer_pool
from ..inference.widths import NO_DOUBT
from ..text.head import LONGEST_TITLE
from ..text.notation import digit_grouping, has_decimal_commas, is_number, is_numberlike
from ..text.passed import PassedOver
from ..text.pieces import Piece, pieces
from ..text.scanner import scan

_ROWS_STUDIED = 300
_TWO_NAMES = re.compile(r'"?[A-Za-z_]\w*"?,"?[A-Za-z_]\w*"?')


@dataclasses.dataclass(frozen=True)
class _Table:
    """``columns`` holds the first cells of each column; the data start on line ``start``."""

    delimiter: str
    start: int
    names: list[str]
    columns: list[list[str]]

    def numbers(self, column: int) -> list[float] | None:
        """The values in a column, roughly, if it holds numbers."""
        return _numbers(self.columns[column])

    def indexes(self) -> list[int]:
        """The columns that count rows or tell the time."""
        return [i for i in range(len(self.columns)) if _is_index(self.numbers(i) or [])]

    @functools.cached_property
    def fields(self) -> list[Field]:
        names = self.names or [""] * len(self.columns)
        return [Field(names[i], range(i + 1, i + 2), cells) for i, cells in enumerate(self.columns)]

    def candidates(self) -> list[Field]:
        """The other columns of numbers. Hex or tokens beside them are taken for ids."""
        indexes = self.indexes()
        rest = {i: field for i, field in enumerate(self.fields) if i not in indexes}
        decimal = [field for i, field in rest.items() if self.numbers(i)]
        only_measures = all(field.says_measure for field in decimal)

        def is_rival(field: Field) -> bool:
            nameless_hex = field.is_numeric and not field.name
            return (only_measures or field.says_output or nameless_hex) and field.varies

        return by_name([field for field in rest.values() if field in decimal or is_rival(field)])


def _numbers(cells: list[str]) -> list[float] | None:
    grouping = digit_grouping(cells)
    plain = (cell.replace(grouping, "") for cell in cells)
    values = [_size(cell) for cell in plain if is_number(cell)]
    return values if len(values) > len(cells) / 2 else None


def _size(cell: str) -> float:
    try:
        return float(cell.replace(",", "." if cell.count(",") == 1 else ""))
    except ValueError:
        return float("nan")


def _is_index(values: list[float]) -> bool:
    with np.errstate(invalid="ignore"):
        steps = np.diff(values)
    rising = len(values) >= 16 and np.all(steps >= 0) and values[-1] > values[0]
    return bool(rising or (len(values) >= 2 and values[0] in (0, 1) and np.all(steps == 1)))


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    cells = next(csv.reader([line.replace("\0", "?")], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _delimiter(lines: list[str], first: str) -> tuple[str, int]:
    """The delimiter that cuts nearly all of the lines alike, and into how many cells.

    A comma is no decimal mark if the ``first`` line has one between two names.
    """
    words = re.split(r"[\s;]+", " ".join(lines))
    for delimiter in "\t;,| ":
        may_be_mark = delimiter == "," and not _TWO_NAMES.fullmatch(first.strip())
        in_numbers = may_be_mark and has_decimal_commas(words, False)
        if in_numbers or delimiter in (digit_grouping(words), digit_grouping(lines)):
            continue
        count, times = Counter(len(_cells(line, delimiter)) for line in lines).most_common(1)[0]
        if count > 1 and times >= 0.8 * len(lines):
            return delimiter, count
    return "\t", 1


@functools.lru_cache(1)
def _study(head: Head) -> _Table | None:
    lines = {n: head.all_lines[n - 1] for n in list(head.lines)[:_ROWS_STUDIED]}
    later = list(lines.values())[len(lines) // 2 :]
    if not later or re.search(r"[\[\]{}]", later[-1]):
        return None
    delimiter, count = _delimiter(later, next(iter(lines.values())))
    rows = {n: _cells(line, delimiter) for n, line in lines.items()}
    padded = {n: (row + [""] * count)[:count] for n, row in rows.items()}
    body = list(padded.values())[len(lines) // 2 :]
    numeric = [i for i in range(count) if _numbers([row[i] for row in body])]
    if not numeric:
        return _table_of_words(head, delimiter, count, rows)
    like = {n: sum(is_numberlike(row[i]) for i in numeric) for n, row in padded.items()}
    start = next((n for n in rows if like[n] > len(numeric) / 2), None)
    if start is None:
        return None
    figures = [i for i in range(count) if i in numeric or all(is_figure(row[i]) for row in body)]
    while len(rows.get(start - 1, ())) == count > 1 and _is_data(rows, start - 1, figures):
        start -= 1
    data = [row for n, row in padded.items() if n >= start]
    columns = [list(column) for column in zip(*data, strict=True)]
    return _Table(delimiter, start, _names(head, start, delimiter, count), columns)


def _table_of_words(
    head: Head, delimiter: str, count: int, rows: dict[int, list[str]]
) -> _Table | None:
    """A table with no decimal numbers is known by its header, which has no digits."""
    full = [n for n, row in rows.items() if len(row) == count > 1]
    if delimiter == " " or len(full) < 3 or re.search(r"\d", "".join(rows[full[0]])):
        return None
    columns = [list(column) for column in zip(*(rows[n] for n in full[1:]), strict=True)]
    table = _Table(delimiter, full[0] + 1, rows[full[0]], columns)
    return table if table.candidates() else None


def _is_data(rows: dict[int, list[str]], line: int, figures: list[int]) -> bool:
    """A first row with a bad or an empty cell is no header; but pandas writes ",0,1" for one."""
    row, above = rows[line], rows.get(line - 1, [])
    filled = [row[i] for i in figures if row[i]]
    numbers = [is_numberlike(cell) or (is_figure(cell) and not cell.isalpha()) for cell in filled]
    is_counted = filled == [str(i) for i in range(len(filled))]
    if len(above) == len(row) and all(above[1:]):  # that is the header
        return is_numberlike(row[0]) or any(numbers)
    return is_numberlike(row[0]) or (all(map(is_numberlike, filled)) and not is_counted)


def _names(head: Head, start: int, delimiter: str, count: int) -> list[str]:
    """The header: the last line above the data, even as a comment, that has a cell a column."""
    for line in reversed(head.all_lines[: start - 1]):
        names = _cells(re.sub(r"^#+ +", "", line), delimiter) or [""]
        if len(names) == count - 1 > 0 and line.startswith('"'):  # R leaves out the row names
            names.insert(0, "")
        if len(names) == count and any(names):
            return names
    return []


def _recognise(head: Head) -> bool:
    """Rows of like numbers with no header are not a table, but a list that has been wrapped."""
    table = _study(head)
    if table is None or head.options.column is not None:
        return table is not None
    filled = [i for i, cells in enumerate(table.columns) if any(cells)]
    if sum(map(bool, table.names)) + (not any(table.names[:1])) > 1 and table.start > min(
        head.lines
    ):
        return True
    if len(filled) < 2 or len(table.columns[0]) < 3:
        return False
    columns = [table.numbers(i) for i in filled]
    if not all(columns):
        return True
    indexes = [_is_index(values or []) for values in columns]
    sizes = [max(map(abs, values or [])) for values in columns]
    unlike = min(sizes) > 0 and len(table.columns[0]) * math.log(max(sizes) / min(sizes)) > NO_DOUBT
    return (any(indexes) and not all(indexes)) or unlike


def has_header(head: Head) -> bool:
    """Whether this is a table below a header, which no row of hex digits could be taken for."""
    table = _study(head) if re.search("[,;\t|]", head.text) else None
    if table is None or len(table.names) < 2:
        return False
    return bool(table.indexes() or re.search("[g-wyz]", "".join(table.names).lower()))


def is_table(head: Head) -> bool:
    """Whether this is a table and nothing else: no log, with its labels and its messages."""
    table = _study(head)
    if table is None or len(table.columns) < 2:
        return False
    rows = [line for n, line in head.lines.items() if n >= table.start]
    if any(table.delimiter not in row and " " in row for row in rows):
        return False
    has_banner = len(head.lines) - len(rows) > LONGEST_TITLE + bool(table.names)
    if table.delimiter == " ":
        labels = [f for f in table.fields if len(set(f.words)) == 1 and not f.is_numeric]
        speaks = any(len(row.split()) != len(table.columns) and row[0].isalpha() for row in rows)
        return bool(table.names) and not (labels or has_banner or (speaks and '"' not in rows[0]))
    if table.names and not has_banner:
        return True
    if any(map(_ends_in_outputs, table.columns)):
        return False
    if table.names:
        return True
    labelled = any(re.search(r"=|:\D", cells[0]) for cells in table.columns)
    decimal = [_numbers(list(field.words)) for field in table.candidates()]
    rows_behind_a_time = len(decimal) > 1 and not table.numbers(0)
    return bool(decimal) and all(decimal) and not (labelled or has_banner or rows_behind_a_time)


def _ends_in_outputs(cells: list[str]) -> bool:
    """As does "12 got 5736", cut from "12 got 5736, 18289" at the comma."""
    ends = Field("", range(0), [cell.split()[-1] for cell in cells if " " in cell])
    return len(ends.words) > len(cells) / 2 and ends.is_numeric and ends.varies


def _are_draws(fields: list[Field]) -> bool:
    """Whether columns side by side hold one draw a row, as a lottery's results do."""
    first, last = fields[0].numbers[0], fields[-1].numbers[0]
    rows = [list(row) for row in zip(*(field.words for field in fields), strict=True)]
    return last - first == len(fields) - 1 and infer_pool(rows, None, False, first) is not None


def _choose(table: _Table, asked: str | int | None) -> list[Field]:
    if asked is not None:
        return asked_for(table.fields, asked, "column")
    candidates = table.candidates()
    if not candidates:
        indexes = [table.fields[i] for i in table.indexes()]
        raise InputError(
            f"no column holds numbers but {listing(indexes)}, which only rises; name it with"
            " --column to test it all the same"
        )
    if len(candidates) > 1 and not _are_draws(candidates):
        may_be_fractions = len(table.columns) == 2 and table.delimiter == "," and not table.names
        raise InputError(
            in_doubt(candidates, "column")
            + "; or give --format floats, which takes 3,5 for 3.5" * may_be_fractions
        )
    return candidates


def _read(stream: ByteStream, head: Head) -> Numbers | Lines:
    table = _study(head)
    if table is None:
        raise stream.error("found no table with a column of numbers")
    with blaming(stream):
        chosen = _choose(table, head.options.column)
    if sum(n < table.start for n in head.lines) > bool(table.names):
        stream.notes.append(f"from line {table.start}")
    cells = [cell for field in chosen for cell in field.words]
    mark = "," if has_decimal_commas(cells, True) else "."
    text = _columns_alone(stream, head, table, chosen, digit_grouping(cells).encode())
    where = f"column{'s' * (len(chosen) > 1)} {listing(chosen)}"
    if len(chosen) == 1 and _are_plain(cells) and head.options.format in (None, "csv"):
        return Numbers(scan(text, b"\n", mark=mark), f"in {where}")
    rows = (piece.data.replace(mark.encode(), b".") for piece in text)
    return Lines(itertools.chain([b"\n" * (table.start - 1)], rows), f"from {where}")


def _are_plain(cells: list[str]) -> bool:
    """Whether these are numbers as they stand: not hex, nor codes or bits that zeros pad."""
    padded = len(set(map(len, cells))) == 1 and any(re.match(r"0\d", cell) for cell in cells)
    spelt = sum(re.fullmatch(r"\d*[a-dfA-DF][\da-fA-F]*", cell) is not None for cell in cells)
    return _numbers(cells) is not None and not padded and spelt <= len(cells) / 20


def _columns_alone(
    stream: ByteStream, head: Head, table: _Table, chosen: list[Field], grouping: bytes
) -> Iterator[Piece]:
    """Those cells of each row, with a tab between them."""
    wanted = np.array([field in chosen for field in table.fields])
    index = next(iter(table.indexes()), -1)
    for piece in pieces(stream, head, start=table.start):
        text = np.frombuffer(piece.data + b"\n", np.uint8)
        out = np.empty(len(text), np.uint8)
        size, end = _cut_columns(text, ord(table.delimiter), wanted, index, out)
        data = out[: size - (end == len(text))].tobytes()  # less the line end that was added
        yield dataclasses.replace(piece, data=data.replace(grouping, b"") if grouping else data)
        if end == len(text):
            continue
        row = piece.data[end:]
        if b"\n" in row or len(_cells(row.decode(errors="replace"), table.delimiter)) > len(wanted):
            complaint = "is not a row like those before it, with a value in column"
            raise piece.error(end, f"{complaint} {listing(chosen)}", b"\n")
        PassedOver(stream).add(piece.line + piece.data.count(10), row, True)  # it was cut short


@kernel
def _cut_columns(
    text: np.ndarray, delimiter: int, wanted: np.ndarray, index: int, out: np.ndarray
) -> tuple[int, int]:
    """Copy the wanted cells of each line, trimmed.

    Stops at the start of a row that is too long, lacks such a cell, or has a word such as
    "Total" in its ``index`` column.
    """
    count, needed = len(wanted), np.count_nonzero(wanted)
    size = row = kept = row_size = cell = found = 0
    last_filled, quoted, copying = -1, False, False
    for at in range(len(text)):
        byte = text[at]
        if byte == 10:
            if last_filled >= 0 and (found < needed or last_filled >= count):
                return row_size, row
            out[kept] = 10
            size = kept = row_size = kept + 1
            row, cell, found, last_filled, quoted, copying = at + 1, 0, 0, -1, False, False
        elif byte == 34:
            quoted = not quoted
        elif not quoted and (byte == delimiter or (byte == 9 and delimiter == 32)):
            if delimiter != 32 or last_filled == cell:
                cell, copying = cell + 1, False
        else:
            blank = byte == 32 or byte == 13 or byte == 9
            if not blank and last_filled < cell:
                if cell == index and byte > 57:
                    return row_size, row
                last_filled, copying = cell, cell < count and wanted[cell]
                if copying and found:
                    out[kept] = 9
                    size = kept + 1
                found += copying
            if copying:
                out[np.uint64(size)] = byte
                size += 1
                kept = kept if blank else size
    return row_size, len(text)


FORMAT = Format(
    name="csv",
    summary="columns of a table; a title, a header and an index column are passed over",
    recognise=_recognise,
    read=_read,
    rank=70,
    has_columns=True,
)
