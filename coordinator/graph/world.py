"""The coordinator's own copy of the graph, and the latest output of each vertex."""

from collections.abc import Callable, Iterable, Iterator, KeysView, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from orientnet.coordinator.graph.dictation import Dictation
from orientnet.coordinator.graph.updates import Name
from orientnet.nodes.core.message import VertexId
from orientnet.nodes.core.params import Params
from orientnet.transport.ops import INSERT_EDGE, REWEIGH, Op
from orientnet.transport.records import Send

if TYPE_CHECKING:
    import networkx as nx

NOTHING: Mapping[str, Any] = MappingProxyType({})
"""The output of a vertex that has none, or is gone."""
NOBODY = -1
"""The `u` of an update that only waits."""


class ByVertex(list[Mapping[str, Any]]):
    """A list with an entry for each id, which also reads as a mapping from the live vertices."""

    def __init__(self, world: "World") -> None:
        self._world = world

    def keys(self) -> KeysView[int]:
        return self._world.neighbours.keys()

    def values(self) -> list[Mapping[str, Any]]:
        return [self[vertex] for vertex in self.keys()]

    def items(self) -> list[tuple[int, Mapping[str, Any]]]:
        return [(vertex, self[vertex]) for vertex in self.keys()]

    def get(self, vertex: int | None, default: Any = None) -> Any:
        return self[vertex] if vertex is not None and vertex in self.keys() else default

    def __contains__(self, item: object) -> bool:
        return item in self.keys() if isinstance(item, int) else super().__contains__(item)


class World:
    """Everything here goes by id. A name keeps its id when its vertex is deleted."""

    def __init__(self, params: Params) -> None:
        self.params = params
        self.ids: dict[str, int] = {}
        self.names: list[Name] = []
        """The user's own object for each id."""
        self.neighbours: dict[int, dict[int, float | None]] = {}
        """The live vertices, each with its neighbours as keys, and any weights as values."""
        self.outputs = ByVertex(self)
        self.witnesses = ByVertex(self)
        self.edge_count = 0
        self.hub_outs: dict[int, set[int]] = {}
        """The `out` of each hub that reports it by patches, as a set."""
        self.swept: object = None
        """The check whose `vertex` was last called through `Check`'s own methods."""
        self._mirror: nx.Graph[int] | None = None
        self._packed: list[Any] = []

    def pack(self) -> None:
        """Between updates, trade time for memory: pack what has changed.

        The tables then do only what our own code asks of them, so no user's check may see them.
        """
        if self.names and not self._packed:  # A run of one batch never gets here.
            from orientnet.coordinator.graph.packing import PackedNeighbours, PackedOutputs

            shown = map(PackedOutputs, (self.outputs, self.witnesses))
            self._packed = [PackedNeighbours(self.neighbours), *shown]
            self.neighbours, self.outputs, self.witnesses = self._packed
        for table in self._packed:
            table.tidy()

    def reset(self, names: Sequence[str], neighbours: dict[int, dict[int, float | None]]) -> None:
        """Hold this graph in place of its own, with no outputs."""
        self.names, self.ids = list(names), {name: vertex for vertex, name in enumerate(names)}
        self.neighbours, self._mirror = neighbours, None
        self.edge_count = sum(map(len, neighbours.values())) // 2
        self.outputs[:] = self.witnesses[:] = [NOTHING] * len(names)

    @property
    def graph(self) -> "nx.Graph[int]":
        """The live graph by id, read-only, with each edge's `weight` and vertex's `name`."""
        import networkx as nx

        if self._mirror is None:  # From now on it is kept up to date.
            self._mirror = nx.Graph()
            self._mirror.add_nodes_from((v, {"name": self.names[v]}) for v in self.neighbours)
            self._mirror.add_weighted_edges_from((u, v, self.weight(u, v)) for u, v in self.edges())
        return self._mirror.copy(as_view=True)

    @property
    def is_mirrored(self) -> bool:
        """Whether `graph` has been read, so that every edge must come through `link`."""
        return self._mirror is not None

    def weight(self, u: int, v: int) -> float:
        weight = self.neighbours[u][v]
        return 1 if weight is None else weight

    def enrol(self, name: Name, text: str) -> int:
        """Give a new name, whose `str` is `text`, the next id."""
        vertex = self.ids[text] = len(self.names)
        self.names.append(name)
        self.outputs.append(NOTHING)
        self.witnesses.append(NOTHING)
        return vertex

    def create(self, vertex: int) -> None:
        self.neighbours[vertex] = {}
        if self._mirror is not None:
            self._mirror.add_node(vertex, name=self.names[vertex])

    def remove(self, vertex: int) -> None:
        """Take away a vertex that has no edge left."""
        del self.neighbours[vertex]
        if self._mirror is not None:
            self._mirror.remove_node(vertex)

    def link(self, u: int, v: int, weight: float | None) -> int:
        """Add an edge or give it a new weight, and return the larger degree of its ends."""
        at_u, at_v = self.neighbours[u], self.neighbours[v]
        self.edge_count += v not in at_u
        at_u[v] = at_v[u] = weight
        self.neighbours[u], self.neighbours[v] = at_u, at_v  # A packed table gave copies.
        if self._mirror is not None:
            self._mirror.add_edge(u, v, weight=self.weight(u, v))
        return len(at_u) if len(at_u) > len(at_v) else len(at_v)

    def unlink(self, u: int, v: int) -> None:
        at_u, at_v = self.neighbours[u], self.neighbours[v]
        del at_u[v], at_v[u]
        self.neighbours[u], self.neighbours[v] = at_u, at_v
        self.edge_count -= 1
        if self._mirror is not None:
            self._mirror.remove_edge(u, v)

    def find(self, name: Name) -> int | None:
        """The id of the live vertex with this name."""
        vertex = self.ids.get(str(name))
        return vertex if vertex in self.neighbours else None

    def has_edge(self, u: int | None, v: int | None) -> bool:
        return u in self.neighbours and v in self.neighbours[u]

    def edges(self) -> Iterator[tuple[int, int]]:
        return ((u, v) for u, others in self.neighbours.items() for v in others if u < v)

    def out(self, vertex: int) -> Sequence[int]:
        out: Sequence[int] = self.outputs[vertex].get("out", ())
        return out

    def mate(self, vertex: int) -> int | None:
        return self.outputs[vertex].get("mate")

    def quote(self, vertex: int | None) -> str:
        """A vertex's name in quotes, fit for a terminal."""
        return "nobody" if vertex is None else f'"{printable(str(self.names[vertex]))}"'

    def who_is(self, ids: Iterable[int]) -> str:
        """Words to put after an error's text in which these ids stand as bare numbers."""
        known = [f"id {v} is vertex {self.quote(v)}" for v in ids if 0 <= v < len(self.names)]
        return f" ({'; '.join(known)})" if known else ""

    def named(self, value: Any, *, as_text: bool = True) -> Any:
        """A copy of an output or answer with a name in place of each id."""
        return named(
            value, lambda vertex: str(self.names[vertex]) if as_text else self.names[vertex]
        )


