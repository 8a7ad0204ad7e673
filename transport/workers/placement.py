"""Which worker hosts each vertex."""

from collections.abc import Callable

from orientnet.transport.records import Setup

Home = Callable[[int], int]


def placement(setup: Setup, workers: int) -> Home:
    """The partition's choice if it has one, and otherwise blocks of ids, dealt out in turn."""
    block, parts = setup.block, setup.parts
    if parts:
        return lambda vertex: parts[vertex] if vertex < len(parts) else vertex // block % workers
    return lambda vertex: vertex // block % workers
