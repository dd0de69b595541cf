"""The charts of a sample along its whole range."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from rngbattery.results.fit import FitResult, Stretch, digits_to_tell

from .svg import BAD, PLAIN, RULE, UNSURE, Chart, chart, legend_above

#: Chance seldom takes one of a few hundred residuals beyond this.
_BAND = 4

#: A tail's chart starts at this probability, and ends where this many values are expected.
_TAIL, _FLOOR = 0.1, 0.1

#: A count of 0 is beyond the band where more than this is expected.
_MISSED = _BAND**2 / 2

_MOST_TICKS, _MOST_TAIL_TICKS = 7, 5


def range_charts(result: FitResult) -> Iterator[Chart]:
    stretches = result.residuals
    if len(stretches) < 2:
        return
    caption = (
        "The standardised residual of each stretch of values. The axis is in log odds, so each"
        " tail is on a log scale; under each value is the null's probability beyond it. Chance"
        " seldom leaves the grey band."
    )
    yield chart("Residuals along the range", caption, _residuals, stretches)
    edges = [stretch.up_to or 0.0 for stretch in stretches[:-1]]
    for title, words, inwards, places in (
        ("Lower tail", "at or below", stretches, edges),
        ("Upper tail", "above", stretches[::-1], edges[::-1]),
    ):
        counts = np.cumsum([stretch.count for stretch in inwards[:-1]])
        expected = np.cumsum([stretch.expected for stretch in inwards[:-1]])
        shown = int(np.searchsorted(expected, _TAIL * result.n))
        if shown > 2:
            caption = f"The values {words} each point, on a log scale. A cross marks none at all."
            data = places[:shown], counts[:shown], expected[:shown]
            yield chart(title, caption, _tail, *data, f"values {words}")


def _residuals(axes: Axes, stretches: Sequence[Stretch]) -> None:
    expected = np.maximum([stretch.expected for stretch in stretches], 1e-300)
    below, above = np.cumsum(expected)[:-1], np.cumsum(expected[::-1])[::-1][1:]
    odds = np.log(below) - np.log(above)
    sides = np.r_[odds[0] - 1, odds, odds[-1] + 1]
    z = np.array([stretch.z for stretch in stretches])
    axes.axhspan(-_BAND, _BAND, color=RULE, alpha=0.6, linewidth=0)
    axes.stairs(z, sides, fill=True, color=PLAIN)
    for i in np.flatnonzero(np.abs(z) > _BAND):  # with an outline, as it may be very narrow
        axes.fill_between(sides[i : i + 2], 0, z[i], color=BAD, linewidth=1)
    ticks = _evenly_spaced(odds, _MOST_TICKS)
    values = _labels([stretches[i].up_to or 0.0 for i in ticks])
    tails = np.minimum(below, above)[ticks] / expected.sum()
    labels = [f"{value}\n{_probability(tail)}" for value, tail in zip(values, tails, strict=True)]
    step = 1 + max(map(len, values)) // 9
    axes.set_xticks(odds[ticks][::step], labels[::step], fontsize=8)
    limits = 1.1 * min(z.min(), -_BAND - 1), 1.1 * max(z.max(), _BAND + 1)
    axes.set(xlim=(sides[0], sides[-1]), ylim=limits, ylabel="z")


def _tail(
    axes: Axes, edges: list[float], counts: np.ndarray, expected: np.ndarray, label: str
) -> None:
    """The null's line is straight, as the points are placed by its probability."""
    expected = np.maximum(expected, 1e-300)
    x = np.log(expected) * (1 if edges[0] < edges[-1] else -1)
    axes.plot(x, expected, color=UNSURE, linewidth=2, label="expected")
    axes.plot(x[counts > 0], counts[counts > 0], "o", markersize=4, color=PLAIN, label="observed")
    for chosen, colour in ((expected > _MISSED, BAD), (expected <= _MISSED, PLAIN)):
        none = x[(counts == 0) & chosen]
        axes.plot(none, np.full(len(none), _FLOOR), "x", color=colour, clip_on=False, zorder=3)
    ticks = _evenly_spaced(x, _MOST_TAIL_TICKS)
    values = _labels([edges[i] for i in ticks])
    step = 1 + max(map(len, values)) // 12
    axes.set_xticks(x[ticks][::step], values[::step], fontsize=8)
    axes.set(yscale="log", ylim=(_FLOOR, None), ylabel=label)
    axes.yaxis.set_major_formatter(lambda count, _: f"{count:,.0f}" if count >= 1 else "")
    axes.minorticks_off()
    legend_above(axes)


def _evenly_spaced(x: np.ndarray, most: int) -> np.ndarray:
    """The indices of the points that lie nearest to so many even steps."""
    wanted = np.linspace(x[0], x[-1], most)
    return np.unique(np.abs(x - wanted[:, None]).argmin(axis=1))


def _labels(values: list[float]) -> list[str]:
    digits = digits_to_tell(sorted(values), 3)
    return [f"{value:.{digits}g}".replace("-", "−") for value in values]


def _probability(p: float) -> str:
    return f"{p:.2g}" if p >= 0.01 else f"{p:.0e}".replace("e-0", "e-").replace("-", "−")
