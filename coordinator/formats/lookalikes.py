"""Tables whose first two columns would give a graph, but not the one that the file means."""

from collections.abc import Callable

from orientnet.coordinator.formats.header import Row
from orientnet.coordinator.formats.text import is_count

_DELETIONS = {"remove", "removed", "delete", "deleted", "del"}
_INSERTIONS = {"add", "added", "insert", "inserted", "ins", "create", "created"}
_AS_UPDATES = "write them as `+ u v` and `- u v`"
_AS_ROWS = "write one edge a row"


def lookalike(body: list[Row], ends_named: bool) -> str | None:
    """What the table seems to be and what to do about it; None if it may be a list of edges."""
    if _has_deletions(body):
        return f"insertions and deletions; {_AS_UPDATES}"
    return None if ends_named else next((what for test, what in _SHAPES if test(body)), None)


def _is_matrix(body: list[Row]) -> bool:
    """Square, with a zero diagonal or nothing but 0 and 1, after a column of names or without."""
    for labels in (0, 1):
        size = len(body[0]) - labels
        if size < 3 or any(len(row) != size + labels for row in body):
            continue
        if len(body) == size or (size > len(body) >= 30):
            zero = ("", "0", "0.0", "0.000000000000000000e+00")
            if all(row[at + labels] in zero for at, row in enumerate(body)):
                return True
            if all(cell in ("0", "1") for row in body for cell in row[labels:]):
                return True
    return False


def _is_transposed(body: list[Row]) -> bool:
    """A row of sources above a row of targets, as PyTorch Geometric's `edge_index`."""
    return len(body) == 2 and all(len(row) > 4 and all(map(is_count, row)) for row in body)


def _is_adjacency_list(body: list[Row]) -> bool:
    return all(row[0].endswith(":") for row in body)


def _is_bracketed(body: list[Row]) -> bool:
    """The delimiter has cut through `(1, 2)` or `[1, 2]`."""
    return all(row[0].startswith(("(", "[")) and not {")", "]"} & set(row[0]) for row in body)


def _is_tagged(body: list[Row]) -> bool:
    """`e 1 2`, or `a 1 2` and `d 1 2`: the letter is no vertex."""
    tags = {row[0].lower() for row in body}
    numbered = all(len(row) > 2 and is_count(row[1]) and is_count(row[2]) for row in body)
    return numbered and len(body) > 1 and tags <= set("adeir")


def _has_deletions(body: list[Row]) -> bool:
    for column in range(min(map(len, body))):
        words = {row[column].lower() for row in body}
        if words & _DELETIONS and words <= _DELETIONS | _INSERTIONS:
            return True
    return False


_SHAPES: list[tuple[Callable[[list[Row]], bool], str]] = [
    (_is_matrix, "an adjacency matrix, which is read only as Matrix Market"),
    (_is_transposed, f"a row of sources above a row of targets; {_AS_ROWS}"),
    (_is_adjacency_list, f"an adjacency list; {_AS_ROWS}"),
    (_is_bracketed, f"pairs in brackets; {_AS_ROWS}, without them"),
    (_is_tagged, f"updates that each start with a letter; {_AS_UPDATES}"),
]
