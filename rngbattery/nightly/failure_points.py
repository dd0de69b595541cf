"""Has a weak source's failure point clearly moved, or only by chance?

Evidence grows as z = μ√n + noise, and a run fails once z passes about 8, so the same flaw
fails now at one doubling and now at the next. A move counts only if every run on one side is
beyond every run on the other by a margin. The margin is wide enough that noise alone spans it
about once in 10^9 times. It is narrower where a changed digest has already shown that the
generator is another one: then chance alone is not the cause.
"""

from collections.abc import Iterable

from ..results.nightly import Run

#: Where a run that did not fail would have failed at the earliest, as a multiple of its bytes.
_BEYOND = {"fail": 1, "suspect": 2, "pass": 4}

#: The margin, by whether the output has changed: with enough runs on each side, and with fewer.
_ENOUGH_RUNS = 3
_MARGINS, _MARGINS_OF_FEW = {True: 4, False: 8}, {True: 8, False: 32}


def failure_points(runs: Iterable[Run]) -> list[int]:
    """One point for each distinct stream that got a verdict."""
    judged = (run for run in runs if run.verdict in _BEYOND)
    return list({run.digest: run.bytes * _BEYOND[run.verdict] for run in judged}.values())


def clearly_before(early: list[int], late: list[int], output_changed: bool) -> bool:
    """Do all the ``early`` points lie clearly before all the ``late`` ones?"""
    if not early or not late:
        return False
    margins = _MARGINS if min(len(early), len(late)) >= _ENOUGH_RUNS else _MARGINS_OF_FEW
    margin = margins[output_changed]
    return max(early) * margin <= min(late)
