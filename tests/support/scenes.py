"""States that are written down rather than reached by a protocol, to put before a check."""

from orientnet import Change, CheckFailed, Op, World
from orientnet.coordinator.checks import Checks
from orientnet.coordinator.settings import Settings
from orientnet.coordinator.world import NOTHING

VERTICES = range(10)
PARAMS = Settings().params()
OUTPUTS = {"out", "label", "mate", "cover", "sparsifier"}


class Scene:
    """A graph such as "01 12", and for each key of an output or witness its value by vertex.

    Each vertex is named after its id. One that has no edge is not there.
    """

    def __init__(self, edges="", **shown):
        self.edges = [tuple(map(int, e)) for e in edges.split()] if type(edges) is str else edges
        self.shown = shown
        self.world = world = World(PARAMS)
        for vertex in VERTICES:
            world.enrol(vertex, str(vertex))
        for vertex in sorted({end for edge in self.edges for end in edge}):
            world.create(vertex)
            own = {key: values[vertex] for key, values in shown.items() if vertex in values}
            world.outputs[vertex] = {k: v for k, v in own.items() if k in OUTPUTS} or NOTHING
            world.witnesses[vertex] = {k: v for k, v in own.items() if k not in OUTPUTS} or NOTHING
        for edge in self.edges:
            world.link(*edge, None)

    def since(self, earlier, **fields):
        """The update that leads here from an earlier scene."""
        old, new = earlier.world, self.world
        edges = [edge for edge in earlier.edges if not new.has_edge(*edge)]
        edges += [edge for edge in self.edges if not old.has_edge(*edge)]
        return Change(
            **{
                "number": 1,
                "op": Op.BATCH,
                "u": edges[0][0] if edges else VERTICES[-1],
                "v": None,
                "value": None,
                "edges": edges,
                "before": _differing(old.outputs, new.outputs),
                "witnessed": _differing(old.witnesses, new.witnesses),
                **fields,
            }
        )


def _differing(old, new):
    return {vertex: old[vertex] for vertex in VERTICES if old[vertex] != new[vertex]}


def check_of(guarantee):
    return Checks([guarantee], Scene().world, full=False).all[0]


def complaint(check, scene, change=None):
    """What a check says of the update, or else of the whole scene. None means that it passes."""
    checks = Checks([check], scene.world, full=False)
    try:
        checks.whole(1) if change is None else checks.after(change)
    except CheckFailed as error:
        moment = f"round {error.round}: " if error.round else ""
        return moment + error.message.removesuffix(f" [check: {check.name}]").replace('"', "")
    return None


def mates(pairs):
    return {int(u): int(v) for pair in pairs.split() for u, v in (pair, pair[::-1])}


def both_ways(edges):
    """Each vertex's neighbours along edges such as "01 12"."""
    return {u: list(others) for u, others in Scene(edges).world.neighbours.items()}
