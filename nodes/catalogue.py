"""The built-in protocols and orientations, by their names on the command line."""

from importlib import import_module
from typing import Any, NamedTuple


class Entry(NamedTuple):
    """Something with a name and a description, imported only when it is used."""

    target: str
    summary: str

    def load(self) -> Any:
        module, _, name = self.target.partition(":")
        return getattr(import_module(f"orientnet.{module}"), name)


PROTOCOLS = {
    "orientation": Entry("nodes.orientation:OrientationOnly", "a low out-degree orientation"),
    "labels": Entry("nodes.labels:Labels", "a forest decomposition and adjacency labels"),
    "representation": Entry(
        "nodes.representation:Representation", "in-neighbours as sibling lists; `? u` scans them"
    ),
    "matching": Entry("nodes.matching:Matching", "a maximal matching and its cover"),
    "matching-three-halves": Entry(
        "nodes.approximate_matching:ThreeHalvesMatching", "a (3/2 + ε)-approximate matching"
    ),
    "matching-epsilon": Entry(
        "nodes.approximate_matching:EpsilonMatching", "a (1 + ε)-approximate matching (LOCAL)"
    ),
    "vertex-cover": Entry("nodes.vertex_cover:VertexCover", "a (2 + ε)-approximate vertex cover"),
    "flipping-game": Entry(
        "nodes.flipping_game:FlippingGame", "sums over neighbourhoods; with --delta, the Δ-game"
    ),
    "local-matching": Entry(
        "nodes.local_matching:LocalMatching", "a maximal matching in constant rounds"
    ),
    "local-adjacency": Entry(
        "nodes.local_adjacency:LocalAdjacency", "adjacency queries by the Δ-flipping game"
    ),
}

ORIENTATIONS = {
    "anti-reset": Entry("nodes.anti_reset:AntiReset", "the paper's: at most Δ + 1 in every round"),
    "truncated": Entry("nodes.truncated:Truncated", "anti-reset with short explorations"),
    "tight": Entry("nodes.tight:Tight", "the optimum out-degree, with no α given"),
    "reset": Entry("nodes.reset:Reset", "Brodal and Fagerberg's: out-degrees can blow up"),
}
