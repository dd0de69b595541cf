"""How finely a sample's values are recorded: their float type, and any rounding in print.

Both are told from the values, since a float32 may have been widened or printed on its way here.
A finer record is never assumed than the values prove, and the direction of rounding is never
assumed at all: a recorded value stands for a span of true ones.
"""

import math
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from .curve import LARGEST, Curve

#: The distinct values that the resolution is told from.
_STUDIED = 400

#: Fewer distinct values than this look rounded whatever made them, and so do whole numbers.
#: Either is taken to have 3 digits at least; and the latter only if 8 values are longer.
_ENOUGH_DISTINCT, _LEAST_DIGITS, _ENOUGH_LARGE = 3, 3, 8

#: So many digits are a float64's own, or a float32's. Few of those are much shorter.
_OWN_DIGITS, _OWN_DIGITS_SINGLE, _FEW = 15, 8, 0.05

#: So many digits give any float64 back. Values that differ by less than this share need them all.
_EXACT_DIGITS, _NARROW = 17, 1e-12

#: The shares of the values that use the last decimal, or the last digit, of their rounding.
#: It takes some 20 values to tell.
_MOST_FIXED, _MOST_FLOATING, _TELLING = 0.4, 0.6, 20

#: The sampler's own arithmetic may move a value by this many epsilons of its distance from loc.
_ARITHMETIC = 1.5

#: The relative error of undoing loc and scale, and the most under which a float32's grid shows.
_UNDOING, _GRID_SHOWS = 2.0**-50, 2.0**-28


@dataclass(frozen=True)
class FloatType:
    """``grain`` is the step of the uniform numbers that a sampler of this type may start from."""

    name: str
    bits: int
    tiny: float
    largest: float
    grain: float

    def round(self, x: np.ndarray) -> np.ndarray:
        if self.name == "bfloat16":  # towards 0
            return (x.astype(np.float32).view(np.uint32) >> 16 << 16).view(np.float32)
        return x.astype(self.name)


#: ``tiny`` is what may be flushed to 0. Halves keep their subnormals, which are not small.
FLOAT64 = FloatType("float64", 53, 2.0**-1022, LARGEST, 2.0**-31)
FLOAT32 = FloatType("float32", 24, 2.0**-126, 2.0**128 - 2.0**104, 2.0**-23)
FLOAT16 = FloatType("float16", 11, 2.0**-24, 65504.0, 2.0**-23)
BFLOAT16 = FloatType("bfloat16", 8, 2.0**-126, 2.0**128 - 2.0**120, 2.0**-23)
_TYPES = (BFLOAT16, FLOAT16, FLOAT32, FLOAT64)


