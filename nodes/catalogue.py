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
    "orientation": Entry(
        "nodes.applications.orientation_only:OrientationOnly", "a low out-degree orientation"
    ),
    "labels": Entry(
        "nodes.applications.labels:Labels", "a forest decomposition and adjacency labels"
    ),
    "representation": Entry(
        "nodes.applications.representation:Representation",
        "in-neighbours as sibling lists; `? u` scans them",
    ),
    "matching": Entry("nodes.applications.matching:Matching", "a maximal matching and its cover"),
    "matching-three-halves": Entry(
        "nodes.applications.approximate_matching:ThreeHalvesMatching",
        "a (3/2 + ε)-approximate matching",
    ),
    "matching-epsilon": Entry(
        "nodes.applications.approximate_matching:EpsilonMatching",
        "a (1 + ε)-approximate matching (LOCAL)",
    ),
    "vertex-cover": Entry(
        "nodes.applications.vertex_cover:VertexCover", "a (2 + ε)-approximate vertex cover"
    ),
    "flipping-game": Entry(
        "nodes.local.flipping_game:FlippingGame",
        "sums over neighbourhoods; with --delta, the Δ-game",
    ),
    "local-matching": Entry(
        "nodes.local.local_matching:LocalMatching", "a maximal matching in constant rounds"
    ),
    "local-adjacency": Entry(
        "nodes.local.local_adjacency:LocalAdjacency", "adjacency queries by the Δ-flipping game"
    ),
}

ORIENTATIONS = {
    "anti-reset": Entry(
        "nodes.orientations.anti_reset:AntiReset", "the paper's: at most Δ + 1 in every round"
    ),
    "truncated": Entry(
        "nodes.orientations.truncated:Truncated", "anti-reset in O(log n) rounds at worst"
    ),
    "shed": Entry(
        "nodes.orientations.shed:Shed", "at most Δ always; takes batches, delay and cuts"
    ),
    "tight": Entry("nodes.orientations.tight:Tight", "the optimum out-degree, with no α given"),
    "reset": Entry(
        "nodes.orientations.reset:Reset", "Brodal and Fagerberg's: out-degrees can blow up"
    ),
}
