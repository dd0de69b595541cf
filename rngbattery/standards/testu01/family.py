"""An independent implementation of a battery of TestU01 (L'Ecuyer and Simard 2007).

Each test reads the words that TestU01's does, and reports its p-values. The verdict rests on laws
that hold in the far tail. A test takes N samples of size n, without the top r bits of each word.
"""

from collections.abc import Callable, Sequence
from functools import partial

from ...batteries import BATTERIES
from ...families.base import Family, Unit
from ...families.kit.explaining import explain_from
from ...layout import Layout
from .bit_rows import MOST_BITS, alphabit, rabbit
from .bit_unit import BitUnit
from .crush_rows import BIG_CRUSH, CRUSH, SMALL_CRUSH
from .crush_unit import CrushUnit
from .rows import Row
from .words import Words


def _explain(name: str, rows: Sequence[Row | None], is_fixed: bool, test_id: str) -> str:
    """``test_id`` may end after the test's number."""
    texts = {}
    for number, row in enumerate(rows, 1):
        if row:
            given = str(row.test).partition("(")[2].rstrip(")")
            parameters = f"Here {given}." if is_fixed else "The input's size sets its parameters."
            texts[f"{number}/{row.test.name}"] = f"{row.test.__doc__} {parameters}"
            if test_id == f"{name}/{number}":
                test_id += f"/{row.test.name}"
    return explain_from(name, __doc__, texts, test_id)


def _crush(title: str, rows: Sequence[Row]) -> Family:
    def build(layout: Layout, half: str | None = None) -> Sequence[Unit]:
        return [CrushUnit(title, rows, Words.of(layout, half))]

    name = title.lower()
    explain = partial(_explain, name, rows, True)
    return Family(name=name, summary=BATTERIES[name].summary, build=build, explain=explain)


def _of_bits(title: str, table: Callable[[int], list[Row | None]]) -> Family:
    def build(layout: Layout) -> Sequence[Unit]:
        return [BitUnit(title, table, layout)]

    def explain(test_id: str) -> str:
        return _explain(name, table(MOST_BITS), False, test_id)

    name = title.lower()
    return Family(name=name, summary=BATTERIES[name].summary, build=build, explain=explain)


SMALLCRUSH_FAMILY = _crush("SmallCrush", SMALL_CRUSH)
CRUSH_FAMILY = _crush("Crush", CRUSH)
BIGCRUSH_FAMILY = _crush("BigCrush", BIG_CRUSH)
RABBIT_FAMILY = _of_bits("Rabbit", rabbit)
ALPHABIT_FAMILY = _of_bits("Alphabit", alphabit)
