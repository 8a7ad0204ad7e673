"""Where a protocol's own output keys hold ids, which a log writes as bare numbers.

A place is an index among a value's leaves, dict keys included, in the order that JSON has them.
"""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from orientnet.nodes.core.message import VertexId, mint_id

ID_KEYS = frozenset({"out", "label", "mate", "sparsifier"})
"""These keys hold ids in every protocol, so a log gives no places for them."""


def id_places(output: Mapping[str, Any]) -> dict[str, list[int]]:
    found = {}
    for key, value in output.items():
        if key not in ID_KEYS:
            places = [at for at, leaf in enumerate(_leaves(value)) if type(leaf) is VertexId]
            if places:
                found[key] = places
    return found


def restore_ids(value: Any, places: set[int], at: Iterator[int] | None = None) -> Any:
    """A value from a log, with a `VertexId` at each of these places."""
    at = at or count()
    if isinstance(value, dict):
        return {restore_ids(k, places, at): restore_ids(v, places, at) for k, v in value.items()}
    if isinstance(value, list):
        return [restore_ids(each, places, at) for each in value]
    if next(at) in places and str(value).isdecimal():  # JSON makes a dict's keys text.
        return mint_id(int(value))
    return value


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, dict):
        for key, each in value.items():
            yield key
            yield from _leaves(each)
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _leaves(each)
    else:
        yield value
