"""The tests that play a game with the words: squeeze, craps and Euclid's algorithm."""

import math

import numpy as np

from ...families.base import Finding, Label
from ...native.jit import kernel
from ...theory.tails import log10_binomial_two_sided, log10_normal_two_sided
from ..kit.trial_cells import TrialCells
from .base import DiehardTest, Outcome, Part, best_of, cell_part

_HALF = np.uint64(32)
_START, _FEWEST_SQUEEZES, _MOST_SQUEEZES = 2**31 - 1, 6, 48
_SUMMED = 2**12
_WINS, _MOST_THROWS = 244 / 495, 21

#: A game of craps that lasts this long (one in 10^25) is given up as lost.
_ENDLESS = 200

_SLOTS, _MOST_GCD, _FEWEST_STEPS = 250, 100, 4

#: P(Euclid's algorithm takes 4 steps or fewer, 5, ... 34) for two 32-bit numbers. No formula is
#: known; these are the simulated figures that dieharder 3.31 publishes.
_STEPS = (
    *(3.50196e-6, 1.444796e-5, 5.907006e-5, 2.065219e-4, 6.276798e-4, 1.679797e-3, 3.996414e-3),
    *(0.008515786, 0.01635244, 0.02843215, 0.04493775, 0.06476600, 0.08533593, 0.10300194),
    *(0.11406928, 0.11604251, 0.10853066, 0.09336704, 0.07389615, 0.05380106, 0.03601874),
    *(0.02215833, 0.01251364, 0.006478574, 0.003069820, 0.001328601, 5.238847e-4, 1.876209e-4),
    *(6.083173e-5, 1.778796e-5, 4.66037e-6),
)


@kernel
def _squeeze(words: np.ndarray, steps: np.ndarray) -> int:
    """Play until ``steps`` is full or the words run out; return the number of games."""
    games = taken = 0
    k = np.uint64(_START)
    for word in words:
        k = ((k * np.uint64(word)) >> _HALF) + np.uint64(1)
        taken += 1
        if k == 1 or taken == _MOST_SQUEEZES:
            steps[games] = taken
            games, taken, k = games + 1, 0, np.uint64(_START)
            if games == len(steps):
                break
    return games


def _power_sum(r: int) -> float:
    """Σ k^−r from 2 to the start of a game. An integral stands for all but the first terms."""
    if r == 1:
        return math.log(_START) + np.euler_gamma - 1
    rest = (_SUMMED - 0.5) ** (1 - r) / (r - 1) - _START ** (1 - r) / (r - 1)
    return float((np.arange(2.0, _SUMMED) ** -r).sum() + rest)


def squeeze_law() -> np.ndarray:
    """P(a game takes 0, 1, ... 47 steps).

    After the first step the game stays at each k ≥ 2 for a geometric number of steps, of ratio
    1/k, independently. Such a sum is compound Poisson, so Panjer's recursion gives its law.
    """
    sums = [_power_sum(r) for r in range(1, _MOST_SQUEEZES)]
    law = [1 / _START]
    for n in range(1, _MOST_SQUEEZES - 1):
        law.append(sum(sums[r] * law[n - 1 - r] for r in range(n)) / n)
    return np.array([0, *law])


def _with_rest(p: np.ndarray) -> np.ndarray:
    return np.append(p, 1 - p.sum())


class Squeeze(DiehardTest):
    """Counts the steps k ← ⌈kU⌉ that take 2^31 − 1 down to 1, 100,000 times. The 43 cells have
    exact probabilities, and Pearson's X² is referred to χ²; the verdict uses a multinomial
    bound. Dependence among the top bits of nearby words fails."""

    #: The games take 2,306,400 ± 1,600 words.
    name, words, shape, complexity = "squeeze", 2_325_000, (43,), 55

    def __init__(self) -> None:
        p = np.add.reduceat(squeeze_law(), [0, *range(_FEWEST_SQUEEZES + 1, _MOST_SQUEEZES)])
        self._cells = TrialCells("number of steps", "squeezes", _FEWEST_SQUEEZES, _with_rest(p))

    def tally(self, words: np.ndarray) -> np.ndarray:
        steps = np.empty(100_000, np.int64)
        return self._cells.count(steps[: _squeeze(words, steps)])

    def judge(self, tallies: np.ndarray) -> Outcome:
        return best_of([cell_part(Label("steps", "the steps of a game"), self._cells, tallies[0])])