def named(
    value: Any, name: Callable[[int], Name], other: Callable[[Any], Any] | None = None
) -> Any:
    """A copy with `name(id)` in place of each id, and `other(leaf)` of each other leaf."""
    if type(value) is VertexId:
        return name(value)
    if isinstance(value, Mapping):
        return {named(k, name, other): named(v, name, other) for k, v in value.items()}
    if isinstance(value, list | tuple):
        return [named(each, name, other) for each in value]
    return value if other is None else other(value)


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that it cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


@dataclass(slots=True)
class Change:
    """One update, and what it has touched. Of a batch, `u` is the first vertex that it names."""

    number: int
    op: Op
    u: int
    v: int | None
    value: int | None
    edges: Sequence[tuple[int, int]] = ()
    """The edges that it inserted or deleted."""
    rounds: int = 0
    messages: int = 0
    before: dict[int, Mapping[str, Any]] = field(default_factory=dict)
    """The earlier output of each vertex whose output changed; likewise `witnessed`."""
    witnessed: dict[int, Mapping[str, Any]] = field(default_factory=dict)
    peak: tuple[int, int, int] = (0, 0, 0)
    """The largest out-degree that a changed vertex had, with that vertex and the round."""
    sends: list[tuple[int, int, Send]] = field(default_factory=list)
    """Each message with its round and sender, if a check has `needs_sends`."""
    parts: list[Any] = field(default_factory=list)
    answer: Any = None
    inserted: Sequence[tuple[int, int]] = ()
    """Those of `edges` that came, each as it was offered; `deleted` has those that went."""
    deleted: Sequence[tuple[int, int]] = ()
    changes: Sequence[tuple[Op, int, int | None, float | None]] = ()
    """A batch's net effect, or else the update itself: `op`, `u`, `v`, and a value or weight."""
    moved: dict[int, set[int]] = field(default_factory=dict)
    """The heads that came or went at each hub that patched its `out`. Unless a user's check is
    there to read it, such a hub's list in `before` has changed along with the new one."""
    dictated: Sequence[Dictation] = ()
    """Its `~` lines, by id."""
    ports: Sequence[tuple[int, int, int]] = ()
    """Under PORTS, each end of a new edge, with its port and the other end."""
    lasts: int | None = None
    first_round: int = 1
    """Rounds go on counting after an update that had a length, or that ended `busy`."""
    busy: bool = False
    correct: int | None = None
    """At the end of so many of its rounds the guarantees held, if that is measured."""
    wrong: list[list[int]] | None = None
    """The other rounds, as first and last, if they are measured and recorded."""

    @property
    def last_round(self) -> int:
        return self.first_round + self.rounds - 1

    def touched(self) -> list[int]:
        """Its endpoints, and each vertex whose edges, output or witness changed."""
        vertices = {self.u, *self.before, *self.witnessed}
        vertices.update(chain.from_iterable(self.edges))
        for op, u, v, _ in self.changes:
            if op is not INSERT_EDGE:
                vertices.update((u, v) if op is REWEIGH and v is not None else (u,))
        vertices.discard(NOBODY)
        return sorted(vertices)
