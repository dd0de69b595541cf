"""The estimators that count values and tuples (sections 6.3.1, 6.3.5 and 6.3.6)."""

import math

import numpy as np

from ...families.kit.wording import counted
from ...native.jit import lean_kernel
from ...standards.kit.predictors.record import upper_bound
from ...theory.tails import log10_binomial_upper, log10_bonferroni, log10_poisson_upper
from ..suffixes import Repeats
from ..text import Bound, Text, share

#: A tuple is common if it comes up this often.
_COMMON = 35

#: Matches of overlapping tuples come in clumps, of at most about this many on average.
_CLUMP = 3

#: A count that is expected less often than this is "none"; and no mean is taken below the second.
_NONE, _LEAST_MEAN = 1e-6, 1e-300


def most_common(text: Text) -> Bound:
    n, count, possible = len(text), int(text.counts.max()), text.possible
    seen = (
        f"The value {text.values[text.counts.argmax()]} makes up {share(count / n)} of the"
        f" {text.noun}s, where an even spread gives {share(1 / possible)}."
    )
    chance = log10_bonferroni(log10_binomial_upper(count, n, 1 / possible), possible)
    return Bound(upper_bound(count / n, n), seen, chance)


def t_tuple(text: Text, repeats: Repeats) -> Bound | None:
    n, longest = len(text), _longest_common(repeats)
    if not longest:
        return None
    length, p = _likeliest(repeats.commonest, 1, longest, n, False)
    if length == 1:
        return most_common(text)
    count, expected = int(repeats.commonest[length]), _expected(n - length + 1, text, length)
    seen = (
        f"One string of {length:,} {text.noun}s comes up {count:,} times,"
        f" where an even spread gives {_about(expected)}."
    )
    if expected < _NONE:  # the number of strings could outweigh a tail whose mean is cut off
        chance = math.log10(max(expected, _LEAST_MEAN))
    else:
        chance = min(0.0, _log10_clumped(count, expected) + length * math.log10(text.possible))
    return Bound(upper_bound(p, n), seen, chance)


def longest_repeats(text: Text, repeats: Repeats) -> Bound | None:
    n, shortest = len(text), _longest_common(repeats) + 1
    if shortest > repeats.longest:
        return None
    length, p = _likeliest(repeats.pairs, shortest, repeats.longest, n, True)
    count = int(repeats.pairs[length])
    expected = _expected(math.comb(n - length + 1, 2), text, length)
    seen = (
        f"Strings of {counted(length, text.noun)} match at {counted(count, 'pair')} of places,"
        f" where chance gives {_about(expected)}."
        f" The longest repeat has {repeats.longest:,}."
    )
    return Bound(upper_bound(p, n), seen, _log10_clumped(count, expected))


def _longest_common(repeats: Repeats) -> int:
    return int(np.count_nonzero(repeats.commonest[1:] >= _COMMON))


def _expected(tries: int, text: Text, length: int) -> float:
    return tries * float(text.possible) ** -length


def _about(expected: float) -> str:
    if expected >= 10:
        return f"{expected:,.0f}"
    return f"{expected:.2g}" if expected > _NONE else "none"


def _log10_clumped(count: int, expected: float) -> float:
    return log10_poisson_upper(-(-count // _CLUMP), max(expected / _CLUMP, _LEAST_MEAN))


@lean_kernel
def _likeliest(
    counts: np.ndarray, shortest: int, longest: int, n: int, of_pairs: bool
) -> tuple[int, float]:
    """The length whose count gives the highest probability for each symbol, and that."""
    best, highest = shortest, -np.inf
    for length in range(shortest, longest + 1):
        places = np.float64(n - length + 1)
        tries = places * (places - 1) / 2 if of_pairs else places
        log_p = np.log(counts[length] / tries) / length
        if log_p > highest:
            best, highest = length, log_p
    return best, min(1.0, np.exp(highest))
