"""The log's records: their keys, and the types of their values. docs/log.md describes them."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import NoneType
from typing import Any

from orientnet.coordinator.errors import Interrupted, OrientnetError, RuntimeFailed
from orientnet.nodes.core.params import EDITION
from orientnet.transport.ops import Op

FORMAT = EDITION

Record = dict[str, Any]

Shape = Mapping[str, tuple[type, ...]]
_INT, _TEXT, _NUMBER = (int,), (str,), (int, float)
_MAYBE_INT, _MAYBE_TEXT = (int, NoneType), (str, NoneType)
_ANY = (dict, list, str, int, float, bool, NoneType)
_MOMENT = {"update": _INT, "round": _INT}

# Other events and keys are allowed in a log, and are passed over.
SHAPES: Mapping[str, Shape] = {
    "vertex": {"id": _INT, "name": _TEXT},
    "update": {"update": _INT, "op": _TEXT, "u": _INT, "v": _MAYBE_INT, "value": _MAYBE_INT},
    "send": {**_MOMENT, "src": _INT, "dst": _INT, "kind": _TEXT, "args": (list,)},
    "note": {**_MOMENT, "vertex": _INT, "name": _TEXT, "value": _INT},
    "output": {**_MOMENT, "vertex": _INT, "value": (dict,), "ids": (dict, NoneType)},
    "quiet": {"update": _INT, "rounds": _INT, "messages": _INT, "answer": _ANY},
    "end": {"error": (dict, NoneType), "updates": _MAYBE_INT},
}
FAILURE: Shape = {
    "kind": _TEXT,
    "rule": _MAYBE_TEXT,
    "update": _MAYBE_INT,
    "round": _MAYBE_INT,
    "vertex": _MAYBE_TEXT,
    "message": _TEXT,
}
# The settings that decide what a protocol does. The runtime and its options do not.
SETTINGS: Shape = {
    "protocol": _TEXT,
    "orient": _TEXT,
    "alpha": _INT,
    "delta": _MAYBE_INT,
    "peel": _MAYBE_INT,
    "epsilon": _NUMBER,
    "slack": _NUMBER,
    "n": _INT,
    "shuffle": _MAYBE_INT,
    "check": _TEXT,
    "max_rounds": _MAYBE_INT,
}
OPS = frozenset(Op)
BINARY_OPS = frozenset({Op.INSERT_EDGE, Op.DELETE_EDGE, Op.ADJACENT})


@dataclass(frozen=True)
class Failure:
    """How a run ended, if it ended badly: the `error` of its last record."""

    kind: str
    rule: str | None
    update: int | None
    round: int | None
    vertex: str | None
    message: str

    @classmethod
    def of(cls, error: OrientnetError) -> "Failure":
        return cls(**{key: error.as_dict()[key] for key in FAILURE})

    @property
    def repeatable(self) -> bool:
        """Whether the updates caused it, and not a signal, a dead worker or an unreadable input."""
        return self.update is not None and self.kind not in (Interrupted.kind, RuntimeFailed.kind)

    @property
    def step(self) -> int | None:
        """The round in which the vertex blamed went wrong, if one step of it did.

        A check fails when the vertex may be long asleep; quiescence, in a round that never ran.
        """
        return None if self.kind == "check" or self.rule == "quiescence" else self.round


def actor(record: Record) -> int:
    """The vertex whose step left this `send`, `note` or `output` record."""
    vertex: int = record["src" if record["event"] == "send" else "vertex"]
    return vertex


def is_cascade(record: Record) -> bool:
    return (record["event"], record.get("name")) == ("note", "cascade")
