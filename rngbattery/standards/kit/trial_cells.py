"""Independent trials that fall in a few cells, as many Diehard and NIST tests count them."""

from dataclasses import dataclass

import numpy as np

from ...families.base import Finding
from ...results.battery import Flaw, Picture
from ...theory.concentration import deviances, log10_multinomial
from ...theory.tails import log10_chi2_upper
from .laws import pearson


@dataclass(frozen=True)
class TrialCells:
    """Independent trials that fall in named cells with probabilities ``p``.

    The words make a sentence: "``quantity`` is ``name`` in 5 of 100 ``plural``".
    """

    quantity: str
    plural: str
    lowest: int
    p: np.ndarray
    open_ends: tuple[bool, bool] = (True, True)
    flaw: Flaw = "bias"

    def count(self, values: np.ndarray) -> np.ndarray:
        """How many values fall in each cell. The end cells take all that lie beyond."""
        cells = np.clip(values.astype(np.intp) - self.lowest, 0, len(self.p) - 1)
        return np.bincount(cells, minlength=len(self.p))

    def pearson(self, counts: np.ndarray, p: np.ndarray | None = None) -> tuple[float, float]:
        """Pearson's X² and its χ² tail, against ``p`` if a publication has its own figures."""
        x = pearson(counts, counts.sum() * (self.p if p is None else p))
        return x, log10_chi2_upper(x, len(counts) - 1)

    def safe(self, counts: np.ndarray) -> float:
        return log10_multinomial(counts, self.p)

    def finding(self, counts: np.ndarray, where: str = "") -> Finding:
        """The cell that is furthest off, with a picture of them all."""
        expected = counts.sum() * self.p
        cell = int(deviances(counts, expected).argmax())
        name = str(self.lowest + cell)
        if cell == 0 and self.open_ends[0]:
            name += " or less"
        if cell == len(self.p) - 1 and self.open_ends[1]:
            name += " or more"
        text = (
            f"The {self.quantity} is {name} in {counts[cell]:,.0f} of {counts.sum():,.0f} "
            f"{self.plural}{where}, where {expected[cell]:,.1f} are expected."
        )
        picture = Picture(
            kind="bars",
            title=f"The {self.quantity} in {self.plural}{where}",
            x_label=self.quantity,
            y_label="excess, in standard deviations",
            x=tuple(float(self.lowest + i) for i in range(len(counts))),
            y=tuple(((counts - expected) / np.sqrt(expected * (1 - self.p))).tolist()),
        )
        return Finding(text, self.flaw, picture)
