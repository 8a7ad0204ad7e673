"""The formats that there are. Each reader is imported when a file needs it."""

from collections.abc import Callable, Iterator
from importlib import import_module

from orientnet.coordinator.formats.text import Text
from orientnet.coordinator.updates import Update

FORMATS = {
    "updates": "one update a line, such as + u v, - u v or ? u v; { and } enclose a batch",
    "edges": "an edge list split by spaces or tabs (SNAP, networkx), with or without times",
    "csv": "an edge table split by commas, semicolons or bars, with or without a header",
    "tsv": "an edge table split by tabs, with or without a header",
    "konect": "KONECT's out.* files, bipartite and dynamic ones included",
    "seq": "DynGraphLab sequences: 1 u v inserts, 0 u v deletes",
    "mtx": "Matrix Market; a rectangular matrix is a bipartite graph",
    "metis": "METIS and DIMACS10 adjacency lists",
    "dimacs": "DIMACS and PACE: a p line, then the edges",
    "graphml": "GraphML",
    "gml": "GML",
    "contacts": "contact traces: time CONN u v up|down",
}

TABLES = ("edges", "csv", "tsv")
"""The formats that have columns to choose from, all read by `table.Table`."""


def reader(format: str) -> Callable[[Text], Iterator[Update]]:
    """The `read` function of a format that is not a table."""
    read: Callable[[Text], Iterator[Update]] = import_module(f"{__package__}.{format}").read
    return read
