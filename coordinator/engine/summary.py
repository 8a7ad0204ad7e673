"""What a run measured: the object that `--json` prints and that ends a log."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from orientnet.coordinator.base.errors import OrientnetError
from orientnet.coordinator.base.notebook import html_figures
from orientnet.coordinator.config.settings import Settings
from orientnet.coordinator.engine.tally import Tally
from orientnet.coordinator.engine.verdict import verdict
from orientnet.coordinator.graph.world import World
from orientnet.nodes.core.guarantees import Oriented
from orientnet.transport.guards.reach import reach_of
from orientnet.transport.guards.twins import FIRST, twin_sample
from orientnet.transport.layout.blueprint import Blueprint
from orientnet.transport.records import Setup, Totals

_APART = ("extra", "figures", "crossed", "twinned")
_YIELDING = ("changes", "checked", "lost", "n", "seed")
"""A released check may have a figure of one of these names, which then keeps its place."""


@dataclass(frozen=True)
class Summary:
    ok: bool
    protocol: str
    orient: str | None
    """None if the protocol does not run over the chosen orientation."""
    runtime: str
    model: str
    check: str
    alpha: int
    delta: int | None
    vertices: int
    edges: int
    updates: int
    rounds: int
    messages: int
    flips: int
    cascades: int
    max_rounds: int
    max_messages: int
    peak_degree: int
    peak_outdegree: int
    outdegree_bound: int | None
    settled_outdegree: int
    """The largest out-degree at the end."""
    peak_state_words: int | None
    """None if the meter was off."""
    state_bound: int | None
    peak_link_words: int
    skipped: dict[str, int]
    notes: dict[str, dict[str, int]]
    """The `count` and the `max` value of each name passed to `Node.note`."""
    seconds: float
    error: OrientnetError | None = None
    extra: dict[str, Any] = field(default_factory=dict)
    """Keys that only some runs have: other parameters, sizes, and figures from checks."""
    changes: int = 0
    """As `updates`, but a batch counts as its net changes."""
    lost: int = 0
    n: int = 0
    seed: int = 0
    figures: tuple[str, ...] = ()
    """The keys of `extra` that the checks gave. It is not in `as_dict`."""
    crossed: int | None = None
    """The messages that went between workers. It depends on the runtime, so `as_dict` lacks it."""
    checked: tuple[str, ...] = ()
    """The names of the guarantees that were checked."""
    twinned: int | None = None
    """How many of the vertices had twins, if that was a sample. It is not in `as_dict`."""

    @property
    def correct_share(self) -> float | None:
        """Under overlap, the share of rounds at whose end the guarantees held."""
        return self.extra.get("correct_share")

    @property
    def longest_recovery(self) -> int | None:
        """Under overlap, the most rounds in a row at whose end they did not."""
        return self.extra.get("longest_recovery")

    def as_dict(self) -> dict[str, Any]:
        plain = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in _APART}
        plain["checked"] = list(self.checked)
        plain |= {key: self.extra[key] for key in _YIELDING if key in self.figures}
        plain["error"] = self.error and self.error.as_dict()
        return plain | {key: value for key, value in self.extra.items() if key not in plain}

    def _repr_html_(self) -> str:
        held = " ".join(verdict(self.check, self.checked, self.twinned))
        keys = {key: value for key, value in self.as_dict().items() if value not in (None, {})}
        for key in "ok", "error", "notes", "checked":
            keys.pop(key, None)
        return html_figures(held if self.ok else f"The run failed: {self.error}", keys)


def summarise(
    settings: Settings,
    setup: Setup,
    blueprint: Blueprint,
    world: World,
    tally: Tally,
    totals: Totals,
    figures: Mapping[str, Any],
    checked: tuple[str, ...],
    origin: Mapping[str, Any],
    error: OrientnetError | None,
) -> Summary:
    """`figures` are the keys that the checks add, and `origin` those of the updates' source."""
    sizes, settled_outdegree = _sizes(world)
    delta = blueprint.parameters.get("delta")
    bounds = [g.transient for g in blueprint.guarantees if isinstance(g, Oriented)]
    return Summary(
        ok=error is None,
        protocol=settings.protocol_name,
        orient=settings.orient_name if blueprint.is_oriented else None,
        runtime=settings.runtime,
        model=str(blueprint.model),
        check=settings.check,
        alpha=settings.alpha,
        delta=None if delta is None else int(delta),
        vertices=len(world.neighbours),
        edges=world.edge_count,
        updates=tally.updates,
        rounds=tally.rounds,
        messages=totals.messages,
        flips=tally.flips,
        cascades=tally.notes.get("cascade", {}).get("count", 0),
        max_rounds=tally.max_rounds,
        max_messages=tally.max_messages,
        peak_degree=tally.peak_degree,
        peak_outdegree=tally.peak_outdegree,
        outdegree_bound=figures.get("outdegree_bound", bounds[0] if bounds else None),
        settled_outdegree=settled_outdegree,
        peak_state_words=totals.peak_state_words if settings.check != "off" else None,
        state_bound=totals.state_bound if world.names else blueprint.memory_bound,
        peak_link_words=totals.peak_link_words,
        skipped=dict(tally.skipped),
        notes={name: dict(entry) for name, entry in sorted(tally.notes.items())},
        seconds=round(tally.seconds, 6),
        error=error,
        extra={**blueprint.parameters, **sizes, **figures, **origin},
        changes=tally.changes,
        lost=totals.lost,
        n=settings.n,
        seed=settings.seed,
        figures=tuple(figures),
        crossed=totals.crossed,
        checked=checked,
        twinned=_twinned(setup, blueprint, world),
    )


def _twinned(setup: Setup, blueprint: Blueprint, world: World) -> int | None:
    if not setup.samples_twins or len(world.names) <= FIRST:
        return None
    sample = twin_sample(setup, reach_of(blueprint.classes))
    return None if sample is None else sum(map(sample, world.neighbours))


def _sizes(world: World) -> tuple[dict[str, int], int]:
    """Those of the matching and the cover, where there are any; and the largest out-degree."""
    mates: list[bool] = []
    covers: list[bool] = []
    largest = 0
    for vertex in world.neighbours:
        output = world.outputs[vertex]
        mates += [output["mate"] is not None] if "mate" in output else []
        covers += [output["cover"]] if "cover" in output else []
        largest = max(largest, len(output.get("out", ())))
    sizes = {"matching_size": sum(mates) // 2} if mates else {}
    return sizes | ({"cover_size": sum(covers)} if covers else {}), largest
