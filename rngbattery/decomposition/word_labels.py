"""Names and meanings for the components of words."""

import functools
import math

from ..families.base import Label
from ..results.battery import Component
from ..theory.bases import Basis
from ..theory.meanings import Meanings
from .cells import Cells


class WordLabels:
    """Labels a component by its index. In an id, @2 marks the cell two places earlier.

    With Sylvester's matrix on plain bits a component is an XOR, such as b3@1^b0. Otherwise it
    is a product of the components of single cells, such as T6@1*T6.
    """

    def __init__(self, cells: Cells, basis: Basis) -> None:
        self._cells, self._m = cells, len(basis.p)
        self._xor = basis.is_sylvester and cells.lowest_value is not None
        self._names: list[str] = []
        if basis.name == "Helmert" and cells.lowest_value is not None:
            values = range(cells.lowest_value + 1, cells.lowest_value + self._m)
            self._names = [f"lower values against {value}" for value in values]
        elif not self._xor:
            self._names = Meanings(basis, cells.partition).names
        self._factor = functools.cache(self._of_bits if self._xor else self._of_scores)

    def label(self, index: int) -> Label:
        factors, lag = [], 0
        while index:
            index, column = divmod(index, self._m)
            if column:
                factors.append(self._factor(lag, column))
            lag += 1
        bits = tuple(bit for factor in reversed(factors) for bit in factor.bits)
        meaning = (" XOR " if self._xor else " × ").join([factor.meaning for factor in factors])
        if self._xor and self._cells.unit == "bit":
            lags = ", ".join([str(lag) for lag, _ in bits[-2::-1]])
            earlier = "the bits at lags" if len(bits) > 2 else "the bit at lag"
            meaning = f"a bit XOR {earlier} {lags}" if lags else "a bit"
        name = ("^" if self._xor else "*").join([factor.id for factor in reversed(factors)])
        return Label(name, meaning, bits)

    def finding(self, component: Component, n: int) -> str:
        """What a failed component saw, and how large it is."""
        mean = component.z / math.sqrt(n)
        if self._xor:
            points_off = 100 * abs(mean) / 2
            digits = max(2, 1 - math.floor(math.log10(points_off)))  # two figures of that
            text = f"{component.meaning} is 1 in {(1 - mean) / 2:.{digits}%} of words, not 50%"
        else:
            text = f"the mean score of {component.meaning} is {mean:+.3g}, not 0"
        return f"{text[0].upper()}{text[1:]} ({component.id}, z = {component.z:.1f})."

    def _of_bits(self, lag: int, column: int) -> Label:
        bits = [self._cells.lowest_bit + i for i in range(column.bit_length()) if column >> i & 1]
        return Label(
            "^".join(f"b{bit}{_at(lag)}" for bit in bits),
            " XOR ".join(f"bit {bit}{_where(lag)}" for bit in bits),
            tuple((lag, bit) for bit in bits),
        )

    def _of_scores(self, lag: int, column: int) -> Label:
        return Label(f"T{column + 1}{_at(lag)}", self._names[column - 1] + _where(lag))


def _where(lag: int) -> str:
    return f" at lag {lag}" if lag else ""


def _at(lag: int) -> str:
    return f"@{lag}" if lag else ""
