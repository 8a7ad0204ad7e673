"""The graphs of an exhaustive search, and the updates that lead from one to the next.

A coordinator admits each update as it would in a run, and its wake-ups are kept.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, combinations, permutations, product
from math import inf
from typing import Any, NamedTuple

from orientnet.coordinator.checks.assumptions import Assumptions
from orientnet.coordinator.engine.coordinator import Coordinator
from orientnet.coordinator.engine.overlap import as_cuts, singly
from orientnet.coordinator.graph.updates import Update
from orientnet.coordinator.graph.world import NOBODY, Change, World
from orientnet.run.loop import complete
from orientnet.transport.guards.reach import mentions
from orientnet.transport.ops import (
    ADJACENT,
    BATCH,
    INSERT_EDGE,
    QUERIES,
    QUERY,
    REWEIGH,
    SET,
)
from orientnet.transport.records import Injection, Observer, Setup, Totals
from orientnet.transport.runtime import Runtime
from orientnet.verifier.bounds import MOST_PERMUTED, VALUES, WEIGHTS, Bounds
from orientnet.verifier.numberings import numberings


@dataclass(eq=False, slots=True)
class Graph:
    names: tuple[str, ...]
    neighbours: dict[int, dict[int, float | None]]
    offers: frozenset[tuple[int, int]]
    """Each edge as it was offered, if an assumption may ask."""
    played: int
    """How many of the updates that are forced have come."""
    is_inside: bool = True
    """Whether it is as the protocol assumes."""
    moves: "list[Move] | None" = None


@dataclass(eq=False, slots=True)
class Move:
    update: Update
    graph: Graph
    """The one that it leads to."""
    injections: Sequence[Injection]
    change: Change
    is_abrupt: bool
    """Whether it is the same update in a busy network: it is no query, and deletes by cuts."""
    plan: Any = None
    """For the search's own use."""


class _Idle(Runtime):
    """Keeps what it is handed, and has no vertices."""

    needs_trio = False

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.totals = Totals()
        self.injections: list[Injection] = []

    def begin(self, injection: Injection) -> None:
        self.injections.append(injection)

    async def advance(self, observe: Observer, until: float = inf) -> bool:
        return True

    def cut(self, round: int, links: Sequence[tuple[int, int]], crashed: Sequence[int]) -> bool:
        return True

    def finish(self, injection: Injection) -> None:
        pass

    def audit(self) -> None:
        pass


class Dependence(NamedTuple):
    """What a protocol has turned out to depend on. Each makes the search larger."""

    names: bool = False
    """It reads `self.name`, so names are tried in every order of the ids."""
    rounds: bool = False
    """It reads `self.round`, which is then part of a state."""
    clock: bool = False
    """It has timers, its mail piles up, or its updates have lengths: so delay has a bound."""
    cycles: bool = False
    """Its states have cycles, under which steps may not be put off."""
    remembering: frozenset[int] = frozenset()
    """The places of the checks that change as they are called."""


