"""An account of the data, and the measure by which rival accounts are compared.

Each account is a simple model, such as "0 comes up in 10% of outputs". Its gain is how many nats
shorter the data are under it than under pure chance, less what it takes to state the model. Chance
gives a gain of g or more with a probability of about e^−g, and the account of the real fault gains
more than any account of its side effects.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..families.base import Finding

#: An account holds if it gains this much: one time in a million by chance.
LEAST_GAIN = 14.0

#: The most points that a scatter picture is meant to have.
MOST_DOTS = 400

#: A finding, and the figures in it by name.
Story = tuple[Finding, Mapping[str, Any]]


@dataclass(frozen=True)
class Account:
    """``tell`` words it. Without that, it only says that the test's own finding is the plainest.

    ``bits`` has the bits of an output that it is about, if it is not about all of them.
    ``witness`` is the id of a test that measures just what it says.
    """

    kind: str
    gain: float
    tell: Callable[[], Story] | None = None
    bits: frozenset[int] = frozenset()
    witness: str = ""


def binomial_gain(count: Any, trials: Any, chance: Any) -> Any:
    """The log likelihood ratio of the rate that was seen, less the cost of stating that rate."""
    count, trials = np.asarray(count, float), np.maximum(trials, 1.0)
    rest = trials - count
    ratio = count * np.log(np.maximum(count, 1) / (trials * chance))
    ratio += rest * (np.log(np.maximum(rest, 1) / trials) - np.log1p(-chance))
    return ratio - np.log1p(np.minimum(count, rest)) / 2 - 1


def table_gain(counts: np.ndarray, due: np.ndarray) -> float:
    """The same for a table of counts, whose shares are learnt on the way from a start of 1/2."""
    total, prior, seen = float(counts.sum()), len(counts) / 2, counts > 0
    learnt = sum(math.lgamma(count + 0.5) - math.lgamma(0.5) for count in counts[seen].tolist())
    learnt -= math.lgamma(total + prior) - math.lgamma(prior)
    return learnt - float(counts[seen] @ np.log(due[seen] / total))


def stretch_cost(total: int) -> float:
    """What it takes to name both ends of a stretch among so many values."""
    return 2 * math.log(total)


def commonest(numbers: np.ndarray) -> int:
    """The mode."""
    values, counts = np.unique(numbers, return_counts=True)
    return int(values[counts.argmax()])
