"""What a component responds to: location, scale, skew, tails, or only local differences.

A small change of the null moves the cells' probabilities in some direction, and so adds to X².
Each component takes a share of that gain: its squared correlation with the direction. The
shares move with the null, the weights and the matrix, so they are computed each time.
"""

import numpy as np
from scipy.special import ndtri

from .bases import Basis
from .distributions import Partition

#: A component with less than this share of every direction is local, unless none has more.
_LEAST_SHARE = 0.2

#: How much more of X² a direction must explain to overrule the leading component's: both this
#: much more, and this many times as much.
_CLEARLY_BETTER, _TIMES_BETTER = 9, 1.1

#: A component is nearly the best for a direction with this much of the best one's share.
_NEARLY = 0.9


class Meanings:
    """The ``names`` of T2, T3, ...; without a partition, for cells cut from a normal null."""

    def __init__(self, basis: Basis, partition: Partition | None = None) -> None:
        self._kinds, moves = zip(*_directions(basis.p, partition), strict=True)
        drift = np.array(moves) @ basis.scores[:, 1:]
        length = np.linalg.norm(drift, axis=1, keepdims=True)
        self._correlation = np.divide(drift, length, out=np.zeros_like(drift), where=length > 1e-9)
        self._direction_of = _assign((self._correlation**2).round(9))
        self.names = [
            self._kinds[self._direction_of[j]] if j in self._direction_of else "local"
            for j in range(len(basis.p) - 1)
        ]

    def change(self, z: np.ndarray, leading: int) -> tuple[str, bool]:
        """The kind of change that explains all of z, and whether it is an increase.

        An increase makes values higher, wider, more skewed to the right or heavier tailed.
        Few cells mix the kinds, so this may differ from the leading component's name.
        """
        along = self._correlation @ z
        direction = self._direction_of.get(leading)
        explained = z[leading] ** 2 if direction is None else along[direction] ** 2
        best = int(np.argmax((along**2).round(6)))
        if along[best] ** 2 > max(explained + _CLEARLY_BETTER, _TIMES_BETTER * explained):
            direction = best
        if direction is None or along[direction] ** 2 < z[leading] ** 2 / 2:
            return "local", False
        return self._kinds[direction], bool(along[direction] > 0)


def _assign(share: np.ndarray) -> dict[int, int]:
    """A direction for each component that has one, from share[direction, component].

    A component that is best for a direction, or nearly, is named after it, as it will lead when
    that is the change. Where two directions want one component the simpler wins, unless it has
    far less of a claim. The rest go by their largest share.
    """
    least = min(_LEAST_SHARE, 2 / (share.shape[1] + 1))
    leaders: dict[int, int] = {}
    nearly_best = share >= _NEARLY * share.max(axis=1, keepdims=True)
    for direction, best in np.argwhere(nearly_best).tolist():
        rival = share[leaders[best], best] if best in leaders else 0
        if share[direction, best] > max(2 * rival, least):
            leaders[best] = direction
    largest = enumerate(share.argmax(axis=0).tolist())
    return {j: d for j, d in largest if share[d, j] >= _LEAST_SHARE} | leaders


def _directions(p: np.ndarray, partition: Partition | None) -> list[tuple[str, np.ndarray]]:
    """How each kind of change moves the probabilities, from the flow across each edge.

    Skew and tails are Hermite's third and fourth polynomials in the normal score of the
    value; tails may also grow as Student's do, with the centre nearly at rest. Location and
    scale are the first and second, where the null cannot really be shifted or stretched.
    """
    u = ndtri(np.clip(np.cumsum(p)[:-1], 1e-300, 1 - 1e-16))
    bell = np.exp(-u * u / 2)
    shift, stretch = bell, u * bell
    rescale: list[tuple[str, np.ndarray]] = []
    if partition is not None and not partition.null.discrete:
        law, edges = partition.null.law, partition.edges
        ends = [end for end in law.support() if np.isfinite(end)]
        density = partition.null.density(edges)
        if len(ends) < 2 and np.isfinite(density).all() and density.any():
            shift = density / density.max()
            spread = (edges - (ends[0] if ends else law.median())) * shift
            spread /= np.abs(spread).max() or 1
            stretch, rescale = (stretch, [("scale", spread)]) if ends else (spread, [])
    flows = [("location", shift), *rescale, ("scale", stretch), ("skew", (u**2 - 1) * bell)]
    flows += [("tails", (u**3 - 3 * u) * bell), ("tails", (u**3 + u) * bell)]
    return [(name, -np.diff(flow, prepend=0, append=0)) for name, flow in flows]
