"""The Fourier transform of n = 2^k bits, taken as +1 and −1."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....families.base import Finding
from ....theory.tails import (
    log10_binomial_two_sided,
    log10_bonferroni,
    log10_chi2_lower,
    log10_chi2_upper,
)
from ...kit.laws import MARGIN, log10_least
from ..base import Outcome, Trials, Whole
from ..classes import spread_text
from ..published import normal_p, uniformity_p
from ..safe import log10_pearson
from .bits import strings, unpacked, words_for

#: The chance of a high power, and that power for each bit.
_HIGH, _THRESHOLD = 0.05, 2.995732274

#: Powers are added as whole multiples of 1 / this, so that their order does not matter.
_SCALE = 1 << 12

#: Bits that are transformed together, and fit in the cache.
_BATCH = 1 << 16


@dataclass(frozen=True)
class Fourier1(Whole):
    """Counts the frequencies whose power is below the level that 95% should be below.

    TestU01 gives the count about twice its true variance, so its p-values keep near the middle.
    """

    s: int

    pace = 300

    @property
    def width(self) -> int:
        return words_for(self.n, self.s)

    def observe(self, words: np.ndarray) -> int:
        signs = 2.0 * unpacked(strings(words, self.s, self.n), self.n)[0] - 1
        return int((np.abs(np.fft.rfft(signs)[:-1]) ** 2 < _THRESHOLD * self.n).sum())

    def judge(self, samples: Sequence[int]) -> Outcome:
        expected = (1 - _HIGH) * (self.n // 2 + 1)
        z = (np.array(samples) - expected) / math.sqrt(expected * _HIGH)
        frequencies = self.N * self.n // 2
        high = frequencies - sum(samples)
        text = (
            f"{high:,} of {frequencies:,} frequencies of the bits have a power that "
            f"{_HIGH * frequencies:,.0f} should reach."
        )
        safe = log10_binomial_two_sided(high, frequencies, _HIGH)
        return Outcome([normal_p(z)], float(z.mean()), safe, lambda: Finding(text))


@dataclass(frozen=True)
class Fourier3(Trials):
    """Adds up the powers of N transforms at each of the lowest n/4 frequencies.

    TestU01 takes the sums to be normal for an Anderson-Darling test, which is rough for a small N.
    The verdict takes them to have a gamma law.
    """

    s: int

    pace = 160

    @property
    def samples(self) -> int:
        return 1

    @property
    def trials(self) -> int:
        return self.N

    @property
    def width(self) -> int:
        return self.n // self.s + 1

    def observe(self, words: np.ndarray) -> np.ndarray:
        """The frequency 0 is left out, so halves of the signs will do, with any offset.

        Single precision will not: its slight bias adds up, and moves Crush's p-values by 3e-4.
        """
        from scipy.fft import rfft  # twice as quick as numpy's on many rows

        rows, total = strings(words, self.s, self.n, self.width), np.zeros(self.n // 4, np.int64)
        batch = max(_BATCH // self.n, 1)
        for start in range(0, len(rows), batch):
            halves = unpacked(rows[start : start + batch], self.n) - 0.5
            waves = rfft(halves, overwrite_x=True)[:, 1 : self.n // 4 + 1]
            powers = (waves.real**2 + waves.imag**2) * (4 * _SCALE)
            total += np.rint(powers).astype(np.int64).sum(axis=0)
        return total

    def judge(self, samples: Sequence[np.ndarray]) -> Outcome:
        sums, count = samples[0] / (_SCALE * self.n), len(samples[0])
        z = (sums - self.N) / math.sqrt(self.N * (1 - 2 / self.n))
        p = uniformity_p([normal_p(-value) for value in z])
        laws = [
            *(self._one_frequency(sums, int(at)) for at in (sums.argmax(), sums.argmin())),
            self._all_frequencies(float(sums.sum()), count),
            self._spread(sums),
        ]
        safe, text = log10_least([log10_p for log10_p, _ in laws]), min(laws)[1]
        return Outcome([p], float(z @ z), safe, lambda: Finding(text))

    def _one_frequency(self, sums: np.ndarray, at: int) -> tuple[float, str]:
        text = (
            f"the power of the bits at frequency {at + 1}/{self.n} is {sums[at] / self.N:.4g} "
            "times what is expected."
        )
        return log10_bonferroni(_log10_gamma(float(sums[at]), self.N), len(sums)), text

    def _all_frequencies(self, total: float, count: int) -> tuple[float, str]:
        text = (
            f"the lower half of the frequencies have {total / (count * self.N):.5f} times the "
            "power that is expected."
        )
        return _log10_gamma(total, count * self.N), text

    def _spread(self, sums: np.ndarray) -> tuple[float, str]:
        """The cube root of a gamma variable is nearly normal (Wilson and Hilferty)."""
        z = (np.cbrt((sums + 1) / (self.N + 1)) - 1) * 3 * math.sqrt(self.N)
        x, df = float(z @ z), len(z)
        text = spread_text("the powers of the frequencies", x, df)
        return log10_pearson(df + (x - df) / MARGIN, df, self.N), text


def _log10_gamma(total: float, count: int) -> float:
    """Two-sided, for a sum of powers. Sums of signs can be 0, so the lower tail gets 1 more."""
    tails = log10_chi2_upper(2 * total, 2 * count), log10_chi2_lower(2 * total + 2, 2 * count)
    return log10_least(tails)
