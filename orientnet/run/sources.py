"""Opening a job's source of updates: an adversary, a made graph, a file, a stream or objects."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from math import inf
from typing import TYPE_CHECKING, Any

from orientnet.coordinator.adversaries import NEEDS
from orientnet.coordinator.adversaries.graphs import make_graph
from orientnet.coordinator.adversaries.play import UPDATES_PER_VERTEX
from orientnet.coordinator.adversaries.view import Adversary
from orientnet.coordinator.base.errors import InputError, Interrupted, RuntimeFailed
from orientnet.coordinator.checks.assumptions import Assumptions
from orientnet.coordinator.config.guarantees import load_guarantee
from orientnet.coordinator.config.settings import Settings
from orientnet.coordinator.engine.id_order import in_order, names_in
from orientnet.coordinator.engine.sampling import sampled
from orientnet.coordinator.engine.summary import Summary
from orientnet.coordinator.formats import open_input
from orientnet.coordinator.formats.density import broken_promise, peeling
from orientnet.coordinator.formats.stream import streamed_input
from orientnet.coordinator.formats.survey import Survey, max_degree, survey
from orientnet.coordinator.formats.updates import read as read_updates
from orientnet.coordinator.graph.edge_list import EdgeList
from orientnet.coordinator.graph.partition import partition
from orientnet.coordinator.graph.updates import Name, Update, at_time, time_of
from orientnet.coordinator.graph.world import World
from orientnet.nodes.core.log_versions import NEWEST_LOG_VERSION
from orientnet.nodes.core.node import Tolerates
from orientnet.nodes.core.origin import is_built_in
from orientnet.run.job import Job
from orientnet.run.names import updates_of
from orientnet.transport.layout.blueprint import Blueprint

if TYPE_CHECKING:
    import networkx as nx

_FAR_ABOVE = 3
"""An out-degree of so many times the degeneracy, and of more than `_SMALL`, earns a notice."""
_SMALL = 16
_DRAWS = 100


@dataclass
class Source:
    """A run's updates, what is known of them in advance, and the settings that suit them."""

    settings: Settings
    updates: Iterable[Update] = ()
    total: int | None = None
    """How many updates there are before any grouping, if that is known."""
    adversary: str | Adversary | None = None
    """It makes the updates, once there is a network to look at."""
    batch_size: float | None = None
    origin: dict[str, Any] = field(default_factory=dict)
    """Where the updates come from, for the log's first record and the summary."""
    parts: Sequence[int] = ()
    """The worker of each vertex, under `--place metis`."""
    names: Sequence[Name] = ()
    """Under `--ids`, the vertices that are known in advance."""
    remarks: list[str] = field(default_factory=list)
    """What was chosen for the user. A summary says the same, so only commands show them."""
    notices: list[str] = field(default_factory=list)
    """What was assumed about the input. The coordinator has those about the protocol."""
    has_cuts: bool = False
    scheduled: Sequence[Update] = ()
    """Samples of the updates that have a length or `~` lines."""
    is_file: bool = False
    doubts_alpha: bool = False
    is_stream: bool = False
    """Whether each update is taken as its line comes."""

    def closing_notices(self, world: World, summary: Summary) -> list[str]:
        """What only the final graph can tell."""
        notices = []
        if isinstance(summary.error, Interrupted):
            return []
        if self.doubts_alpha and (summary.error is None or summary.error.rule != "arboricity"):
            notices += broken_promise(world.neighbours, summary.alpha)
        reached = summary.settled_outdegree
        if (
            self.is_file
            and summary.ok
            and summary.orient not in (None, "tight")
            and reached > _SMALL
        ):
            taken = peeling(len(world.names), lambda vertex: world.neighbours.get(vertex, ()))
            if reached >= _FAR_ABOVE * (degeneracy := max(taken)):
                notices.append(
                    f"the out-degree ends at {reached:,}, though the graph's degeneracy is "
                    f"{degeneracy:,}; --orient tight would lower it, as would a smaller --delta"
                )
        return notices


