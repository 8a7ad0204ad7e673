"""What passes between the coordinator and a runtime. All of it is plain data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from orientnet.nodes.core.node import Node
from orientnet.nodes.core.params import Params
from orientnet.transport.ops import Op

Output = dict[str, Any]


@dataclass(frozen=True)
class Setup:
    """How to run vertices."""

    protocol: type[Node]
    params: Params
    meter: bool = True
    """Measure state and gather witnesses."""
    twin: bool = False
    """Step a second copy of each vertex, to catch a protocol that is not deterministic."""
    trace: bool = False
    """Report every message sent."""
    shuffle: int | None = None
    workers: int | None = None
    jitter: float = 0.0
    """The longest random delay of a frame, in milliseconds."""
    timeout: float | None = None
    """The seconds that a worker may stay silent."""


class Injection(NamedTuple):
    """One wake-up: an update, or one edge of a vertex that is being deleted."""

    number: int
    op: Op
    u: int
    v: int | None
    value: int | None
    first_round: int
    last_round: int
    """The last round that it may take."""
    cut: tuple[int, ...] = ()
    """The neighbours that lose their link to u when it settles."""


class Send(NamedTuple):
    dst: int
    kind: str
    args: list[Any]


class Fault(NamedTuple):
    """Why a step failed. `text` follows the vertex's name; `{other}` in it stands for `other`."""

    rule: str
    text: str
    other: int | None = None
    traceback: str | None = None
    """Set if a handler raised; `rule` is then the exception's type."""


PROMISE = "arboricity"
"""The `rule` of a fault that blames the input rather than the protocol."""


class Step(NamedTuple):
    """What one vertex did in one round. A step with nothing to tell is not reported."""

    vertex: int
    sends: Sequence[Send] = ()
    output: Output | None = None
    """Set if it changed; likewise `witness`. Ids in them, and in answers, are `VertexId`s."""
    witness: Output | None = None
    notes: Sequence[tuple[str, int]] = ()
    answers: Sequence[Any] = ()
    fault: Fault | None = None


Observer = Callable[[int, list[Step]], None]
"""Called after each round that has steps to report, in vertex order. It may raise."""


@dataclass
class Totals:
    """Measurements since the run began."""

    messages: int = 0
    peak_link_words: int = 0
    peak_state_words: int = 0
    state_bound: int | None = None
    """The largest bound that a vertex was held to."""


class Breach(Exception):
    """A rule of the model was broken in the step that is running."""

    def __init__(self, rule: str, text: str, other: int | None = None) -> None:
        super().__init__(text)
        self.fault = Fault(rule, text, other)
