"""What admission hands to the coordinator."""

from orientnet.coordinator.graph.updates import Name
from orientnet.coordinator.graph.world import Change, World
from orientnet.transport.ops import Op
from orientnet.transport.records import Event


class Admitted:
    """An update that is on the coordinator's graph, and what the network has yet to hear of it."""

    __slots__ = (
        "born",
        "change",
        "changes",
        "deleted",
        "events",
        "gone",
        "inserted",
        "lost",
        "unlinked",
    )

    change: Change

    def __init__(self) -> None:
        self.events: dict[int, list[Event | int]] = {}
        self.born: dict[int, str] = {}
        self.changes: list[tuple[Op, int, int | None, float | None]] = []
        self.inserted: list[tuple[int, int]] = []
        self.deleted: list[tuple[int, int]] = []
        self.unlinked: list[tuple[int, int]] = []
        """Those of `deleted` that carry messages until the update has settled."""
        self.gone: list[int] = []
        self.lost: list[int] = []
        """The vertices that crashed, of which some may be `born` again."""

    def vertex(self, world: World, name: Name) -> int:
        """The id of the live vertex of this name, which is created if there is none."""
        text = str(name)
        vertex = world.ids.get(text)
        if vertex is None:
            vertex = world.enrol(name, text)
        elif vertex in world.neighbours:
            return vertex
        world.create(vertex)
        self.born[vertex] = text
        self.events[vertex] = []
        return vertex
