"""A power study as plain text."""

from rngbattery.results.power import PowerResult

from ..text import printable
from .parts import page, table, wrapped

_ROWS = 16


def render(result: PowerResult) -> str:
    lead = (
        f"{printable(result.alternative)} against {printable(result.null)}: {_best(result)}\n"
        f"{result.samples:,} samples of {result.n:,}, each statistic at level {result.alpha:g}\n"
        + wrapped(f"weights {_weights(result)}, basis: {result.basis}")
    )
    kept = ["X2", *sorted(result.meanings, key=lambda name: -result.power[name])[: _ROWS - 1]]
    rows = [
        (name, f"{power:.3f}", result.meanings.get(name, "everything"))
        for name, power in result.power.items()
        if name in kept
    ]
    powers = table(rows, ("statistic", "power", "meaning"), "lrl")
    if len(kept) < len(result.power):
        powers += f"\n(the strongest of {len(result.meanings)}; --json has all)"
    advice = ""
    if better := result.suggestion:
        advice = f"suggested: --weights {_weights(better)} --matrix {better.matrix}\n"
        advice += f"with these, {_best(better)}"
    return page([lead, advice, powers], result.hints)


def _best(result: PowerResult) -> str:
    name = result.strongest
    return (
        f"{name} ({result.meanings[name]}) has power {result.power[name]:.3f}, "
        f"X² has {result.power['X2']:.3f}"
    )


def _weights(result: PowerResult) -> str:
    return ",".join(f"{weight:g}" for weight in result.weights)