@contextmanager
def open_source(job: Job) -> Iterator[Source]:
    job.validate()
    settings = job.settings
    with ExitStack() as stack:
        weighted, starts = wants(settings)
        weighted = weighted or settings.schedule not in ("uniform", "starve")
        if starts and job.input is None and job.adversary is None:
            job = replace(job, graph=job.graph or "random")
        if _may_stream(job) and (text := streamed_input()) is not None:
            source = Source(settings, islice(read_updates(text), job.updates), notices=text.notices)
            source.origin = {"input": "-", "input_format": "updates"}
            source.is_file = source.doubts_alpha = source.is_stream = True
        elif job.path is not None:
            source = _from_file(job, job.path, weighted, stack)
        elif job.graph is not None:
            graph = _made(job.graph, settings)
            if not weighted:
                for _, _, data in graph.edges(data=True):
                    data.clear()
            source = _from_objects(replace(job, input=graph), weighted)
            source.origin = {"graph": job.graph}
            source.notices += _if_disconnected(graph, job.graph)
        elif job.input is not None:
            source = _from_objects(job, weighted)
        else:
            source = _from_adversary(job)
        size = source.batch_size = job.batch_size()
        if job.batch is not None:
            source.origin["batch"] = job.batch if size in (None, inf) else size
        yield source


def wants(settings: Settings) -> tuple[bool, bool]:
    """Whether the protocol takes weights, and has `on_start`."""
    blueprint = _early_blueprint(settings)
    if blueprint is None:
        return settings.load()[0].weighted is True, False
    return blueprint.weighted, blueprint.starts


def _early_blueprint(settings: Settings) -> Blueprint | None:
    """That of a user's protocol, before α and the degrees are known."""
    if is_built_in(settings.load()[0]):
        return None
    degree = settings.n - 1 if settings.max_degree is None else settings.max_degree
    try:
        return sampled(replace(settings, delta=None, peel=None, max_degree=degree).setup())
    except RuntimeFailed:
        raise
    except Exception:  # If the true parameters meet it too, the coordinator will say so.
        return None


def assumptions_of(blueprint: Blueprint | None, settings: Settings) -> Assumptions:
    """Those that the protocol declares, and those that `--guarantee` adds."""
    added = map(load_guarantee, settings.guarantees)
    return Assumptions([*(blueprint.guarantees if blueprint else ()), *added])


def _made(family: str, settings: Settings) -> "nx.Graph[int]":
    """A graph of the family, drawn again while it is outside what the protocol assumes."""
    assumptions = assumptions_of(_early_blueprint(settings), settings)
    earlier, draws = None, 0
    while True:
        graph = make_graph(family, settings.n, settings.seed + draws * 2**64)
        error = assumptions.broken(updates_of(graph, weighted=True)) if assumptions else None
        if error is None:
            return graph
        draws += 1
        if draws == _DRAWS or (list(graph.edges) == earlier and len(graph) > _SMALL):
            error.message += f", and so was each of {draws} draws of --graph {family}"
            raise error
        earlier = list(graph.edges)


def _if_disconnected(graph: "nx.Graph[int]", family: str) -> Iterator[str]:
    import networkx as nx

    parts = nx.number_connected_components(
        graph.to_undirected(as_view=True) if graph.is_directed() else graph
    )
    if parts > 1:
        yield (
            f"this draw of --graph {family} is not connected: it has {parts:,} components. A "
            "protocol that needs one can declare `Assumes(networkx.is_connected)`, to draw again"
        )


def _from_adversary(job: Job) -> Source:
    settings, adversary = job.settings, job.adversary or "pressure"
    if settings.place == "metis":
        raise InputError("--place metis needs the graph in advance; give --input or --graph")
    total = UPDATES_PER_VERTEX * settings.n if job.updates is None else int(job.updates)
    origin = {"adversary": str(getattr(adversary, "__name__", adversary)), "seed": settings.seed}
    if isinstance(adversary, str) and NEEDS.get(adversary) is Tolerates.OVERLAP:
        settings = replace(settings, log_version=NEWEST_LOG_VERSION)
    return Source(
        settings, total=total, adversary=adversary, origin=origin, names=range(settings.n)
    )


