"""The state meter: counts the words that a vertex holds, by looking at it."""

import gc
import io
from collections import deque
from contextlib import suppress
from dataclasses import is_dataclass
from enum import Enum
from functools import lru_cache
from types import BuiltinFunctionType, FunctionType, MemberDescriptorType, MethodType, ModuleType
from typing import Any

from orientnet.nodes.core.message import VertexId
from orientnet.nodes.core.orientation import Orientation
from orientnet.nodes.core.origin import is_built_in
from orientnet.nodes.core.params import Params
from orientnet.transport.guards.tracked import TrackedDict, TrackedSet
from orientnet.transport.layout.blueprint import Blueprint, Layers
from orientnet.transport.layout.draws import Draws

_ONE_WORD = frozenset({VertexId, bool, type(None), float})
_COLLECTIONS = frozenset({set, list, tuple, frozenset, deque})
_ANY_COLLECTION = tuple(_COLLECTIONS)
_METHODS = (MethodType, BuiltinFunctionType)
_FREE = (type, ModuleType, Params, Draws)
_NO_ATTRIBUTES = object()
_LOGGING = frozenset({"logging", "structlog", "loguru"})
WRITTEN_IN_C = 1 << 8
"""The flag of a class that cannot be changed."""
_all_one_word = _ONE_WORD.issuperset