class Moves:
    def __init__(self, bounds: Bounds, n: int, needs: Dependence) -> None:
        self._bounds, self._n, self._permutes = bounds, n, needs.names
        settings = replace(bounds.settings, check="off", deadline=None)
        self._cuts = "overlap" in bounds or bool(bounds.settings.deadline)
        """Whether a deletion may find the network busy, and so be a cut."""
        self._coordinator = coordinator = Coordinator(settings, runtime=_Idle)
        self._idle = coordinator.runtime = _Idle(coordinator.setup)
        self._assumed, coordinator.assumptions = coordinator.assumptions, Assumptions(())
        self._blueprint = blueprint = coordinator.blueprint
        self._weights = WEIGHTS if blueprint.weighted else (None,)
        self._graphs: dict[object, Graph] = {}
        self._forced = self._forced_updates()
        self.empty = Graph((), {}, frozenset(), 0, is_inside=not self._assumed)

    @property
    def setup_length(self) -> int:
        """How many moves create the vertices, before the first that counts as an update."""
        return 0 if self._bounds.fixed is not None or self._blueprint.starts else self._n

    @property
    def are_timed(self) -> bool:
        """Whether some update ends after a number of rounds."""
        return bool(self._bounds.settings.deadline or any(each.lasts for each in self._forced))

    def in_groups(self, graph: Graph) -> Iterable[Iterable[Move]]:
        """Those of `of`. A search may pause after each group, as most may be empty."""
        if graph is self.empty and self._blueprint.starts:
            return (self._moves(graph, some) for some in self._openings())
        return [self.of(graph)]

    def of(self, graph: Graph) -> Iterable[Move]:
        if graph is self.empty and self._blueprint.starts:
            return chain.from_iterable(self.in_groups(graph))
        if graph.moves is None:
            if graph.played < len(self._forced):
                forced = self._forced[graph.played]
                may_be_cut = self._cuts or any(
                    each.lasts for each in self._forced[: graph.played][-1:]
                )
                updates: Iterable[Update] = dict.fromkeys(
                    [forced, *[as_cuts(forced).like(forced)] * may_be_cut]
                )
                if self._blueprint.is_anonymous:  # A batch may have too many numberings to list.
                    return self._moves(graph, updates)
            else:
                updates = self._updates(graph) if self._bounds.fixed is None else ()
            graph.moves = list(self._moves(graph, updates))
        return graph.moves

    def _forced_updates(self) -> list[Update]:
        if self._bounds.fixed is None:
            return [Update.insert(str(vertex)) for vertex in range(self.setup_length)]
        forced = []
        for at, update in enumerate(self._bounds.fixed):
            if (
                self._coordinator.takes_batches
                or (self._blueprint.starts and not at)
                or len(update.changes) < 2
            ):
                forced.append(update.dictating(()))
            else:
                forced += singly(update.changes, update.lasts)
        if forced and forced[-1].lasts:  # The network is left to settle.
            forced[-1] = as_cuts(forced[-1]).lasting(None)
        return forced

    def _openings(self) -> Iterator[Iterable[Update]]:
        """Every graph that `on_start` may begin on, the sparsest first, in its orders of ids."""
        if self._bounds.fixed is not None:
            for first in self._forced[:1]:
                ends = (end for each in first.changes for end in each[1:3] if end is not None)
                names = list(dict.fromkeys(map(str, ends)))
                yield [first]
                permutes = len(names) <= MOST_PERMUTED and not self._blueprint.is_anonymous
                for order in permutations(names) if permutes else ():
                    if list(order) != names:
                        yield [
                            Update.batch([*map(Update.insert, order), *first.changes]).like(first)
                        ]
            return
        names = [str(vertex) for vertex in range(self._n)]
        asks = mentions(self._blueprint.classes, self._assumed.predicates(), "offered")
        sees_offers = asks or self._blueprint.laying or self._blueprint.hears_offers
        pairs = list(combinations(names, 2))
        for count in range(len(pairs) + 1):
            for edges in combinations(pairs, count):
                if not self._bounds.allows_degree(max(Counter(chain(*edges)).values(), default=0)):
                    yield ()
                    continue
                ways = [
                    [
                        Update.insert(*ends, weight)
                        for ends in (edge, edge[::-1])[: 1 + bool(sees_offers)]
                        for weight in self._weights
                    ]
                    for edge in edges
                ]
                for chosen in product(*ways):
                    orders = permutations(names) if self._permutes else [tuple(names)]
                    is_outside = self._assumed and self._assumed.broken(
                        [*map(Update.insert, names), *chosen]
                    )
                    yield (
                        Update.batch([*map(Update.insert, order), *chosen])
                        for order in (() if is_outside else orders)
                    )

    def _updates(self, graph: Graph) -> Iterator[Update]:
        changes = list(self._changes(graph))
        yield from (each for each in changes if each.op not in QUERIES)
        yield from (each for each in changes if each.op in QUERIES)
        for one, other in permutations(changes, 2) if "batches" in self._bounds else ():
            ends, others = ({each.u, each.v} - {None} for each in (one, other))
            is_alike = ends == others and (one.v is not None or one.op is other.op)
            if one.op in QUERIES or other.op in QUERIES or is_alike:
                continue
            if ends & others or str(one) < str(other):  # Only a vertex can tell their order.
                yield Update.batch([one, other])

    def _changes(self, graph: Graph) -> Iterator[Update]:
        bounds, takes, names, live = (
            self._bounds,
            self._blueprint.takes,
            graph.names,
            graph.neighbours,
        )
        for u, v in permutations(sorted(live), 2):
            a, b = names[u], names[v]
            if v not in live[u]:
                if "edges" in bounds:
                    yield from (Update.insert(a, b, weight) for weight in self._weights)
            elif u < v:
                deletes = "edges" in bounds and bounds.deletes
                yield from [Update.delete(a, b)] * deletes
                yield from [Update.cut(a, b)] * ("cuts" in bounds or (deletes and self._cuts))
                if "values" in bounds and takes(REWEIGH):
                    yield from (Update.reweigh(a, b, w) for w in WEIGHTS if w != live[u][v])
            yield from [Update.query(a, b)] * ("queries" in bounds and takes(ADJACENT))
        for u, name in enumerate(names):
            if u not in live:
                yield from [Update.insert(name)] * ("vertices" in bounds or "edges" in bounds)
                continue
            yield from [Update.delete(name)] * ("vertices" in bounds)
            yield from [Update.cut(name)] * (
                "cuts" in bounds or ("vertices" in bounds and self._cuts)
            )
            yield from [Update.query(name)] * ("queries" in bounds and takes(QUERY))
            if "values" in bounds and takes(SET):
                yield from (Update.set(name, value) for value in VALUES)

    def _moves(self, graph: Graph, updates: Iterable[Update]) -> Iterator[Move]:
        is_forced, coordinator = graph.played < len(self._forced), self._coordinator
        for update in updates:
            if update.lasts:
                update = as_cuts(update).like(update)
            load_graph(coordinator.world, graph, copy=True)
            coordinator.tally.changes, self._idle.injections = int(graph is not self.empty), []
            change = coordinator.begin(Update(*update))
            if change is not None:
                complete(coordinator.advance())
            elif is_forced:  # It changes nothing, but time may pass.
                change = Change(0, BATCH, NOBODY, None, None)
                self._idle.injections.append(Injection(0, {}, {}, 1, 1))
            else:
                continue
            after = self._reached(graph, change, graph.played + is_forced)
            if after is not None and (is_forced or self._may_follow(graph, after, change)):
                is_abrupt = Update(*update) == Update(*as_cuts(update)) and (
                    is_forced or update.op not in QUERIES
                )
                yield from self._numbered(
                    Move(update, after, self._idle.injections, change, is_abrupt)
                )

    def _numbered(self, move: Move) -> Iterator[Move]:
        if not (self._blueprint.is_anonymous and move.change.inserted):
            yield move
            return
        for injection, lines in numberings(move.injections[0]):
            named = (each.renamed(move.graph.names.__getitem__) for each in lines)
            yield replace(move, update=move.update.dictating(named), injections=[injection])

    def _may_follow(self, before: Graph, after: Graph, change: Change) -> bool:
        """Outside the assumptions a graph is only built up, until it first comes inside."""
        if after.is_inside:
            return True
        grows = all(each[0] is INSERT_EDGE for each in change.changes)
        return grows and not before.is_inside and before is not self.empty

    def _reached(self, before: Graph, change: Change, played: int) -> Graph | None:
        """The graph of the coordinator's world, or None if it is too dense or of another degree."""
        world, limit = self._coordinator.world, self._bounds.arboricity
        names, edges = tuple(map(str, world.names)), frozenset(world.edges())
        if limit is not None and change.inserted and not _is_sparse(edges, limit):
            return None
        degree = max(map(len, world.neighbours.values()), default=0)
        if not self._bounds.allows_degree(degree):
            return None
        offers = (
            e for e in (*before.offers, *change.inserted) if self._assumed and world.has_edge(*e)
        )
        weights = frozenset((u, v, world.neighbours[u][v]) for u, v in edges)
        key = names, frozenset(world.neighbours), weights, frozenset(offers), played
        if key not in self._graphs:
            neighbours = {u: dict(sorted(world.neighbours[u].items())) for u in sorted(key[1])}
            graph = self._graphs[key] = Graph(names, neighbours, key[3], played)
            graph.is_inside = not self._assumed.broken(
                [
                    *(Update.insert(names[u]) for u in neighbours),
                    *(Update.insert(names[u], names[v], neighbours[u][v]) for u, v in key[3]),
                ]
            )
        return self._graphs[key]


def load_graph(world: World, graph: Graph, copy: bool = False) -> None:
    """Make the world hold this graph. Without `copy`, it must not be changed there."""
    neighbours = graph.neighbours
    world.reset(graph.names, {u: dict(neighbours[u]) for u in neighbours} if copy else neighbours)


@cache
def _is_sparse(edges: frozenset[tuple[int, int]], arboricity: int) -> bool:
    """By Nash-Williams: no k vertices span more than α(k − 1) edges."""
    vertices = sorted({end for edge in edges for end in edge})
    return all(
        sum(u in some and v in some for u, v in edges) <= arboricity * (size - 1)
        for size in range(2 * arboricity + 1, len(vertices) + 1)
        if len(edges) > arboricity * (size - 1)
        for some in combinations(vertices, size)
    )
