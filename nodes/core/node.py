"""The class that protocols are written in: events in, sends and timers out."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from enum import Enum, Flag, StrEnum, auto
from operator import index
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from orientnet.nodes.core.log_versions import LogRules
from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.params import Params

if TYPE_CHECKING:
    from random import Random

N = TypeVar("N", bound="Node")
M = TypeVar("M", bound=Message)
Handler = Callable[[N, VertexId, M], None]


class Model(StrEnum):
    CONGEST = "CONGEST"
    LOCAL = "LOCAL"
    PORTS = "PORTS"
    """CONGEST without identities: a vertex knows its neighbours by port numbers from 0."""


class Tolerates(Flag):
    """What a layer survives. A protocol tolerates what all its layers do."""

    BATCHES = auto()
    DELAY = auto()
    LOSS = auto()
    CUTS = auto()
    OVERLAP = auto()


class Effect(Enum):
    TIMER, NOTE, ANSWER = range(3)
    MOVE = 3
    """An edge of this vertex, or its record of one, has changed."""
    REST = 4
    """No `MOVE` may come here from this round until the update settles. It holds the error."""


class Port:
    """Where the vertex that is running leaves its effects. The runtime empties it each step."""

    __slots__ = (
        "building",
        "built",
        "draws",
        "effects",
        "name_of",
        "outbox",
        "own_names",
        "round",
        "rules",
    )

    def __init__(self, draws: "Callable[[VertexId], Random]") -> None:
        self.draws = draws
        self.rules = LogRules()
        self.own_names: Callable[[type], Container[str]] | None = None
        """What a class of layers is not to be given."""
        self.name_of: Callable[[VertexId], str] = str
        self.round = 0
        self.outbox: list[tuple[int, tuple[VertexId, ...], Message]] = []
        self.effects: list[tuple[Effect, Any, Any]] = []
        self.building: list[Node] | None = None
        self.built: list[int] = []


class _Given:
    """An attribute that the runtime supplies, unless the layer has assigned one of its own."""

    def __init__(self, fetch: Callable[["Node"], object]) -> None:
        self._fetch = fetch

    def __set_name__(self, _owner: type, name: str) -> None:
        self._name = name

    def __get__(self, layer: "Node | None", owner: type) -> object:
        if layer is None:
            return self
        if (own_names := layer._port.own_names) and self._name in own_names(owner):
            raise AttributeError(f"{owner.__name__} has not yet set its own `{self._name}`")
        return self._fetch(layer)


def on(kind: type[M]) -> Callable[[Handler[N, M]], Handler[N, M]]:
    """Mark a method `(self, src, message)` as the handler of one kind of message."""
    if not (isinstance(kind, type) and issubclass(kind, Message)):
        raise TypeError("write @on(Kind), where Kind is a subclass of Message")

    def mark(handler: Handler[N, M]) -> Handler[N, M]:
        vars(handler)["handles"] = *getattr(handler, "handles", ()), kind
        return handler

    return mark


def handlers(layer: type["Node"]) -> dict[type[Message], Callable[..., None]]:
    """A class's handler for each kind of message, to call with `(self, src, message)`."""
    names = {
        kind: name
        for base in reversed(layer.__mro__)
        for name, member in vars(base).items()
        for kind in getattr(member, "handles", ())
    }
    return {kind: getattr(layer, name) for kind, name in names.items()}