@kernel
def _play_craps(words: np.ndarray, throws: np.ndarray) -> tuple[int, int]:
    """Play until ``throws`` is full or the words run out; return the games and the wins."""
    games = wins = taken = 0
    point = np.int64(0)
    for i in range(0, len(words) - 1, 2):
        dice = 2 + ((6 * np.int64(words[i])) >> 32) + ((6 * np.int64(words[i + 1])) >> 32)
        taken += 1
        if taken == 1:
            point = dice
            won, lost = (dice == 7) | (dice == 11), (dice <= 3) | (dice == 12)
        else:
            won, lost = dice == point, (dice == 7) | (taken == _ENDLESS)
        if won | lost:
            throws[games] = taken
            games, wins, taken = games + 1, wins + won, 0
            if games == len(throws):
                break
    return games, wins


def _throw_law() -> np.ndarray:
    """A point that can be made in w ways ends the game at each throw with chance (w + 6) / 36."""
    ways, later = np.array([3, 4, 5]), np.arange(_MOST_THROWS - 2)[:, None]
    ends = (ways + 6) / 36
    return _with_rest(np.append(1 / 3, (2 * ways / 36 * ends * (1 - ends) ** later).sum(axis=1)))


class Craps(DiehardTest):
    """Plays 200,000 games of craps, with one word for each die. The wins are binomial with
    probability 244/495, and the throws of a game fall in 21 cells of exact probabilities. The
    verdict uses the binomial law and a multinomial bound. Dependent top bits fail."""

    #: The games take 1,350,300 ± 2,700 words.
    name, words, shape, complexity = "craps", 1_380_000, (1 + _MOST_THROWS,), 55
    _cells = TrialCells("number of throws", "games of craps", 1, _throw_law(), (False, True))

    def tally(self, words: np.ndarray) -> np.ndarray:
        throws = np.empty(200_000, np.int64)
        games, wins = _play_craps(words, throws)
        return np.append(wins, self._cells.count(throws[:games]))

    def judge(self, tallies: np.ndarray) -> Outcome:
        wins, throws = tallies[0, 0], tallies[0, 1:]
        games = throws.sum()
        z = (wins - games * _WINS) / math.sqrt(games * _WINS * (1 - _WINS))
        text = f"{wins / games:.2%} of {games:,.0f} games of craps are won, not {_WINS:.2%}."
        safe = log10_binomial_two_sided(int(wins), int(games), _WINS)
        label = Label("wins", "the games won")
        won = Part(label, z, log10_normal_two_sided(z), safe, lambda: Finding(text))
        return best_of(
            [won, cell_part(Label("throws", "the throws of a game"), self._cells, throws)]
        )


@kernel
def _euclid(u: np.ndarray, v: np.ndarray, steps: np.ndarray) -> None:
    """Leave the divisors in ``u``. Floats divide 32-bit numbers exactly, and many at a time."""
    for row in range(len(u)):
        a, b, taken = u[row], v[row], steps[row]
        going = 1
        while going:
            going = 0
            for i in range(len(a)):
                x, y = a[i], b[i]
                rest = x - np.floor(x / y) * y
                live = y > 0
                a[i] = y if live else x
                b[i] = rest if live else 0.0
                taken[i] += live
                going += live


class Gcd(DiehardTest):
    """Runs Euclid's algorithm on 10^7 pairs of words. The greatest common divisor is j with
    probability 6/(πj)², and the law of the number of steps is known from simulation. Each table's
    X² is referred to χ²; the verdict uses a multinomial bound. Congruential generators fail."""

    name, words, rounds, shape = "gcd", 2 * 50_000, 200, (_MOST_GCD + len(_STEPS) + 1,)
    source = "Marsaglia and Tsang (2002)"
    _divisors = TrialCells(
        "greatest common divisor",
        "pairs of words",
        1,
        _with_rest(6 / (math.pi * np.arange(1, _MOST_GCD)) ** 2),
        (False, True),
    )
    _steps = TrialCells(
        "number of Euclid's steps", "pairs of words", _FEWEST_STEPS, _with_rest(np.array(_STEPS))
    )

    def tally(self, words: np.ndarray) -> np.ndarray:
        u, v = (words[i::2].astype(float).reshape(-1, _SLOTS) for i in range(2))
        steps = np.zeros(u.shape, np.int64)
        _euclid(u, v, steps)
        return np.append(self._divisors.count(u.ravel()), self._steps.count(steps.ravel()))

    def judge(self, tallies: np.ndarray) -> Outcome:
        divisors, steps = np.split(tallies.sum(axis=0), [_MOST_GCD])
        return best_of(
            [
                cell_part(
                    Label("divisor", "the greatest common divisor"), self._divisors, divisors
                ),
                cell_part(Label("steps", "the steps of Euclid's algorithm"), self._steps, steps),
            ]
        )
