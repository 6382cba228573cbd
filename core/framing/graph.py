"""The cells of a mask as a graph, in which all that lies outside is one node."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

# Steps of colour are in 8-bit levels.
_TEXTURE = 16  # A step up to this size is no edge.
_PULL = 0.2  # The weight of a cell's own evidence, against 1 for a neighbour of the same colour.
_EDGE = 14  # Parting two cells costs a quarter across a step of this size.
_UNIT = 300  # Capacities must be whole numbers, so they are this many times their weights.


@dataclass(frozen=True)
class CellGraph:
    """Links between neighbours, each both ways. The node after the mask's cells is the outside."""

    starts: np.ndarray
    ends: np.ndarray
    steps: np.ndarray  # How much the colour changes along each.
    count: int

    @classmethod
    def of(cls, colors: np.ndarray, inside: np.ndarray) -> "CellGraph":
        count = int(np.count_nonzero(inside))
        nodes = np.full(inside.shape, count, np.int32)
        nodes[inside] = np.arange(count)
        firsts, seconds, steps = [], [], []
        for one, other in ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])):
            linked = inside[one] | inside[other]
            firsts.append(nodes[one][linked])
            seconds.append(nodes[other][linked])
            steps.append(np.linalg.norm(colors[one][linked] - colors[other][linked], axis=1))
        starts, ends = np.concatenate(firsts + seconds), np.concatenate(seconds + firsts)
        return cls(starts, ends, np.concatenate(steps * 2).astype(np.float64), count)

    def fences(self) -> np.ndarray:
        """For each cell, the least sum of edges that a way to it from outside must cross."""
        costs = (self.steps - _TEXTURE).clip(0) + 1e-6
        graph = sparse.csr_array((costs, (self.starts, self.ends)), shape=(self.count + 1,) * 2)
        return sparse.csgraph.dijkstra(graph, indices=self.count)[:-1].clip(max=255)

    def cut(self, lean: np.ndarray) -> np.ndarray:
        """The cells that lie on the thing's side of the cheapest cut.

        It costs to part like neighbours, and to put a cell on the side that it does not `lean` to.
        """
        cells, sink, source = np.arange(self.count, dtype=np.int32), self.count, self.count + 1
        starts = np.concatenate([self.starts, np.where(lean > 0, source, cells)])
        ends = np.concatenate([self.ends, np.where(lean > 0, cells, sink)])
        likeness = 1 / np.square(1 + np.square(self.steps / _EDGE))
        capacities = np.rint(_UNIT * np.concatenate([likeness, _PULL * np.abs(lean)]))
        graph = sparse.csr_array((capacities.astype(np.int32), (starts, ends)), (source + 1,) * 2)
        spare = graph - sparse.csgraph.maximum_flow(graph, source, sink).flow
        reached = sparse.csgraph.breadth_first_order(spare > 0, source, return_predecessors=False)
        return np.isin(cells, reached)
