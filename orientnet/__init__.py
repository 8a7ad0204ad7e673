"""Run, measure and debug distributed graph protocols on networks that change.

What this module exports is the public API. Everything below `orientnet.nodes`,
`orientnet.transport` and `orientnet.coordinator` may change.
"""

from orientnet.api import Options, Result, spawn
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
from orientnet.network import AsyncNetwork, Network, open_network
from orientnet.nodes.guarantees import Cover, MaximalMatching, Oriented
from orientnet.nodes.message import Message, VertexId
from orientnet.nodes.node import Model, Node, on
from orientnet.nodes.params import Params
from orientnet.transport.ops import Op

__all__ = [
    "AsyncNetwork",
    "Change",
    "Check",
    "CheckFailed",
    "Cover",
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
