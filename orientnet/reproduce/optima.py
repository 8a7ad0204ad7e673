"""Exact optima on one machine, to measure the protocols against."""

from collections import Counter
from collections.abc import Hashable, Iterable

import networkx as nx

Edges = Iterable[tuple[Hashable, Hashable]]


def optimum_outdegree(edges: Edges) -> int:
    """The least d for which some orientation has no out-degree above d, by maximum flow."""
    graph = nx.convert_node_labels_to_integers(nx.Graph(list(edges)))
    degeneracy = max(nx.core_number(graph).values(), default=0)
    low, high = (degeneracy + 1) // 2, degeneracy
    while low < high:
        middle = (low + high) // 2
        if _orientable(graph, middle):
            high = middle
        else:
            low = middle + 1
    return low


def _orientable(graph: "nx.Graph[int]", limit: int) -> bool:
    """From any orientation, reversing a path moves one unit of out-degree along it."""
    core = nx.k_core(graph, limit + 1)  # Whatever peels away can keep its edges.
    out = Counter(tail for tail, _ in core.edges)
    source, sink = -1, -2
    flow: nx.DiGraph[int] = nx.DiGraph()
    flow.add_nodes_from((source, sink))
    flow.add_edges_from(core.edges, capacity=1)
    for vertex in core:
        ends = (source, vertex) if out[vertex] > limit else (vertex, sink)
        flow.add_edge(*ends, capacity=abs(out[vertex] - limit))
    excess = sum(max(0, degree - limit) for degree in out.values())
    return bool(nx.maximum_flow_value(flow, source, sink) == excess)


def maximum_matching(edges: Edges) -> int:
    """The size of a largest matching."""
    graph = nx.Graph(list(edges))
    size = 0
    # Some largest matching has any given pendant edge, and this spares the blossom algorithm.
    leaves = [vertex for vertex in graph if len(graph[vertex]) == 1]
    while leaves:
        leaf = leaves.pop()
        if leaf in graph and len(graph[leaf]) == 1:
            (stem,) = graph[leaf]
            around = list(graph[stem])
            graph.remove_nodes_from((leaf, stem))
            leaves += around
            size += 1
    parts = (
        graph.subgraph(part).copy() for part in nx.connected_components(graph) if len(part) > 1
    )
    return size + sum(len(nx.max_weight_matching(part, maxcardinality=True)) for part in parts)