class Meter:
    def __init__(self, blueprint: Blueprint) -> None:
        self._layer_types = frozenset(blueprint.classes)
        self._trusted = (
            self._layer_types if all(map(is_built_in, blueprint.classes)) else frozenset()
        )
        """A built-in refers only to its own layers. A user's might hide state in others."""
        oriented = [at for at, cls in enumerate(blueprint.classes) if issubclass(cls, Orientation)]
        self._oriented = oriented[0] if oriented and blueprint.is_built_in else None
        """The layer whose `out` need not be looked into: it is an output, which must be of ids."""
        self._params = blueprint.params
        self._records: set[type] = set()
        """The dataclasses with slots met so far, which need none of the tests in `_open`."""
        self._enums: set[type] = set()
        self._thorough = blueprint.params.rules.thorough_meter
        self._users_layers = [
            index
            for index, cls in enumerate(blueprint.classes)
            if self._thorough and not is_built_in(cls)
        ]

    def measure(self, layers: Layers) -> int:
        """Words held in the attributes of these layers, and in all that they reach.

        Containers cost what is in them. Code, parameters and references between layers are free.
        """
        words, trusted = 0, self._trusted
        nested: list[Any] = []
        given: Any = layers
        ids: Any = None if self._oriented is None else given[self._oriented].out
        for layer in layers:
            for value in layer.__dict__.values():
                if value is None:
                    words += 1
                elif value is ids:
                    words += len(value)
                elif (kind := type(value)) in trusted:
                    continue
                elif kind in _COLLECTIONS:
                    if not value:
                        continue
                    if _all_one_word(map(type, value)):
                        words += len(value)
                    else:
                        nested.append(value)
                elif kind in _ONE_WORD or (kind is int and -(2**64) < value < 2**64):
                    words += 1
                elif kind is not dict or value:
                    nested.append(value)
        if self._users_layers:
            self._add_reused_slots(layers, nested)
        if not nested:
            return words
        if len(nested) == 1 and type(table := nested[0]) is dict and _is_flat(table):
            return words + 2 * len(table)
        return words + self._walk(nested, layers)

    def _add_reused_slots(self, layers: Layers, nested: list[Any]) -> None:
        """A user's layer may have put state of its own under a name that `Node` fills."""
        for index in self._users_layers:
            layer = layers[index]
            if type(layer.above) not in self._layer_types or layer.params is not self._params:
                nested += layer.above, layer.params
            try:
                if type(layer.id) is not VertexId:
                    nested.append(layer.id)
            except AttributeError:  # Under PORTS it has none.
                pass

    def _walk(self, values: list[Any], layers: Layers) -> int:
        """The general case of `measure`, which counts a shared object once."""
        words, layer_types = 0, self._layer_types
        seen: set[int] = set()
        for value in values:  # The list grows as containers are opened.
            kind = type(value)
            if kind in _ONE_WORD:
                words += 1
            elif kind in layer_types and value in layers:
                pass
            elif kind is int:
                words += (value.bit_length() + 63) // 64 or 1
            elif kind in _COLLECTIONS and _all_one_word(map(type, value)):
                words += len(value)
            elif kind is tuple:
                values += value
            elif id(value) not in seen:
                seen.add(id(value))
                if kind is dict and _is_flat(value):
                    words += 2 * len(value)
                elif kind is str:
                    words += _text_words(value)
                elif kind in self._enums:
                    words += 1
                elif kind in self._records:
                    values += gc.get_referents(value)
                else:
                    words += self._open(value, values)
        return words

    def _open(self, value: Any, values: list[Any]) -> int:
        """Add what `value` holds to `values`, and return the words that it takes beyond that."""
        words, thorough = 0, self._thorough
        if type(value) is TrackedSet or type(value) is TrackedDict:
            return _open_tracked(value, values)
        if isinstance(value, dict):
            values += tuple(value), tuple(value.values())
        elif isinstance(value, _ANY_COLLECTION):
            values += value
        elif isinstance(value, Enum):
            self._enums.add(type(value))
            return 1
        elif isinstance(value, int):
            values.append(int(value))
        elif isinstance(value, str):
            words = _text_words(value)
        elif isinstance(value, _METHODS):
            values.append(value.__self__)
            return 0
        elif isinstance(value, FunctionType):
            values += value.__closure__ or (), value.__defaults__ or ()
            if thorough:
                values += *(value.__kwdefaults__ or {}).values(), *_attributes(value, "handles")
            return 0
        elif isinstance(value, _FREE) or (thorough and is_logger(value)):
            return 0
        elif thorough and getattr(getattr(value, "dtype", None), "hasobject", False):
            values.append(value.tolist())
        elif isinstance(value, io.StringIO | io.BytesIO) and not value.closed:
            values.append(value.getvalue() if thorough else ())
        else:
            try:
                words = (memoryview(value).nbytes + 7) // 8
            except ValueError:  # An array of a type that has no buffer, such as dates.
                words = (value.nbytes + 7) // 8
            except TypeError:
                return self._open_object(value, values)
        if thorough and type(value) not in _COLLECTIONS and type(value) is not dict:
            values += _attributes(value)
        return words

    def _open_object(self, value: Any, values: list[Any]) -> int:
        attributes: Any = getattr(value, "__dict__", _NO_ATTRIBUTES)
        parts = gc.get_referents(value)
        if len(parts) == 1 and parts[0] is type(value) and type(value).__flags__ & WRITTEN_IN_C:
            parts = []  # From Python 3.13, a Decimal refers to its class.
        for part in parts:
            values += part.values() if part is attributes else (part,)
        if parts and attributes is _NO_ATTRIBUTES and is_dataclass(value):
            self._records.add(type(value))
        if parts or attributes is not _NO_ATTRIBUTES or not self._thorough:
            return 0
        return max(1, (value.__sizeof__() - type(value).__basicsize__) // 8)  # As a Decimal.


def _text_words(text: str) -> int:
    return (len(text.encode(errors="replace")) + 7) // 8


def _is_flat(table: dict[Any, Any]) -> bool:
    return _all_one_word(map(type, [*table, *table.values()]))


def _open_tracked(value: TrackedSet | TrackedDict, values: list[Any]) -> int:
    if isinstance(value, TrackedSet):
        if value.holds_only_ids():
            return len(value)
    elif value.holds_only_words():
        return 2 * len(value)
    else:
        values += value.values()
    values += value
    return 0


def is_logger(value: object) -> bool:
    """A logger only writes, so it is neither memory nor a channel."""
    kind: type = type(value)
    return _logs(kind)


@lru_cache(maxsize=256)
def _logs(kind: type) -> bool:
    return any(str(cls.__module__).partition(".")[0] in _LOGGING for cls in kind.__mro__)


def _attributes(value: object, *but: str) -> list[Any]:
    """What a subclass of a container, or a function, holds beside its contents."""
    held = [each for key, each in getattr(value, "__dict__", {}).items() if key not in but]
    kind: type = type(value)
    for member in _slots(kind):
        with suppress(AttributeError):
            held.append(member.__get__(value))
    return held


@lru_cache(maxsize=256)
def _slots(kind: type) -> list[MemberDescriptorType]:
    members = (
        each for cls in kind.__mro__ if vars(cls).get("__slots__") for each in vars(cls).values()
    )
    return [each for each in members if type(each) is MemberDescriptorType]
