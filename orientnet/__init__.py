"""Run, measure and debug distributed graph protocols on networks that change.

What this module exports is the public API. Everything below `orientnet.nodes`,
`orientnet.transport` and `orientnet.coordinator` may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from orientnet.coordinator.adversaries.view import View
from orientnet.coordinator.checks.base import Check, Violation
from orientnet.coordinator.errors import (
    CheckFailed,
    InputError,
    Interrupted,
    OrientnetError,
    ProtocolCrashed,
    RuleBroken,
    RuntimeFailed,
)
from orientnet.coordinator.summary import Summary
from orientnet.coordinator.updates import Update
from orientnet.coordinator.world import Change, World
from orientnet.nodes.flipping_game import FlippingGame
from orientnet.nodes.guarantees import Cover, MaximalMatching, Oriented
from orientnet.nodes.message import Message, VertexId
from orientnet.nodes.node import Model, Node, on
from orientnet.nodes.params import Params
from orientnet.transport.ops import Op

if TYPE_CHECKING:
    from orientnet.api import Options, Result, spawn
    from orientnet.network import AsyncNetwork, Network, open_network
else:

    def __getattr__(name: str) -> object:
        """What runs a network is imported on first use, so that `--help` answers at once."""
        if name in ("Options", "Result", "spawn"):
            return getattr(import_module("orientnet.api"), name)
        if name in ("AsyncNetwork", "Network", "open_network"):
            return getattr(import_module("orientnet.network"), name)
        raise AttributeError(f"module 'orientnet' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "AsyncNetwork",
    "Change",
    "Check",
    "CheckFailed",
    "Cover",
    "FlippingGame",
    "InputError",
    "Interrupted",
    "MaximalMatching",
    "Message",
    "Model",
    "Network",
    "Node",
    "Op",
    "Options",
    "Oriented",
    "OrientnetError",
    "Params",
    "ProtocolCrashed",
    "Result",
    "RuleBroken",
    "RuntimeFailed",
    "Summary",
    "Update",
    "VertexId",
    "View",
    "Violation",
    "World",
    "on",
    "open_network",
    "spawn",
]
