"""A protocol's layout, read once from a sample vertex: its layers, handlers and declarations."""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from orientnet.nodes.core.message import Message, VertexId, mint_id
from orientnet.nodes.core.node import Model, Node, Port, build_layer
from orientnet.nodes.core.params import Params
from orientnet.transport.host.vetting import misspellings, vet
from orientnet.transport.ops import Op
from orientnet.transport.records import Breach

Layers = tuple[Node, ...]
Hooks = list[tuple[int, Callable[..., Any]]]

_HANDLERS = {
    Op.INSERT_EDGE: "on_insert",
    Op.DELETE_EDGE: "on_delete",
    Op.DELETE_VERTEX: "on_remove",
    Op.SET: "on_set",
}


class Route(NamedTuple):
    """A kind of message on the wire, and where it is delivered."""

    layer: int
    handler: Callable[[Any, VertexId, Any], None]
    message: type[Message]
    name: str


class Blueprint:
    def __init__(self, protocol: type[Node], params: Params) -> None:
        self.protocol = protocol
        self.params = params
        port = Port()
        self.sample = self._construct(mint_id(0), port)
        self.classes = tuple(type(layer) for layer in self.sample)
        for cls in self.classes:
            vet(cls)

        downwards, upwards = list(range(len(self.sample))), port.built
        self.updates = {op: self._hooks(name, upwards) for op, name in _HANDLERS.items()}
        self.updates[Op.INSERT_VERTEX] = []
        self.updates[Op.QUERY] = self._hooks("on_query", downwards)[:1]
        self.updates[Op.ADJACENT] = self._hooks("on_adjacent", downwards)[:1]
        self.round_ends = self._hooks("on_round_end", downwards)
        self.outputs = self._hooks("output", upwards)
        self.witnesses = self._hooks("witness", upwards)
        self.routes = self._routes()

        local = any(cls.model == Model.LOCAL for cls in self.classes)
        self.model = Model.LOCAL if local else Model.CONGEST
        self.is_oriented = params.orientation in self.classes
        self.memory_bound = memory_bound(self.sample)
        self.guarantees = [each for layer in self.sample for each in layer.guarantees()]
        self.notices = [text for layer in self.sample for text in layer.notices()]
        self.notices += [text for cls in dict.fromkeys(self.classes) for text in misspellings(cls)]
        self.parameters = {k: v for layer in self.sample for k, v in layer.parameters().items()}

    def build(self, vertex: VertexId, port: Port) -> Layers:
        """Create the layers of a new vertex."""
        layers = self._construct(vertex, port)
        if tuple(map(type, layers)) != self.classes:
            raise Breach("determinism", "has other layers than the rest; all must use the same.")
        return layers

    def takes(self, op: Op) -> bool:
        """Whether the protocol has any use for this kind of update."""
        return op not in (Op.QUERY, Op.ADJACENT, Op.SET) or bool(self.updates[op])

    def read_answer(self, op: Op, parts: list[Any]) -> Any:
        """Put a query's answer together, from its parts alone."""
        cls = self.classes[self.updates[op][0][0]]
        return cls.read_query(parts) if op is Op.QUERY else cls.read_adjacent(parts)

    def _construct(self, vertex: VertexId, port: Port) -> Layers:
        layers: list[Node] = []
        port.building, port.built = layers, []
        try:
            build_layer(self.protocol, vertex, self.params, port)
        finally:
            port.building = None
        if port.outbox or port.effects:
            raise Breach(
                "wake-up",
                "acted in __init__, while asleep; only an update, a message or a timer wakes it.",
            )
        return tuple(layers)

    def _hooks(self, name: str, order: list[int]) -> Hooks:
        methods = ((index, getattr(self.classes[index], name)) for index in order)
        return [(index, method) for index, method in methods if method is not getattr(Node, name)]

    def _routes(self) -> list[Route]:
        routes = []
        for index, cls in enumerate(self.classes):
            handlers = {
                kind: name
                for base in reversed(cls.__mro__)
                for name, member in vars(base).items()
                for kind in getattr(member, "handles", ())
            }
            routes += [
                Route(index, getattr(cls, name), kind, kind._kind)
                for kind, name in handlers.items()
            ]
        uses = Counter(route.name for route in routes)
        return [
            route._replace(name=f"{route.name}.{route.layer}") if uses[route.name] > 1 else route
            for route in routes
        ]


def memory_bound(layers: Layers) -> int | None:
    """The words that these layers may hold together, or None if one declares no bound."""
    total = 0
    for layer in layers:
        bound = layer.memory_bound()
        if bound is None:
            return None
        total += bound
    return total
