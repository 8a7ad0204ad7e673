"""Queries over a neighbourhood's values are answered rightly."""

from orientnet.coordinator.checks.base import Check, Violation
from orientnet.coordinator.world import Change, World
from orientnet.nodes.core.guarantees import AnswersAggregate
from orientnet.transport.host.outputs import snapshot
from orientnet.transport.ops import Op


class AggregateCheck(Check):
    name = "aggregate"

    def __init__(self, guarantee: AnswersAggregate) -> None:
        self.function = guarantee.function
        self.values: dict[int, int] = {}

    def after_update(self, world: World, change: Change) -> None:
        u = change.u
        if change.value is not None:
            self.values[u] = change.value
        elif change.op is Op.DELETE_VERTEX:
            self.values.pop(u, None)
        elif change.op is Op.QUERY:
            values = [self.values.get(vertex, 0) for vertex in (u, *world.neighbours[u])]
            truth = snapshot(self.function(values))  # As answers are: tuples and sets become lists.
            if change.answer != truth:
                raise Violation(u, f"answered {change.answer!r:.80}, and not {truth!r:.80}.")
