"""Updates as users write them: by vertex name."""

from collections.abc import Callable, Hashable, Iterable
from numbers import Integral
from typing import NamedTuple, cast

from orientnet.coordinator.base.errors import InputError
from orientnet.coordinator.graph.dictation import Dictation
from orientnet.transport.ops import (
    ADJACENT,
    BATCH,
    CUT_EDGE,
    CUT_VERTEX,
    DELETE_EDGE,
    DELETE_VERTEX,
    INSERT_EDGE,
    INSERT_VERTEX,
    KINDS,
    QUERIES,
    QUERY,
    REWEIGH,
    SET,
    START,
    Op,
)

Name = Hashable
"""Any object names a vertex. Two names are the same vertex if their `str` is the same."""

SHOWN_CHANGES = 4
"""How many of a batch's changes its `str` spells out."""
LONGEST = 2**40
"""The most rounds that an update may last."""
_new_tuple = tuple.__new__  # Half the cost of calling the class.


class Update(NamedTuple):
    """One change to the network, a batch of them, or one question to it."""

    op: Op
    u: Name
    v: Name | None = None
    value: int | float | None = None
    """The value that is set, or the weight of the edge."""

    @staticmethod
    def insert(u: Name, v: Name | None = None, weight: float | None = None) -> "Update":
        """Insert the edge offered as u → v, or the vertex u."""
        return _new_tuple(Update, (INSERT_VERTEX if v is None else INSERT_EDGE, u, v, weight))

    @staticmethod
    def delete(u: Name, v: Name | None = None) -> "Update":
        """Delete the edge between u and v, or the vertex u."""
        return _new_tuple(Update, (DELETE_VERTEX if v is None else DELETE_EDGE, u, v, None))

    @staticmethod
    def query(u: Name, v: Name | None = None) -> "Update":
        """Ask whether u and v are adjacent, or put the protocol's own query to u."""
        return Update(QUERY if v is None else ADJACENT, u, v)

    @staticmethod
    def set(u: Name, value: int) -> "Update":
        """Set u's value."""
        return Update(SET, u, None, value)

    @staticmethod
    def reweigh(u: Name, v: Name, weight: float) -> "Update":
        """Give the edge between u and v a new weight."""
        return Update(REWEIGH, u, v, weight)

    @staticmethod
    def cut(u: Name, v: Name | None = None) -> "Update":
        """Cut the link between u and v, so that it carries nothing more, or crash the vertex u."""
        return Update(CUT_VERTEX if v is None else CUT_EDGE, u, v)

    @staticmethod
    def batch(updates: Iterable["Update"]) -> "Update":
        """One update of many changes, which all reach their vertices in its first round."""
        changes = tuple(updates)
        for number, change in enumerate(changes, start=1):
            if not isinstance(change, Update):
                problem = "is no update; make one with Update.insert and its kin"
            elif change.op in QUERIES:
                problem = "is a query; ask it after the batch"
            elif change.dictated:
                problem = "has `~` lines, which belong to the whole batch"
            elif change.lasts is not None:
                problem = "has a length, which belongs to the whole batch"
            elif change.is_batch:
                problem = "is a batch itself; batches do not nest"
            else:
                continue
            raise InputError(f"change {number:,} of a batch, {change!s:.80}, {problem}")
        return Update(BATCH, changes)

    @staticmethod
    def wait(rounds: int | None = None) -> "Update":
        """Change nothing for so many rounds, or until the network is quiet."""
        return Update(BATCH, ()).lasting(rounds)

    @property
    def is_batch(self) -> bool:
        return self.op is BATCH or self.op is START

    @property
    def changes(self) -> tuple["Update", ...]:
        """What a batch holds. Any other update holds itself."""
        return cast(tuple[Update, ...], self.u) if self.is_batch else (self,)

    @property
    def lasts(self) -> int | None:
        """The rounds after which the next update comes, or None if it waits for quiescence."""
        return None

    @property
    def dictated(self) -> tuple[Dictation, ...]:
        """What it tells the schedule: the `~` lines before it."""
        return ()

    def lasting(self, rounds: int | None) -> "Update":
        """The same update with a length: the next one comes after so many rounds, quiet or not."""
        if rounds is None:
            return _scheduled(self, None, self.dictated)
        if not (isinstance(rounds, Integral) and 1 <= rounds <= LONGEST) or rounds is True:
            raise InputError(
                f"a length must be a whole number of rounds from 1 to 2^40, not {rounds!r:.40}"
            )
        return _scheduled(self, int(rounds), self.dictated)

    def dictating(self, dictated: Iterable[Dictation]) -> "Update":
        """The same update with these choices in place of its own."""
        return _scheduled(self, self.lasts, tuple(dictated))

    def like(self, other: "Update") -> "Update":
        """The same update with the length and the choices of another."""
        return (
            self
            if type(other) is type(self) is Update
            else _scheduled(self, other.lasts, other.dictated)
        )

    def __str__(self) -> str:
        if self.lasts is not None:
            return f"for {self.lasts}:" + f" {Update(*self)}" * bool(self.changes)
        if self.is_batch:
            more = len(self.changes) - SHOWN_CHANGES
            shown = [
                *map(str, self.changes[:SHOWN_CHANGES]),
                *([f"{more:,} more"] if more > 0 else []),
            ]
            return "{ " + "; ".join(shown) + " }" if shown else "{ }"
        return " ".join(
            [KINDS[self.op].sign, *(str(part) for part in self[1:] if part is not None)]
        )

    def line(self) -> str:
        """This update as a line of an `.updates` file, without the newline. Some have many."""
        names = [name for each in self.dictated for name in each.names]
        for text in map(str, names if self.is_batch else (self.u, self.v, *names)):
            if text.split() != [text] or text.startswith("#"):
                raise InputError(
                    f"the name {text!r} cannot stand in an updates file, "
                    "where a name has no white space and does not start with #"
                )
        lines = [str(self)]
        if self.is_batch and (self.changes or self.lasts is None):
            length = "" if self.lasts is None else f"for {self.lasts}: "
            lines = [length + "{", *(change.line() for change in self.changes), "}"]
        return "\n".join([*map(str, self.dictated), *lines])


