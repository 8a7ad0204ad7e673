"""Adjacency queries by the Δ-flipping game (§3.4), with Δ = α⌈log₂ n⌉ unless `--delta` is given.

`? u v` wakes both ends. Each looks for the other among its out-neighbours, and resets if it has
more than Δ, so that a long look pays for itself. With Δ this large, flips are O(1) amortised.
"""

import math
from collections.abc import Mapping

from orientnet.nodes.core.message import VertexId
from orientnet.nodes.core.node import Node
from orientnet.nodes.local.game_edges import GameEdges


class LocalAdjacency(Node):
    removes_own_edges = True

    def __init__(self) -> None:
        self.edges = self.use(GameEdges)

    def threshold(self) -> int:
        params = self.params
        if params.delta_given:
            return params.delta
        return params.alpha * math.ceil(math.log2(max(params.n, 2)))

    def on_adjacent(self, other: VertexId) -> None:
        self.answer(other in self.edges.out)
        self.edges.reset_above(self.threshold())

    def parameters(self) -> Mapping[str, int]:
        return {"delta": self.threshold()}
