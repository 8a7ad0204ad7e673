"""A whole run from Python: what `orientnet spawn` does, with a networkx graph at either end."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from orientnet.coordinator.adversaries.play import play
from orientnet.coordinator.adversaries.view import Adversary
from orientnet.coordinator.engine.coordinator import Coordinator
from orientnet.coordinator.engine.run import run
from orientnet.coordinator.engine.summary import Summary
from orientnet.coordinator.errors import InputError, Interrupted
from orientnet.coordinator.files import FilePath, vet_paths
from orientnet.coordinator.formats import open_input
from orientnet.coordinator.formats.density import broken_promise
from orientnet.coordinator.formats.survey import Survey, survey
from orientnet.coordinator.loading import file_of, unknown
from orientnet.coordinator.log.writer import open_log
from orientnet.coordinator.settings import Settings
from orientnet.coordinator.state import digraph, write_state
from orientnet.coordinator.updates import Update
from orientnet.coordinator.world import Change
from orientnet.names import Names, insertions
from orientnet.nodes.core.node import Node
from orientnet.transport.ops import ADJACENT, QUERY

if TYPE_CHECKING:
    import networkx as nx


class Options(TypedDict, total=False):
    """Each is the flag of `orientnet spawn` with the same name. None means the default."""

    protocol: str | type[Node]
    orient: str
    alpha: int | None
    delta: int | None
    peel: int | None
    epsilon: float
    slack: float
    n: int
    runtime: str
    workers: int | None
    shuffle: int | None
    jitter: float
    timeout: float | None
    check: str
    max_rounds: int | None


@dataclass(frozen=True)
class Result:
    summary: Summary
    graph: "nx.DiGraph[Any]"
    """Each edge points away from its owner. Nodes carry `mate`, `cover`, `label` and the like."""
    answers: list[tuple[Update, Any]] = field(repr=False)
    """Each query with its answer, in order."""
    notices: list[str]
    """What was assumed or left out."""


def spawn(
    input: "nx.Graph[Any] | Iterable[Update | tuple[Any, ...]] | FilePath | None" = None,
    *,
    adversary: str | Adversary | None = None,
    updates: int | None = None,
    seed: int = 0,
    format: str | None = None,
    columns: str | Sequence[str] | None = None,
    window: float | None = None,
    log: FilePath | None = None,
    state: FilePath | None = None,
    **options: Unpack[Options],
) -> Result:
    """Run a protocol over a networkx graph, an iterable of updates or a file, or else an adversary.

    With an input, `alpha` defaults to the degeneracy of all its edges together. A failed run
    raises an `OrientnetError`, and leaves a whole log.
    """
    settings = settings_from(options)
    path = os.fspath(input) if isinstance(input, str | os.PathLike) else None
    if path is None and (format, columns, window) != (None, None, None):
        raise InputError("format, columns and window describe a file, and the input is none")
    if input is not None and adversary is not None:
        raise InputError("an adversary and an input are two sources of updates; give one")
    if updates is not None and updates < 0:
        raise InputError(f"updates must be 0 or more, not {updates}")
    vet_paths(files_read(path, settings, adversary), {"log": log, "state": state})
    _refuse_nested_loop(settings)

    choose_alpha = options.get("alpha") is None
    moves: Iterable[Update]
    notices: list[str] = []
    with ExitStack() as stack:
        if input is None:
            coordinator = Coordinator(settings)
            moves = play(adversary or "pressure", coordinator, updates, seed)
            name = getattr(adversary, "__name__", adversary or "pressure")
            coordinator.origin = {"adversary": str(name), "seed": seed}
        elif isinstance(input, str | os.PathLike):
            if not isinstance(columns, str | None):
                columns = ",".join(map(str, columns))
            opened = open_input(os.fspath(input), format=format, columns=columns, window=window)
            source = stack.enter_context(opened)
            coordinator = Coordinator(fitted(settings, source.survey(choose_alpha), options))
            coordinator.origin = {"input": path, "input_format": source.format}
            moves, notices = islice(source, updates), source.notices
        else:
            moves = islice(_updates_of(input), updates)
            if choose_alpha or not isinstance(input, Iterator):
                moves = list(moves)
                settings = fitted(settings, survey(moves, choose_alpha), options)
            coordinator = Coordinator(settings)
        if log is not None:
            coordinator.recorder = stack.enter_context(open_log(log))
        answers: list[tuple[Update, Any]] = []

        def watch(update: Update, change: Change | None) -> None:
            if update.op in (QUERY, ADJACENT):
                answers.append((update, answer_of(coordinator, change)))

        summary = run(coordinator, moves, watch)

    if isinstance(summary.error, Interrupted):  # a sweep that catches failures must still stop
        raise KeyboardInterrupt from summary.error
    if summary.error is not None:
        raise summary.error
    if state is not None:
        write_state(coordinator.world, state)
    notices = [*notices, *coordinator.blueprint.notices]
    if input is not None and not choose_alpha:
        notices += broken_promise(coordinator.world.neighbours, settings.alpha)
    return Result(summary, digraph(coordinator.world), answers, notices)


def settings_from(options: Options) -> Settings:
    for name in options:
        if name not in Options.__annotations__:
            raise TypeError(unknown(name, Options.__annotations__, "option"))
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    return Settings(**given)


def answer_of(coordinator: Coordinator, change: Change | None) -> Any:
    """A query's answer with the user's own objects in it. None if it was skipped or no query."""
    return None if change is None else coordinator.world.named(change.answer, as_text=False)


def files_read(
    input: str | None, settings: Settings, adversary: str | Adversary | None
) -> dict[str, FilePath | None]:
    """What a run's log and state must not overwrite."""
    return {
        "the input": "/dev/stdin" if input == "-" else input,
        "the protocol's file": file_of(settings.protocol_name),
        "the adversary's file": file_of(adversary) if isinstance(adversary, str) else None,
    }


def _updates_of(input: Iterable[object]) -> Iterator[Update]:
    import networkx as nx

    if isinstance(input, dict):
        raise InputError("a dict does not show its edges; give nx.Graph(adjacency), or pairs")
    return map(Names().update, insertions(input) if isinstance(input, nx.Graph) else input)


def fitted(settings: Settings, found: Survey, options: Mapping[str, Any]) -> Settings:
    """The settings with the input's own n, and its degeneracy as α, unless `options` has them."""
    return replace(
        settings,
        n=options.get("n") or max(1, found.vertices),
        alpha=options.get("alpha") or max(1, found.degeneracy),
    )


def _refuse_nested_loop(settings: Settings) -> None:
    import trio

    if settings.runtime_class().needs_trio and trio.lowlevel.in_trio_run():
        raise InputError(
            'spawn() starts its own trio loop; inside one, use open_network() or runtime="inline"'
        )
