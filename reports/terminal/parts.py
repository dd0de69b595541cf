"""The parts that the terminal's reports share."""

import textwrap
from collections.abc import Iterable, Sequence

from tabulate import tabulate

from rngbattery.results.battery import Component
from rngbattery.results.decomposition import Decomposition

from ..outline.parts import reading
from ..text import format_p, printable

WIDTH = 100


def opening(result: Decomposition, amount: str, how: str) -> list[str]:
    """The verdict, how the input was read and cut, and the findings."""
    p = f"adjusted p = {format_p(result.log10_p)}"
    verdict = f"{result.name}: {result.verdict.upper()} on {amount} ({p})"
    lines = map(printable, [verdict, *reading(result.source), how])
    return ["\n".join(lines), numbered(result.findings)]


def numbered(findings: Iterable[str]) -> str:
    return "\n".join(wrapped(text, f"  {i}. ") for i, text in enumerate(findings, 1))


def table(rows: Iterable[Sequence[object]], headers: Sequence[str], align: str) -> str:
    """Plain columns; ``align`` has an l or an r for each."""
    sides = [{"l": "left", "r": "right"}[side] for side in align]
    return tabulate(list(rows), headers, "plain", disable_numparse=True, colalign=sides)


def component_table(components: Iterable[Component]) -> str:
    rows = [
        (c.id, f"{c.z:.2f}", format_p(c.log10_p), loud(c.verdict), c.meaning) for c in components
    ]
    if max(len(row[0]) + len(row[4]) for row in rows) > WIDTH - 30:  # the id says it all
        return table((row[:4] for row in rows), ("component", "z", "p", "verdict"), "lrrl")
    return table(rows, ("component", "z", "p", "verdict", "meaning"), "lrrll")


def loud(verdict: str) -> str:
    return verdict.upper() if verdict == "fail" else verdict


def wrapped(text: str, lead: str = "") -> str:
    """Lines that hang under the end of ``lead``. A flag is never broken at its hyphens."""
    return textwrap.fill(
        printable(text),
        WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_on_hyphens=False,
    )


def page(parts: Iterable[str], hints: Iterable[str] = ()) -> str:
    """The parts that are not empty, then the hints, with blank lines between."""
    advice = "\n".join(wrapped(hint, "hint: ") for hint in hints)
    return "\n\n".join(part for part in (*parts, advice) if part) + "\n"
