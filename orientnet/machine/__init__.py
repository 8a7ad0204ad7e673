"""The paper's algorithms on one machine, as plain classes with counters.

They share no code with the protocols.
"""

from orientnet.machine.anti_reset import AntiReset
from orientnet.machine.brodal_fagerberg import BrodalFagerberg
from orientnet.machine.flipping_game import FlippingGame
from orientnet.machine.local_adjacency import LocalAdjacency
from orientnet.machine.local_matching import LocalMatching

__all__ = ["AntiReset", "BrodalFagerberg", "FlippingGame", "LocalAdjacency", "LocalMatching"]