class Node:
    """One layer of the protocol at one vertex.

    Create state in `__init__`, which takes no arguments in the top layer; `self.id` and
    `self.params` are already set. Every attribute counts as the vertex's memory.

    A vertex that is awake in a round gets, in this order: its update, lower layers first; its
    messages, one at a time; its timers; and `on_round_end`, in the order the layers were created.
    """

    __slots__ = ("__dict__", "_layer", "_port", "above", "id", "params")

    id: VertexId
    params: Params
    above: "Node"
    """The layer that uses this one. The top layer's is itself."""
    _layer: int
    _port: Port

    if TYPE_CHECKING:
        rng: Random
        """Its draws depend only on the seed, the vertex's name and its own earlier draws."""
        round: int
        """The round of the current update, from 1."""
        name: str
        """What the input calls this vertex, as text."""
    else:
        name = _Given(lambda layer: layer._port.name_of(getattr(layer, "id", None)))
        rng = _Given(lambda layer: layer._port.draws(getattr(layer, "id", None)))
        round = _Given(lambda layer: layer._port.round)

    model: ClassVar[Model] = Model.CONGEST
    """The protocol is LOCAL if any of its layers is, and anonymous if any is PORTS."""
    removes_own_edges: ClassVar[bool] = False
    """If true of the top layer, a deleted vertex wakes alone, with its edges still in place."""
    tolerates: ClassVar[Tolerates] = Tolerates(0)
    weighted: ClassVar[bool] = False
    """If true, `on_insert` gets the edge's weight as a third argument."""

    # Actions

    def use(self, layer: type[N], *args: Any) -> N:
        """Create a lower layer, passing `args` to its `__init__`. Call it in `__init__` only."""
        if not (isinstance(layer, type) and issubclass(layer, Node)):
            raise TypeError(f"use() takes a subclass of Node, not {layer!r:.40}")
        return build_layer(layer, getattr(self, "id", None), self.params, self._port, self, args)

    def send(self, dst: VertexId, message: Message) -> None:
        """Send to this same layer at a neighbour. With no delay, it arrives in the next round."""
        self._port.outbox.append((self._layer, (dst,), message))

    def send_all(self, neighbours: Iterable[VertexId], message: Message) -> None:
        """Send one message to each of several neighbours."""
        receivers = tuple(neighbours)
        if receivers:
            self._port.outbox.append((self._layer, receivers, message))

    def set_timer(self, rounds: int) -> None:
        """Have `on_timer` called this many rounds from now, in place of this layer's last timer."""
        self._port.effects.append((Effect.TIMER, self._layer, rounds))

    def answer(self, value: Any) -> None:
        """Hand the answer to the current query, or one part of it, to the coordinator."""
        self._port.effects.append((Effect.ANSWER, None, value))

    def note(self, name: str, value: int = 1) -> None:
        """Record an event in the log. The summary gives each name's count and largest value."""
        if not hasattr(value, "__index__"):
            raise TypeError(f"a note's value must be an integer, not {value!r:.40}")
        self._port.effects.append((Effect.NOTE, name, index(value)))

    # Events

    def on_start(self, neighbours: Mapping[VertexId, float], *_: Any, **__: Any) -> None:
        """The opening graph is in place, and every vertex wakes. Each id maps to its weight.

        A further parameter `offered` gets the set of those whose edge was offered here.
        """

    def on_insert(self, other: VertexId, offered: bool, *_: Any, **__: Any) -> None:
        """An edge to `other` appeared. `offered` is true at u, of an edge offered as u → v."""

    def on_reweigh(self, other: VertexId, weight: float) -> None:
        """The update `= u v weight`, at both ends."""

    def on_delete(self, other: VertexId) -> None:
        """The edge to `other` is going. It carries messages until this update settles."""

    def on_cut(self, other: VertexId) -> None:
        """The link to `other` was cut, or `other` crashed. It carries nothing more."""
        return self.on_delete(other)

    def on_remove(self) -> None:
        """This vertex is being deleted."""

    def on_set(self, value: int) -> None:
        """The update `= u value`."""

    def on_query(self) -> None:
        """The query `? u`. Only the first layer that defines this is asked."""

    def on_adjacent(self, other: VertexId) -> None:
        """The query `? u v`, at both ends. Only the first layer that defines this is asked."""

    def on_gain(self, other: VertexId) -> None:
        """The orientation below made the edge to `other` outgoing."""

    def on_lose(self, other: VertexId) -> None:
        """The edge to `other` is outgoing no more: it was flipped or deleted."""

    def on_timer(self) -> None:
        """This layer's timer is due."""

    def on_round_end(self) -> None:
        """All of this round's events have been handed over."""

    # What the world sees

    def output(self) -> Mapping[str, Any]:
        """This layer's part of the vertex's output. The runtime copies it and sorts its sets."""
        return {}

    def witness(self) -> Mapping[str, Any]:
        """Like `output`, but seen by checks alone, and kept out of the log."""
        return {}

    @staticmethod
    def read_query(parts: Sequence[Any]) -> Any:
        """The answer to `? u`, from the values passed to `answer`."""
        return parts[0] if len(parts) == 1 else list(parts)

    @staticmethod
    def read_adjacent(parts: Sequence[Any]) -> bool:
        """The answer to `? u v`, from the values passed to `answer`."""
        return any(parts)

    # Declarations

    def memory_bound(self) -> int | None:
        """The most words that this layer holds, or None. A vertex may hold the layers' sum."""
        return None

    def guarantees(self) -> Iterable[object]:
        """What to check after each update: ready-made guarantees, or instances of `Check`."""
        return ()

    def parameters(self) -> Mapping[str, int | float]:
        """The parameters that this layer runs by, for the summary."""
        return {}

    def notices(self) -> Iterable[str]:
        """Warnings about the parameters, shown before the run."""
        return ()


def build_layer(
    cls: type[N],
    vertex: VertexId | None,
    params: Params,
    port: Port,
    above: Node | None = None,
    args: tuple[Any, ...] = (),
) -> N:
    """Create a layer of the vertex that `port` is building, and with it all that it uses."""
    if port.building is None:
        raise TypeError("layers are fixed once a vertex exists: call self.use in __init__")
    layer = cls.__new__(cls)
    if vertex is not None:  # Under PORTS there is none to read.
        layer.id = vertex
    layer.params = params
    layer.above = layer if above is None else above
    layer._port = port
    layer._layer = len(port.building)
    port.building.append(layer)
    cls.__init__(layer, *args)
    port.built.append(layer._layer)
    return layer
