"""Matplotlib figures as inline SVG that takes its colours from the page."""

import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

INK, RULE, PLAIN, BAD, UNSURE = "#5b6472", "#e3e6eb", "#4c78b8", "#cf2f3a", "#b87400"

_VARIABLES = {INK: "soft", RULE: "rule", PLAIN: "plain", BAD: "bad", UNSURE: "unsure"}
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "rngbattery",
    "text.parse_math": False,
    "font.size": 10,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": RULE,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "grid.color": RULE,
    "xtick.color": RULE,
    "ytick.color": RULE,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
}


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    svg: Markup


def chart(title: str, caption: str, draw: Callable[..., None], *data: Any) -> Chart:
    """Call ``draw(axes, *data)``. The user's own matplotlib settings play no part."""
    text = io.StringIO()
    with matplotlib.style.context(["default", _STYLE]):
        figure = Figure(figsize=(5.2, 2.9), layout="constrained")
        axes: Axes = figure.add_subplot()
        draw(axes, *data)
        metadata = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        figure.savefig(text, format="svg", transparent=True, metadata=metadata)
    box, body = re.findall(r'<svg[^>]*(viewBox="[^"]*")[^>]*>(.*)', text.getvalue(), re.S)[0]
    body = re.sub(r'(?<=<g) id="[^"]*"|xlink:|(?<=>)\s+(?=<)', "", body)
    for colour, variable in _VARIABLES.items():
        body = body.replace(f": {colour}", f": var(--{variable})")
    opening = Markup('<svg role="img" aria-label="{}" ').format(title)
    return Chart(title, caption, opening + Markup(f"{box}>{body}"))


def legend_above(axes: Axes) -> None:
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0, borderpad=0)
