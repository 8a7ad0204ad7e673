"""Updates with a rival: the δ-orientation whose f flips the amortised bounds are stated against."""

from collections.abc import Sequence
from typing import NamedTuple

from orientnet.machine.orientation import Orientation
from orientnet.reproduce.controls import Rooted
from orientnet.reproduce.runs import EdgeUpdate, replay


class Rival(NamedTuple):
    delta: int
    flips: int
    updates: int

    @property
    def cost(self) -> int:
        """t + f."""
        return self.updates + self.flips


def fixed_rival(updates: Sequence[EdgeUpdate]) -> Rival:
    """Each edge points at its lower number. Adversaries build their graphs to keep δ small so."""
    downwards = ((op, max(u, v), min(u, v)) for op, u, v in updates)
    return Rival(replay(Orientation[int](), downwards).peak_outdegree, 0, len(updates))


def flipping_rival(updates: Sequence[EdgeUpdate]) -> Rival:
    """For a forest: δ = 1, whatever flips that takes."""
    rooted = replay(Rooted(), updates)
    return Rival(rooted.peak_outdegree, rooted.flips, len(updates))
