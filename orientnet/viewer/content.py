"""The data inside a page: the updates of a span, and the graph that they act on.

Whatever the page only shows is made text here, since JavaScript would round a 64-bit word.
"""

import shlex
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from orientnet.coordinator.log.id_places import ID_KEYS
from orientnet.coordinator.log.reader import Log
from orientnet.coordinator.log.schema import Record, actor, is_cascade
from orientnet.coordinator.world import printable
from orientnet.debug.history import History
from orientnet.debug.snapshot import Snapshot
from orientnet.debug.wording import Wording
from orientnet.transport.ops import Op
from orientnet.viewer.span import Span, weight

_PARAMETERS = {"alpha": "α", "delta": "Δ", "peel": "k"}


@dataclass(slots=True)
class _Update:
    op: str
    ends: list[int]
    text: str
    rounds: int = 0
    messages: int = 0
    cascade: bool = False
    answer: str | None = None
    sends: list[tuple[int, int, int, int]] = field(default_factory=list)
    """The round, sender, receiver, and index among `messages`."""
    outputs: list[tuple[int, int, dict[str, Any]]] = field(default_factory=list)
    notes: list[tuple[int, int, str]] = field(default_factory=list)


class Content:
    def __init__(self, log: Log, span: Span) -> None:
        self.log, self.span, self.words = log, span, Wording(log)
        self.notices = list(log.notices())
        if span.narrowed:
            self.notices.append(
                f"the log is too large for one page, so this has updates {span.updates[0]:,} to "
                f"{span.updates[-1]:,} of {log.updates:,}; choose others with --update A-B"
            )
        self._updates: list[_Update] = []
        self._messages: dict[tuple[str, str], int] = {}
        self._live: defaultdict[int, dict[int, int]] = defaultdict(dict)
        """For each end of each live edge, the update that inserted it."""
        self._dead: list[tuple[int, int, int, int | None]] = []
        self._starting: dict[int, dict[str, Any]] = {}
        self._touched: set[int] = set()
        self._states: list[tuple[int, int, int, dict[str, str]]] = []
        self._read()

    def add_states(self, history: History) -> None:
        """Replay the span, for each attribute that each step changed."""
        known: dict[int, dict[str, str]] = {}

        def add(update: int, round: int, vertex: int, snapshot: Snapshot | None) -> None:
            old, new = known.get(vertex, {}), dict(self._attributes(snapshot))
            changed = {key: text for key, text in new.items() if old.get(key) != text}
            if changed:
                known[vertex] = new
                self._states.append((update, round, vertex, changed))

        for number in self.span.updates:
            if self.log.unfinished and number == self.log.updates:
                break  # It may be what hung or killed the recorded run.
            episode = history.episode(number)
            history.vet_agreement()
            for vertex, visits in episode.visits.items():
                if vertex not in known:
                    add(0, 0, vertex, episode.before[vertex])
                for visit in visits:
                    add(number, visit.round, vertex, visit.after)

    def as_dict(self) -> dict[str, Any]:
        log, failure, touched = self.log, self._failure(), self._touched
        edges = self._dead + [
            (u, v, born, None)
            for u in touched
            for v, born in self._live[u].items()
            if u < v or v not in touched
        ]
        shown = touched.union(*(edge[:2] for edge in edges))
        summary = log.end or log.header
        delta = summary.get("delta")
        command = f"orientnet replay {shlex.quote(log.path)}", log.protocol_flag()
        return {
            "file": printable(Path(log.path).name),
            "protocol": printable(log.header["protocol"].rpartition(":")[2]),
            "facts": [printable(fact) for fact in self._facts(summary)],
            "command": [printable(part) for part in command if part],
            "threshold": delta if type(delta) is int else None,
            "verdict": self._verdict(),
            "failure": failure,
            "notices": [printable(text) for text in self.notices],
            "total": log.updates,
            "first": self.span.updates[0],
            "opening": self.span.opening,
            "names": {vertex: self.words.name(vertex) for vertex in sorted(shown)},
            "edges": edges,
            "starting": {v: self._output(o) for v, o in self._starting.items() if v in shown},
            "messages": list(self._messages),
            "updates": self._updates,
            "states": self._states,
        }

    def _read(self) -> None:
        span, budget, update = self.span.updates, self.span.budget, None
        removed = None
        for record in self.log.records():
            if record["event"] == "update":
                if record["update"] >= span.stop:
                    break
                if removed is not None and update is None:
                    self._starting.pop(removed, None)
                removed = record["u"] if record["op"] == Op.DELETE_VERTEX else None
                self._change_graph(record)
                if record["update"] in span:
                    ends = [record[key] for key in ("u", "v") if key in record]
                    update = _Update(record["op"], ends, self.words.update(record))
                    self._updates.append(update)
                    self._touched.update(ends)
            elif update is None:
                if record["event"] == "output":
                    self._starting[record["vertex"]] = record["value"]
            elif record["event"] == "quiet":
                update.rounds, update.messages = record["rounds"], record["messages"]
                if "answer" in record:
                    update.answer = self.words.answer(record["answer"])
            elif record["event"] != "vertex":
                if budget >= 0 > (budget := budget - weight(record)):
                    self.notices.append(
                        f"update {record['update']:,} is too large for one page, so its messages "
                        f"stop in round {record['round']:,}; see the rest with `replay --trace`"
                    )
                if budget >= 0:
                    self._add(update, record)

    def _add(self, update: _Update, record: Record) -> None:
        round, vertex = record["round"], actor(record)
        self._touched.add(vertex)
        update.rounds = max(update.rounds, round)
        if record["event"] == "send":
            message = printable(record["kind"]), self.words.message(record["kind"], record["args"])
            index = self._messages.setdefault(message, len(self._messages))
            update.sends.append((round, vertex, record["dst"], index))
            update.messages += 1
            self._touched.add(record["dst"])
        elif record["event"] == "output":
            update.outputs.append((round, vertex, self._output(record["value"])))
        else:
            update.notes.append((round, vertex, self.words.record(record)))
            update.cascade |= is_cascade(record)

    def _change_graph(self, record: Record) -> None:
        number, op, u, live = record["update"], record["op"], record["u"], self._live
        if op == Op.INSERT_EDGE:
            live[u][record["v"]] = live[record["v"]][u] = number
        elif op in (Op.DELETE_EDGE, Op.DELETE_VERTEX):
            for v in [record["v"]] if op == Op.DELETE_EDGE else list(live[u]):
                born = live[u].pop(v, None)
                live[v].pop(u, None)
                if born is not None and number in self.span.updates:
                    self._dead.append((u, v, born, number))

    def _output(self, output: dict[str, Any]) -> dict[str, Any]:
        """Ids stay numbers, always in a list; all else becomes text."""
        shown: dict[str, Any] = {}
        for key, value in output.items():
            ids = value if isinstance(value, list) else [] if value is None else [value]
            if key in ID_KEYS and all(each is None or type(each) is int for each in ids):
                shown[key] = ids
            else:
                shown[printable(key)] = self.words.value(value)
        return shown

    def _attributes(self, snapshot: Snapshot | None) -> Iterator[tuple[str, str]]:
        for layer, attributes in snapshot.state.items() if snapshot else ():
            for key, value in attributes.items():
                yield printable(f"{layer}.{key}"), self.words.value(value)

    def _facts(self, keys: Record) -> Iterator[str]:
        if keys.get("orient"):
            yield f"over {keys['orient']}"
        if keys.get("model"):
            yield str(keys["model"])
        for key, symbol in _PARAMETERS.items():
            if keys.get(key) is not None and (key != "alpha" or keys.get("delta") is not None):
                yield f"{symbol} = {keys[key]}"
        for key in "adversary", "input":
            if key in keys:
                yield f"{key}: {Path(str(keys[key])).name}"

    def _verdict(self) -> tuple[str, str]:
        """A style for it, and its text."""
        log = self.log
        if log.unfinished:
            return "unfinished", "Stopped early"
        if log.failure is not None:
            return "failed", f"Failed at update {log.failure.update:,}"
        return "held", "Checks were off" if log.header["check"] == "off" else "All checks held"

    def _failure(self) -> dict[str, Any] | None:
        failure = self.log.failure
        if failure is None or (failure.update or 0) not in self.span.updates:
            return None
        blamed = [vertex for vertex, name in self.log.names.items() if name == failure.vertex]
        self._touched.update(blamed)
        return {
            "update": failure.update,
            "round": None if failure.rule == "quiescence" else failure.round,  # It never ran.
            "vertex": blamed[0] if blamed else None,
            "message": printable(failure.message),
        }