def _looks_ahead(settings: Settings) -> bool:
    return settings.place == "metis" or settings.ids is not None


def _may_stream(job: Job) -> bool:
    """Whether nothing needs the whole input in advance."""
    surveys = "alpha" not in job.given or _looks_ahead(job.settings)
    is_plain = job.format == "updates" and job.columns is None and not job.is_timed
    return job.path == "-" and is_plain and not surveys


def _from_file(job: Job, path: str, weighted: bool, stack: ExitStack) -> Source:
    columns = (
        job.columns if isinstance(job.columns, str | None) else ",".join(map(str, job.columns))
    )
    file = stack.enter_context(
        open_input(
            path,
            format=job.format,
            columns=columns,
            window=job.window,
            weighted=weighted,
            by_time=job.batch == "time",
            tick=job.tick,
        )
    )
    source = _surveyed(job, file, file.survey(degeneracy="alpha" not in job.given))
    source.origin = {"input": path, "input_format": file.format}
    if job.tick is not None:
        source.origin["tick"] = job.tick
    source.remarks.insert(0, f"read {file.label} as {file.format}")
    source.notices, source.is_file = file.notices, True
    return source


def _from_objects(job: Job, weighted: bool) -> Source:
    updates = islice(updates_of(job.input, weighted), job.updates)
    if "alpha" in job.given and isinstance(job.input, Iterator) and not _looks_ahead(job.settings):
        return Source(job.settings, updates, doubts_alpha=True)
    listed = list(updates)
    return _surveyed(job, listed, survey(listed, "alpha" not in job.given))


def told_degree(
    settings: Settings, updates: Iterable[Update], known: int | None = None
) -> int | None:
    """An input's `params.max_degree`. It may take a pass of its own, which no built-in needs."""
    is_users = settings.guarantees or not all(map(is_built_in, settings.load()))
    if not is_users:
        return None
    return max_degree(updates) if known is None else known


def _surveyed(job: Job, updates: Iterable[Update], found: Survey) -> Source:
    """With the input's own n, and its degeneracy as α, unless the user chose them."""
    updates = found.edges or updates
    own: dict[str, Any] = {"n": max(1, found.vertices), "alpha": max(1, found.degeneracy)}
    own["max_degree"] = told_degree(job.settings, updates, found.max_degree)
    settings = replace(job.settings, **{name: own[name] for name in own.keys() - job.given})
    total = found.updates if job.updates is None else min(found.updates, int(job.updates))
    if job.updates is not None and (job.batch == "time" or job.tick is not None):
        updates = list(_first_changes(updates, int(job.updates)))
        total = len(updates)
    taken = updates[:total] if isinstance(updates, EdgeList) else islice(updates, total)
    source = Source(settings, taken, total, doubts_alpha="alpha" in job.given)
    source.has_cuts = found.cuts and job.updates is None
    if found.scheduled:
        source.settings = replace(settings, log_version=NEWEST_LOG_VERSION)
        source.scheduled = found.scheduled if job.updates is None else ()
    if settings.ids is not None:
        source.names = in_order(names_in(updates), settings.ids, settings.seed)
    if settings.place == "metis":
        workers = settings.runtime_class().count_workers(settings.workers)
        source.parts = partition(islice(updates, total), workers, source.names)
    if "alpha" not in job.given:
        source.remarks.append(
            f"α = {settings.alpha}, the degeneracy of all the input's edges together"
        )
    return source


def _first_changes(batches: Iterable[Update], count: int) -> Iterator[Update]:
    """So many changes of a file that comes grouped by its times. The last batch is cut short."""
    for batch in batches if count else ():
        if len(batch.changes) >= count:
            yield at_time(Update.batch(batch.changes[:count]), time_of(batch))
            return
        yield batch
        count -= len(batch.changes)
