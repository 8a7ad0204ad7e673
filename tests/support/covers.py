"""An exact vertex cover, to hold the approximation to."""

import networkx as nx


def minimum_cover(edges):
    """The size of a smallest one. It takes time exponential in what has no leaves."""
    graph = nx.Graph(list(edges))
    size = 0
    queue = list(graph)
    while queue:
        vertex = queue.pop()
        if vertex in graph and len(graph[vertex]) <= 1:
            for stem in list(graph[vertex]):
                queue += graph[stem]
                graph.remove_node(stem)
                size += 1
            graph.remove_node(vertex)
    for part in nx.connected_components(graph):
        hub = max(part, key=lambda vertex: len(graph[vertex]))
        # Either the hub is in the cover, or all its neighbours are.
        size += min(
            len(chosen) + minimum_cover(graph.subgraph(part - chosen).edges)
            for chosen in ({hub}, set(graph[hub]))
        )
    return size