@dataclass(frozen=True)
class Resolution:
    """Values of a float ``type``, rounded to multiples of ``step`` or to ``digits`` digits."""

    curve: Curve
    type: FloatType = FLOAT64
    step: float = 0.0
    digits: int | None = None

    def describe(self) -> str:
        """Such as "float32" or "rounded to 2 decimals"."""
        if self.digits and self.digits > self.type.bits * math.log10(2):  # more than it has
            return self.type.name
        decimals = -math.log10(self.step) if self.step else -1.0
        if decimals >= 0 and abs(decimals - round(decimals)) < 1e-9:
            return f"rounded to {decimals + 0:.0f} decimal{'s' * (round(decimals) != 1)}"
        if self.step:
            return f"rounded to multiples of {self.step:.6g}"
        return f"rounded to {self.digits} digits" if self.digits else self.type.name

    def print_step(self, x: np.ndarray) -> np.ndarray:
        """The step of the rounding at x; 0 without any."""
        if self.digits is None:
            return np.full(x.shape, self.step)
        exponent = np.floor(np.log10(np.clip(np.abs(x), 1e-290, LARGEST)) + 1e-12)
        return np.maximum(self.step, 10 ** (exponent + 1 - self.digits))

    def reach(self, x: np.ndarray) -> np.ndarray:
        """How far the float type may have moved a value near x.

        A value underflows early if it is made as a ratio or a root of smaller ones.
        """
        kind, curve = self.type, self.curve
        size = np.clip(np.abs(x), kind.tiny, LARGEST)
        ulp = np.ldexp(1.0, np.frexp(size)[1] - kind.bits)
        if curve.discrete:
            return np.where(size < 2.0**kind.bits, 0, 2 * ulp)
        arithmetic = _ARITHMETIC * 2.0 ** (1 - kind.bits) * np.abs(x - curve.loc)
        underflow = kind.tiny + math.sqrt(min(kind.tiny, FLOAT32.tiny)) * curve.scale
        if curve.period:  # it may have been recorded on another turn, with another grid
            turn = np.array(abs(curve.loc) + curve.period)
            ulp = 2.0 ** (1 - kind.bits) * turn + self.print_step(turn)
        return ulp + np.minimum(arithmetic, LARGEST) + underflow

    def around(self, edge: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """True values up to the first are recorded as at most ``edge``; past the second, never."""
        with np.errstate(all="ignore"):
            step = self.print_step(edge)
            rounded = step > self.curve.discrete
            low = np.where(rounded, np.floor(edge / step - 1e-6) * step, edge)
            high = np.where(rounded, np.floor(edge / step + 1 + 1e-6) * step, edge)
            return self._widened(low, high)

    def span(self, value: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A value that is recorded so was truly above the first, and at most the second."""
        with np.errstate(all="ignore"):
            value = np.clip(value, -self.type.largest, self.type.largest)
            step = self.print_step(value)
            step = np.where(step > self.curve.discrete, step, 0)
            return self._widened(value - step - self.curve.discrete, value + step)

    def _widened(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What overflows the type may be recorded as its largest value or as infinity."""
        largest = self.type.largest
        low, high = low - self.reach(low), high + self.reach(high)
        low = np.where(low <= -largest, -np.inf, np.minimum(low, largest))
        return low, np.where(high >= largest, np.inf, np.maximum(high, -largest))


def find_resolution(head: np.ndarray, curve: Curve, integers: bool) -> Resolution:
    """From the first values. Those that came as ``integers`` of a discrete null are exact."""
    exact = Resolution(curve)
    distinct = np.unique(head[np.isfinite(head)])
    values = np.random.default_rng(0).permutation(distinct[distinct != 0])[:_STUDIED]
    if not len(values) or (integers and curve.discrete):
        return exact
    with np.errstate(all="ignore"):
        found = _as_recorded(exact, values)
        if len(distinct) < _ENOUGH_DISTINCT:
            kind = max(found.type, FLOAT32, key=lambda kind: kind.bits)
            found = Resolution(curve, kind, 0.0, found.digits and max(found.digits, _LEAST_DIGITS))
        if curve.discrete:
            return _as_large_values_show(found, np.abs(values))
        if found != exact:
            return found
        if _scaled_from_single(values, curve):
            return replace(exact, type=FLOAT32)
    # 15 or 16 digits look like a float64's own, yet are up to 90 times coarser.
    digits = max(_digits(str(value)) for value in values)
    return replace(exact, digits=digits) if digits < _EXACT_DIGITS else exact


def _digits(text: str) -> int:
    return len(Decimal(text).normalize().as_tuple().digits)


def _as_recorded(exact: Resolution, values: np.ndarray) -> Resolution:
    held = next(kind for kind in _TYPES if np.array_equal(kind.round(values), values))
    single = held is not FLOAT64
    texts = [str(value) for value in values.astype(np.float32 if single else np.float64)]
    narrower = (kind for kind in (FLOAT16, FLOAT32) if kind.bits < held.bits)
    kind = next((kind for kind in narrower if _printed_from(kind, texts)), held)
    found = replace(exact, type=kind, step=_binary_step(values) if held is FLOAT16 else 0.0)

    # Arithmetic on rounded values leaves a trace in a float64's last digits.
    narrow = 0 < np.ptp(values) < _NARROW * np.abs(values).max()
    cleaned = texts if narrow else [f"{float(text):.{_OWN_DIGITS}g}" for text in texts]
    numbers = [Decimal(text).normalize().as_tuple() for text in cleaned]
    digits = np.array([len(number.digits) for number in numbers])
    places = np.array([number.exponent for number in numbers])
    step = max(found.step, _decimal_step(np.array(texts, float), int(places.min())))
    own_digits = _OWN_DIGITS_SINGLE if single else _OWN_DIGITS
    if digits.max() >= own_digits:  # with fixed decimals, only the large values are so long
        short = held.bits >= FLOAT32.bits and np.mean(digits < own_digits - 2) > _FEW
        return replace(found, step=step) if short else found
    # Each rounding implies a coarse one of the other kind, which few values fill.
    fixed = np.mean(places == places.min()) >= _MOST_FIXED
    floating = np.mean(digits == digits.max()) >= _MOST_FLOATING
    return replace(
        found,
        step=step if fixed or not floating else found.step,
        digits=int(digits.max()) if floating or not fixed or len(values) < _TELLING else None,
    )


def _printed_from(kind: FloatType, texts: list[str]) -> bool:
    """Whether each is how a number of that type is printed with so many digits."""
    values = np.array(texts, float)
    return all(
        float(f"{near:.{_digits(text)}g}") == value
        for near, value, text in zip(kind.round(values).tolist(), values, texts, strict=True)
    )


def _binary_step(values: np.ndarray) -> float:
    """A uniform float16 may be made as k / 2^10 or k / 2^11, which is coarse near 0."""
    top = 2.0 ** math.frexp(np.abs(values).max())[1]
    return next((s for s in (top / 2**10, top / 2**11) if not np.any(values % s)), 0.0)


def _decimal_step(values: np.ndarray, place: int) -> float:
    """A power of ten, or the 2, 5 or 25 of them that all values are multiples of."""
    unit = float(f"1e{place}")
    if not unit or np.abs(values).max() > unit * 2**52:
        return unit
    units = np.rint(values / unit)
    return unit * next(factor for factor in (25, 5, 2, 1) if not np.any(units % factor))


def _scaled_from_single(values: np.ndarray, curve: Curve) -> bool:
    """Whether these are standard float32 values, which were widened and then moved or scaled."""
    standard = (values - curve.loc) / curve.scale
    noise = _UNDOING * (np.abs(values) + abs(curve.loc)) / curve.scale
    telling = noise < _GRID_SHOWS * np.abs(standard)
    return bool(telling.any() and np.all(np.abs(FLOAT32.round(standard) - standard) <= noise))


def _as_large_values_show(found: Resolution, sizes: np.ndarray) -> Resolution:
    def shows(beyond: float) -> bool:
        return int(np.sum(sizes >= beyond)) >= min(_ENOUGH_LARGE, len(sizes))

    kind = found.type
    if kind is not FLOAT64 and not (found.curve.offset or shows(2.0**kind.bits)):
        kind = FLOAT32
    digits = found.digits
    if digits and not (digits >= _LEAST_DIGITS and shows(10.0**digits)):
        digits = None
    return Resolution(found.curve, kind, 0.0, digits)
