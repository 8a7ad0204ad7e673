"""Bounds on an input's arboricity, from taking its vertices off by least degree."""

from collections.abc import Callable, Collection, Iterator, Mapping


def peeling(n: int, neighbours: Callable[[int], Collection[int]]) -> Iterator[int]:
    """How many edges each of the ids below n takes with it. The most is the degeneracy.

    networkx's `core_number` takes time quadratic in a hub's degree.
    """
    left = list(range(n))
    degree = [len(neighbours(vertex)) for vertex in left]
    while left:
        k = min(degree[vertex] for vertex in left)
        peeled = [vertex for vertex in left if degree[vertex] == k]
        while peeled:
            vertex = peeled.pop()
            yield degree[vertex]
            for other in neighbours(vertex):
                degree[other] -= 1
                if degree[other] == k:
                    peeled.append(other)
        left = [vertex for vertex in left if degree[vertex] > k]


def excess(graph: Mapping[int, Collection[int]], alpha: int) -> tuple[int, int, int] | None:
    """Some n vertices with more than the α(n - 1) edges that α forests can hold.

    It gives n, their edges and the least α that fits them. It tries only the sets that the peeling
    leaves, so None proves nothing.
    """
    vertices, edges = max(graph, default=-1) + 1, sum(map(len, graph.values())) // 2
    found, least = None, alpha
    for taken in peeling(vertices, lambda vertex: graph.get(vertex, ())):
        if taken and edges > least * (vertices - 1):
            least = -(-edges // (vertices - 1))
            found = vertices, edges, least
        vertices, edges = vertices - 1, edges - taken
    return found


def too_small(alpha: int, vertices: int, edges: int, least: int) -> str:
    return (
        f"α = {alpha} is too small: {vertices:,} vertices have {edges:,} edges among them, "
        f"which needs α ≥ {least}."
    )


def broken_promise(graph: Mapping[int, Collection[int]], alpha: int) -> list[str]:
    """A notice, if `excess` finds the arboricity to be above α."""
    found = excess(graph, alpha)
    if found is None:
        return []
    return [f"{too_small(alpha, *found)} Guarantees that rest on α do not cover this graph."]
