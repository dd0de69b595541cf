"""What the results of ``fit`` and ``serial`` have in common."""

from dataclasses import dataclass, field

from .battery import Component, SourceInfo, Verdict
from .document import Document


@dataclass(frozen=True, kw_only=True)
class Decomposition(Document):
    """A table of ``n`` counts, split into components by a ``basis`` for its cells.

    ``log10_p`` is adjusted for every component and every sum of them. ``findings`` say what is
    wrong in words. Counts that were given directly have no ``source``.
    """

    verdict: Verdict
    log10_p: float
    alpha: float
    n: int
    findings: tuple[str, ...] = ()
    hints: tuple[str, ...] = ()
    source: SourceInfo | None = None
    basis: str
    probabilities: tuple[float, ...]
    components: tuple[Component, ...] = field(repr=False)

    @property
    def name(self) -> str:
        """What was tested."""
        return self.source.name if self.source else "counts"
