"""An estimate of min-entropy as plain text."""

from rngbattery.results.entropy import EntropyResult

from ..outline import outline
from ..text import printable
from .parts import loud, numbered, page, table, wrapped


def render(result: EntropyResult) -> str:
    summary = outline(result)
    opening = f"{printable(summary.name)}: {summary.verdict.upper()} {summary.headline}"
    findings = numbered(item.lines[0] for item in summary.findings)
    tables = [
        f"{t.title}\n"
        + table(([*map(loud, row)] for row in t.rows), t.headers, "l" * len(t.headers))
        for t in summary.tables
    ]
    parts = ["\n".join([opening, *map(wrapped, summary.facts)]), findings, *tables]
    return page(parts, result.hints)