class _Scheduled(Update):
    """An update with a length, dictated choices or a time. It is still a tuple of four."""

    lasts: int | None = None
    dictated: tuple[Dictation, ...] = ()
    time: float | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Update) and _whole(self) == _whole(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(_whole(self) if self.lasts or self.dictated else tuple(self))

    def __repr__(self) -> str:
        length = "" if self.lasts is None else f".lasting({self.lasts})"
        return f"{Update(*self)!r}{length}" + f".dictating({self.dictated})" * bool(self.dictated)


def at_time(update: Update, time: float | None) -> Update:
    """The same update with its time in a file. That is only a label, for the table of updates."""
    if time is None:
        return update
    stamped = _Scheduled(*update)
    stamped.lasts, stamped.dictated, stamped.time = update.lasts, update.dictated, time
    return stamped


def time_of(update: Update) -> float | None:
    return update.time if isinstance(update, _Scheduled) else None


def renamed(update: Update, name: Callable[[Name], Name]) -> Update:
    """The same update, with another name for each of its vertices."""
    if update.is_batch:
        bare = Update.batch(renamed(change, name) for change in update.changes)
    else:
        other = None if update.v is None else name(update.v)
        bare = Update(update.op, name(update.u), other, update.value)
    return bare.dictating(each.renamed(name) for each in update.dictated).lasting(update.lasts)


def _whole(update: Update) -> tuple[object, ...]:
    return *update, update.lasts, update.dictated


def _scheduled(update: Update, lasts: int | None, dictated: tuple[Dictation, ...]) -> Update:
    if lasts is None and not dictated:
        return Update(*update)
    scheduled = _Scheduled(*update)
    scheduled.lasts, scheduled.dictated = lasts, dictated
    return scheduled
