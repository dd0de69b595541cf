"""The discrete Fourier transform test."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from ...families.base import Finding
from ...theory.tails import log10_binomial_two_sided, log10_normal_two_sided
from .base import SequenceTest

#: The share of coefficients that should be peaks. A coefficient's squared size is exponential.
_PEAKS = 0.05


class _HalfSpectrum:
    """The sizes of the first n // 2 Fourier coefficients of bits − 1/2, in no particular order.

    One step of Cooley and Tukey's method makes a long transform into many that fit the cache,
    and lets the large arrays be kept from one sequence to the next.
    """

    def __init__(self, n: int) -> None:
        rows = next(d for d in range(math.isqrt(n), 0, -1) if n % d == 0)
        row, column = np.ogrid[: rows // 2 + 1, : n // rows]
        self._twiddles = np.exp(-2j * np.pi / n * (row * column))
        # Coefficient n − k has the size of k, and stands for it where k's row is not computed.
        k = row + rows * column
        self._wanted = (k < n // 2) | ((n - k < n // 2) & (2 * row % rows != 0))
        self._signs = np.empty((rows, n // rows))
        self._work = np.empty_like(self._twiddles)
        self._sizes = np.empty(self._work.shape)

    def count_at_least(self, bits: np.ndarray, size: float) -> int:
        np.subtract(bits.reshape(self._signs.shape), 0.5, out=self._signs)
        work = np.fft.rfft(self._signs, axis=0, out=self._work)
        work *= self._twiddles
        np.abs(np.fft.fft(work, out=work), out=self._sizes)
        return int(np.count_nonzero((self._sizes >= size) & self._wanted))


class Spectrum(SequenceTest):
    """Counts the Fourier coefficients whose size is above the 95% point. The standard's
    variance is about 5% too small, so its p-values lean towards 0. The verdict uses a binomial
    law, whose variance is nearly twice the true one. A periodic pattern fails."""

    name, section, minimum, size = "dft", "2.6", 1000, 3

    @functools.cached_property
    def _spectrum(self) -> _HalfSpectrum:
        return _HalfSpectrum(self.n)

    def tally(self, bits: np.ndarray) -> np.ndarray:
        level = math.sqrt(math.log(1 / _PEAKS) * self.n) / 2  # halved, as the signs are
        peaks = self._spectrum.count_at_least(bits, level)
        return np.array([peaks, self.n // 2, 1])

    def standard(self, tally: np.ndarray) -> Sequence[tuple[float, float]]:
        peaks, coefficients, _ = tally
        low = 1 - _PEAKS
        z = (coefficients - peaks - low * self.n / 2) / math.sqrt(self.n * low * _PEAKS / 4)
        return [(z, log10_normal_two_sided(z))]

    def safe(self, tally: np.ndarray) -> float:
        # The coefficients are not quite normal, which moves the mean by a fraction of a peak.
        peaks, coefficients, sequences = tally
        slack = math.ceil(sequences / 4)
        peaks -= np.clip(peaks - _PEAKS * coefficients, -slack, slack)
        return log10_binomial_two_sided(round(peaks), int(coefficients), _PEAKS)

    def finding(self, tally: np.ndarray) -> Finding:
        return Finding(
            f"{tally[0] / tally[1]:.3%} of the Fourier coefficients are above the level "
            "that 5% should pass.",
            "structure",
        )
