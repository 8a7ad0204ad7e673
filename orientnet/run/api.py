"""A whole run from Python: what `orientnet spawn` does, with a networkx graph at either end."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any, TypedDict

from orientnet.coordinator.base.errors import InputError, Interrupted, OrientnetError
from orientnet.coordinator.base.files import FilePath
from orientnet.coordinator.config.settings import OPTIONS, Settings
from orientnet.coordinator.engine.coordinator import Coordinator
from orientnet.coordinator.engine.process_state import patient_collector
from orientnet.coordinator.engine.summary import Summary
from orientnet.coordinator.graph.state import digraph
from orientnet.coordinator.graph.updates import Update
from orientnet.coordinator.graph.world import Change, World
from orientnet.present.tables import Costs, Row
from orientnet.run.attributes import Attributes, with_attributes
from orientnet.run.densest import dense_part
from orientnet.run.job import KEYWORDS, Job, with_keywords
from orientnet.run.runner import Runner
from orientnet.run.sources import open_source
from orientnet.transport.ops import QUERIES

if TYPE_CHECKING:
    import networkx as nx

    Options = dict[str, Any]
else:
    Options = TypedDict("Options", dict.fromkeys(OPTIONS, Any), total=False)
    Options.__doc__ = "Each is the flag of `orientnet spawn` of that name. None is the default."


@dataclass(frozen=True)
class Result:
    summary: Summary
    graph: "nx.DiGraph[Any]"
    """Each edge points away from its owner. It has the input's attributes, and the outputs."""
    answers: list[tuple[Update, Any]] = field(repr=False)
    """Each query with its answer, in order."""
    notices: list[str]
    """What was assumed or left out."""
    _costs: Costs | None = field(default=None, repr=False, compare=False)
    _outputs: "nx.DiGraph[Any] | None" = field(default=None, repr=False, compare=False)
    """`graph` without the input's attributes, which a drawing would take for outputs."""

    @classmethod
    def _deferred(cls, world: World, given: "nx.Graph[Any]", **fields: Any) -> "Result":
        """One whose `graph` is built when it is first read, which many callers never do."""
        result = cls.__new__(cls)
        vars(result).update(fields, _unbuilt=(world, given))
        return result

    def _build(self) -> None:
        if parts := vars(self).get("_unbuilt"):
            outputs = digraph(parts[0])
            vars(self).update(graph=with_attributes(outputs, parts[1]), _outputs=outputs)
            vars(self).pop("_unbuilt", None)

    if not TYPE_CHECKING:  # A type checker would take any name for an attribute.

        def __getattr__(self, name):
            if name == "graph":
                self._build()
            return object.__getattribute__(self, name)

    def __getstate__(self) -> dict[str, Any]:
        self._build()
        return vars(self)

    def dense_subgraph(self) -> "nx.DiGraph[Any]":
        """A part of `graph` that proves the optimum: no orientation of the final graph has a
        largest out-degree below ⌈its edges / its vertices⌉, and some orientation has just that."""
        return self.graph.subgraph(dense_part(self.graph)).copy()

    @cached_property
    def table(self) -> list[Row]:
        """A row for each update, as `--table` writes them. `pandas.DataFrame` takes it as it is."""
        return [] if self._costs is None else list(self._costs.rows(self.summary.updates))

    def _repr_html_(self) -> str:
        from orientnet.present.drawing import drawing

        self._build()
        notices = "".join(f"<p>Note: {escape(text)}</p>" for text in self.notices)
        return drawing(self._outputs or self.graph) + self.summary._repr_html_() + notices


def spawn(
    input: "nx.Graph[Any] | Iterable[Update | tuple[Any, ...]] | FilePath | None" = None,
    **options: Any,
) -> Result:
    """Run a protocol over a networkx graph, an iterable of updates or a file, or else an adversary.

    Each keyword is the flag of `orientnet spawn` with the same name, and None means its default.
    With an input, `alpha` defaults to the degeneracy of all its edges together. A failed run
    raises an `OrientnetError`, and leaves a whole log.
    """
    with patient_collector():  # Until the run's objects are garbage, or each would be seen twice.
        return _spawn(Job.of({"input": input, **options}))


def _spawn(job: Job) -> Result:
    _refuse_nested_loop(job.settings)
    answers: list[tuple[Update, Any]] = []
    attributes = Attributes(job.input)
    with open_source(replace(job, input=attributes.watched())) as source:
        runner = Runner(source, job, keep_costs=True)
        coordinator = runner.coordinator

        def watch(update: Update, change: Change | None) -> None:
            if update.op in QUERIES:
                answers.append((update, answer_of(coordinator, change)))

        summary = runner.run(watch=watch)
    runner.save()
    if isinstance(summary.error, Interrupted):  # a sweep that catches failures must still stop
        raise KeyboardInterrupt from summary.error
    if summary.error is not None:
        raise for_caller(summary.error)
    return Result._deferred(
        coordinator.world,
        attributes.given(),
        summary=summary,
        answers=answers,
        notices=runner.notices(),
        _costs=runner.costs,
    )


spawn.__signature__ = with_keywords(spawn, KEYWORDS)  # type: ignore[attr-defined]


def for_caller(error: OrientnetError) -> OrientnetError:
    """With the protocol's own traceback to print under it, and without the engine's frames."""
    if error.traceback and not hasattr(error, "__notes__"):
        error.add_note(error.traceback.rstrip())
    return error.with_traceback(None)


def answer_of(coordinator: Coordinator, change: Change | None) -> Any:
    """A query's answer with the user's own objects in it. None if it was skipped or no query."""
    return None if change is None else coordinator.world.named(change.answer, as_text=False)


def _refuse_nested_loop(settings: Settings) -> None:
    import trio

    if settings.runtime_class().needs_trio and trio.lowlevel.in_trio_run():
        raise InputError(
            'spawn() starts its own trio loop; inside one, use open_network() or runtime="inline"'
        )
