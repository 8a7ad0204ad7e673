"""Python objects as updates, with networkx's idea of when two objects are one vertex."""

import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from orientnet.coordinator.errors import InputError
from orientnet.coordinator.updates import Name, Update
from orientnet.transport.ops import Op

if TYPE_CHECKING:
    import networkx as nx

_ON_EDGES = (Op.INSERT_EDGE, Op.DELETE_EDGE, Op.ADJACENT)
_SURROGATE = re.compile("[\ud800-\udfff]")


class Names:
    """Equal objects are one vertex. The coordinator goes by `str`, so the two must agree."""

    def __init__(self) -> None:
        self._first: dict[Name, Name] = {}
        self._by_text: dict[str, Name] = {}

    def update(self, item: object) -> Update:
        """An `Update` as it is, or the insertion of `(u, v)` or `(u, v, data)`."""
        if hasattr(item, "tolist"):  # a row of a numpy array
            item = item.tolist()
        match item:
            case Update(op, u, v, value) if op in _ON_EDGES:
                return Update(op, self.vertex(u), self.vertex(v), value)
            case Update(op, u, None, value):
                return Update(op, self.vertex(u), None, value)
            case (u, v) | (u, v, Mapping()):
                return Update.insert(self.vertex(u), self.vertex(v))
        raise InputError(
            f"{item!r:.80} is no update; give a pair (u, v), or use Update.insert and its kin"
        )

    def known(self, name: Name) -> Name:
        """The object under which an equal one was first seen. Raises KeyError if none was."""
        return self._first[name]

    def vertex(self, name: Name) -> Name:
        try:
            return self._first[name]
        except TypeError:
            raise InputError(f"{name!r:.80} is not hashable, so it cannot name a vertex") from None
        except KeyError:
            pass
        if name is None:
            raise InputError("None cannot name a vertex")
        if _SURROGATE.search(str(name)):
            raise InputError(f"{name!r:.80} is not valid Unicode, so no log or state could name it")
        other = self._by_text.setdefault(str(name), name)
        if other is not name:
            raise InputError(
                f"{other!r:.80} and {name!r:.80} are different vertices with the same str(), "
                "which logs and state files could not tell apart; rename one"
            )
        self._first[name] = name
        return name


def insertions(graph: "nx.Graph[Any]") -> Iterator[Update]:
    """The updates that build a graph: its edges in order, then the vertices that have none."""
    own = {node: node for node in graph}  # an edge may hold an equal object, such as 1.0 for 1
    linked: set[Name] = set()
    for u, v in graph.edges():
        yield Update.insert(own[u], own[v])
        if u != v:
            linked.update((u, v))
    yield from (Update.insert(node) for node in graph if node not in linked)
