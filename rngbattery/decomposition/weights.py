"""The default weights, and the cells that weights cut from a null distribution."""

from typing import Any

from numpy.typing import ArrayLike

from ..theory.bases import Basis, choose_basis
from ..theory.distributions import Partition

#: The paper's weights (b). With equal cells, skew falls as much on the location component.
PEAKED_WEIGHTS = (1, 2, 3, 4, 4, 3, 2, 1)
EQUAL_WEIGHTS = (1,) * 8


def cut(
    null: Any, weights: ArrayLike | None, basis: str | None, matrix: int | None
) -> tuple[Partition, Basis]:
    """The cells of a null, and the basis for their true probabilities."""
    partition = Partition(null, EQUAL_WEIGHTS if weights is None else weights)
    chosen = choose_basis(partition.p, basis, matrix, chosen=partition.as_wanted)
    chosen.scores  # noqa: B018  (refuse too many cells before the input is read)
    return partition, chosen
