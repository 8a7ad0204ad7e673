"""The paper's algorithms on one machine, as plain classes with counters."""

from orientnet.coordinator.machine.anti_reset import AntiReset
from orientnet.coordinator.machine.brodal_fagerberg import BrodalFagerberg
from orientnet.coordinator.machine.flipping_game import FlippingGame
from orientnet.coordinator.machine.local_adjacency import LocalAdjacency
from orientnet.coordinator.machine.local_matching import LocalMatching

__all__ = ["AntiReset", "BrodalFagerberg", "FlippingGame", "LocalAdjacency", "LocalMatching"]
