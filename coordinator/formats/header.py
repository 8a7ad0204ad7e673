"""The top of a table: its titles, its header, and what the header's names mean."""

import re
from typing import NamedTuple

from orientnet.coordinator.formats.values import is_quantity

Row = list[str]

_TITLES = 30
_PAIRS = [
    (
        {"source", "src", "from", "origin", "orig", "sender", "start", "tail", "caller", "parent"},
        {"target", "tgt", "trg", "dst", "dest", "destination", "to", "receiver", "recipient"}
        | {"end", "head", "callee", "child", "sink"},
    ),
    ({"u"}, {"v"}),
    ({"i"}, {"j"}),
]
_TIMES = {"t", "ts", "time", "timestamp", "date", "datetime", "unixtime", "epoch", "when"}
_PERIODS = {"year", "month", "week", "day", "hour", "second", "seconds", "step"}
_AMOUNTS = {"w", "weight", "weights", "count", "value", "cost", "length", "distance", "capacity"}
_REMARKS = {"rating", "score", "sign", "duration", "type", "label", "note", "index", "unnamed"}


class Top(NamedTuple):
    start: int
    """How many rows come before the first edge."""
    header: Row | None


def _words(name: str) -> list[str]:
    """`FromNodeId`, `from_node_id` and `FROM NODE ID` all give the same words."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name[:200]).lower())


def _core(name: str) -> str:
    """What is left of a name without such words as `node` and `id`."""
    return re.sub("(node|vertex)?(id|name)?$|^(node|vertex|id)", "", "".join(_words(name)))


def time_columns(header: Row) -> list[int]:
    """The columns named for a time. An exact name wins over one like `start time`."""
    words = [_words(name) for name in header]
    return (
        [at for at, name in enumerate(words) if "".join(name) in _TIMES]
        or [at for at, name in enumerate(words) if (_TIMES - {"t"}).intersection(name)]
        or [at for at, name in enumerate(words) if "".join(name) in _PERIODS]
    )


def possible_ends(header: Row) -> list[int]:
    """The columns that are not named for something other than a vertex."""
    other = _TIMES | _PERIODS | _AMOUNTS | _REMARKS
    return [
        at
        for at, name in enumerate(header)
        if (words := _words(name)) and words != ["id"] and words[-1] not in other
        if words[0] != "unnamed"
    ]


def named_ends(header: Row) -> tuple[int, int] | None:
    """The columns of an edge's two ends, if names such as `source` and `target` settle them."""
    cores = [_core(name) for name in header]
    # `start` and `end` name times as often as vertices.
    for skipped in ({"start", "end"}, set[str]()):
        if skipped == set() and len(possible_ends(header)) > 2:
            break
        for sources, targets in _PAIRS:
            u = [at for at, core in enumerate(cores) if core in sources - skipped]
            v = [at for at, core in enumerate(cores) if core in targets - skipped]
            if len(u) == len(v) == 1:
                return u[0], v[0]
    return None


def paired_ends(header: Row) -> tuple[int, int] | None:
    """The first two columns named alike: `user1` and `user2`, or `from_city` and `to_city`."""
    sources, targets = _PAIRS[0]
    firsts: dict[tuple[str, ...], int] = {}
    seconds: dict[tuple[str, ...], int] = {}
    for at in possible_ends(header):
        words = _words(header[at])
        for marks, found in ((sources | {"1", "a"}, firsts), (targets | {"2", "b"}, seconds)):
            stem = tuple(word for word in words if word not in marks)
            if stem and len(stem) == len(words) - 1:
                found.setdefault(stem, at)
    return next(((at, seconds[stem]) for stem, at in firsts.items() if stem in seconds), None)


def find_top(sample: list[Row], delimited: bool, wanted: list[str]) -> Top:
    """Where the edges start. `wanted` holds the column names that the user gave, if any."""
    for at, row in enumerate(sample[:_TITLES]):
        if wanted and set(wanted) <= {cell.casefold() for cell in row}:
            return Top(at + 1, row)
        if _is_named_header(row, sample[at + 1 :]) and _are_titles(sample[:at], sample[at + 1 :]):
            return Top(at + 1, row)

    # Words above a column of numbers are a header or a title, whatever they say.
    lower = sample[len(sample) // 2 :]
    width = min(map(len, lower))
    numeric = [at for at in range(width) if all(is_quantity(row[at]) for row in lower)]
    for start, row in enumerate(sample[:_TITLES] if numeric else []):
        if len(row) >= width and all(is_quantity(row[at]) for at in numeric):
            if not start and row == ["", *map(str, range(len(row) - 1))]:  # pandas's own
                return Top(1, row)
            if start and _are_titles(sample[:start], sample[start:]):
                above = sample[start - 1]
                is_header = len(above) == len(row) and sum(map(bool, above)) > 1
                return Top(start, above if is_header else None)
            break

    start = 0
    while delimited and start < len(sample) - 1 and not any(sample[start][1:]):
        start += 1
    if start and not _are_titles(sample[:start], sample[start:]):
        start = 0
    if len(sample[start]) > 2 and not sample[start][0]:  # the corner above row numbers
        return Top(start + 1, sample[start])
    return Top(start, None)


def _is_named_header(row: Row, below: list[Row]) -> bool:
    if any(map(is_quantity, row)) and all(map(is_quantity, row[:2])):
        return False
    named = named_ends(row)
    if not (ends := named or paired_ends(row)):
        return False
    if below and len(row) > max(map(len, below)) and len(row) > 2 and _is_prose(row, below):
        return False
    names = {row[at] for at in ends}
    if named and min(map(len, names)) > 1:
        return True
    # `u v` and `node1 node2` may as well be an edge; then the same names or their like follow.
    shapes = {_shape(name) for name in names}
    return not any(_shape(cell) in shapes for other in below if other != row for cell in other)


def _is_prose(row: Row, below: list[Row]) -> bool:
    """`Flights from A to B` has the words of a header, but not the width of the table."""
    return len(row) - max(map(len, below)) > 1 or named_ends(below[0]) is not None


def _shape(name: str) -> str:
    return re.sub(r"\d+|(?<=[ _a-z])[A-Z]$|(?<=[ _])[a-z]$", "0", name)


def _are_titles(rows: list[Row], below: list[Row]) -> bool:
    """A row that starts with a number, or with a vertex of the table, is an edge or a bad line."""
    if not rows:
        return True
    vertices = {cell for row in below for cell in row[:2] if cell and not is_quantity(cell)}
    return not any(all(map(is_quantity, row[:2])) or vertices.intersection(row[:2]) for row in rows)
