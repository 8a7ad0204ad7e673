"""Tables that keep their entries as bytes, but for those that changed lately.

Where workers hold the vertices, the coordinator's copy of the graph is what limits a run's size.
Reading a packed entry gives a copy, so one that is changed must be stored again.
"""

from array import array
from collections.abc import Callable, Iterator, Mapping, MutableMapping
from functools import lru_cache
from operator import countOf
from typing import Any, Generic, TypeVar

from orientnet.transport.workers.frames import (
    pack_with_ids,
    unpack_with_ids,
    with_marks,
    without_marks,
)

T = TypeVar("T")
Around = dict[int, float | None]

FRESH = 256
"""So many entries may stay unpacked between updates."""
_LARGEST = 64
"""An entry of more words stays unpacked, so that a change at a hub does not cost its degree.
So does every output that a patch changes in place."""


class _Table(Generic[T]):
    def __init__(
        self, entries: Any, pack: Callable[[T], Any], unpack: Callable[[bytes], T]
    ) -> None:
        self._entries, self._pack, self._unpack = entries, pack, unpack
        self._fresh: set[int] = set()

    def __getitem__(self, vertex: int) -> T:
        entry = self._entries[vertex]
        return self._unpack(entry) if type(entry) is bytes else entry

    def __setitem__(self, vertex: int, entry: T) -> None:
        self._entries[vertex] = entry
        self._fresh.add(vertex)

    def __len__(self) -> int:
        return len(self._entries)

    def tidy(self) -> None:
        if len(self._fresh) > FRESH:
            for vertex in self._fresh:
                self._entries[vertex] = self._pack(self._entries[vertex])
            self._fresh = set()


class PackedNeighbours(_Table[Around], MutableMapping[int, Around]):
    def __init__(self, entries: dict[int, Around]) -> None:
        super().__init__(entries, _pack_around, lambda data: dict.fromkeys(array("I", data)))
        self._fresh.update(entries)

    def __delitem__(self, vertex: int) -> None:
        del self._entries[vertex]
        self._fresh.discard(vertex)

    def __contains__(self, vertex: object) -> bool:
        return vertex in self._entries

    def __iter__(self) -> Iterator[int]:
        vertices: Iterator[int] = iter(self._entries)
        return vertices

    def items(self) -> Any:
        unpack = self._unpack
        return ((v, unpack(e) if type(e) is bytes else e) for v, e in self._entries.items())


class PackedOutputs(_Table[Mapping[str, Any]]):
    def __init__(self, entries: list[Mapping[str, Any]]) -> None:
        super().__init__(entries, _pack_output, lru_cache(FRESH)(_unpack_output))
        self._fresh.update(range(len(entries)))
        self.append = self._entries.append


def _pack_around(around: Around) -> bytes | Around:
    if len(around) > _LARGEST or countOf(around.values(), None) < len(around):
        return around
    return array("I", around).tobytes()


def _pack_output(output: Mapping[str, Any]) -> bytes | Mapping[str, Any]:
    words = sum([len(each) if type(each) in (list, dict) else 1 for each in output.values()])
    return pack_with_ids(without_marks(output)) if output and words <= _LARGEST else output


def _unpack_output(data: bytes) -> Mapping[str, Any]:
    return with_marks(unpack_with_ids(data))
