"""Reading an input as the coordinator would, for the tests of the formats."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import networkx as nx

from orientnet import Op
from orientnet.coordinator.formats import open_input


class Reading(NamedTuple):
    format: str
    updates: list
    notices: str

    @property
    def script(self):
        return "; ".join(map(str, self.updates))

    @property
    def pairs(self):
        return [(update.u, update.v) for update in self.updates]

    def graph(self):
        """The final simple graph, of the vertices that have an edge."""
        graph = nx.Graph()
        for op, u, v, _ in self.updates:
            if op is Op.INSERT_EDGE and u != v:
                graph.add_edge(u, v)
            elif op is Op.DELETE_EDGE and graph.has_edge(u, v):
                graph.remove_edge(u, v)
        graph.remove_nodes_from(list(nx.isolates(graph)))
        return graph


def read_file(path, **options):
    with open_input(str(path), **options) as source:
        return Reading(source.format, list(source), "\n".join(source.notices))


def read(content, name="input", **options):
    """Read text or bytes from a file whose name, by default, gives no hint."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, **options)
