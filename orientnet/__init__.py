"""Run, measure and debug distributed graph protocols on networks that change.

What this module exports is the public API. Everything below `orientnet.nodes`,
`orientnet.transport` and `orientnet.coordinator` may change.
"""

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
from orientnet.nodes.guarantees import Cover, MaximalMatching, Oriented
from orientnet.nodes.message import Message, VertexId
from orientnet.nodes.node import Model, Node, on
from orientnet.nodes.params import Params
from orientnet.transport.ops import Op

__all__ = [
    "Change",
    "Check",
    "CheckFailed",
    "Cover",
    "InputError",
    "Interrupted",
    "MaximalMatching",
    "Message",
    "Model",
    "Node",
    "Op",
    "Oriented",
    "OrientnetError",
    "Params",
    "ProtocolCrashed",
    "RuleBroken",
    "RuntimeFailed",
    "Summary",
    "Update",
    "VertexId",
    "View",
    "Violation",
    "World",
    "on",
]
