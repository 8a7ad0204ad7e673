"""The state meter: counts the words that a vertex holds, by looking at it."""

import gc
from collections import deque
from enum import Enum
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType
from typing import Any

from orientnet.nodes.core.message import VertexId
from orientnet.nodes.core.params import Params
from orientnet.transport.host.blueprint import Layers

_ONE_WORD = frozenset({VertexId, bool, type(None), float})
_COLLECTIONS = frozenset({set, list, tuple, frozenset, deque})
_ANY_COLLECTION = tuple(_COLLECTIONS)
_METHODS = (MethodType, BuiltinFunctionType)
_FREE = (type, ModuleType, Params)
_all_one_word = _ONE_WORD.issuperset


def measure(layers: Layers, layer_types: frozenset[type]) -> int:
    """Words held in the attributes of these layers, and in all that they reach.

    Containers cost what is in them. Code, parameters and references between layers are free.
    """
    words = 0
    nested: list[Any] = []
    for layer in layers:
        for value in layer.__dict__.values():
            kind = type(value)
            if kind in _ONE_WORD:
                words += 1
            elif kind in layer_types and value in layers:
                pass
            elif kind in _COLLECTIONS and (not value or _all_one_word(map(type, value))):
                words += len(value)
            elif kind is not dict or value:
                nested.append(value)
    return words + _walk(nested, layers, layer_types) if nested else words


def _walk(values: list[Any], layers: Layers, layer_types: frozenset[type]) -> int:
    """The general case of `measure`, which counts a shared object once."""
    words = 0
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
            words += _open(value, values)
    return words


def _open(value: Any, values: list[Any]) -> int:
    """Add what `value` holds to `values`, and return the words that it takes beyond that."""
    if isinstance(value, dict):
        values += tuple(value), tuple(value.values())
    elif isinstance(value, _ANY_COLLECTION):
        values += value
    elif isinstance(value, Enum):
        return 1
    elif isinstance(value, int):
        values.append(int(value))
    elif isinstance(value, str):
        return (len(value.encode(errors="replace")) + 7) // 8
    elif isinstance(value, _METHODS):
        values.append(value.__self__)
    elif isinstance(value, FunctionType):
        values += value.__closure__ or (), value.__defaults__ or ()
    elif not isinstance(value, _FREE):
        try:
            return (memoryview(value).nbytes + 7) // 8
        except TypeError:
            attributes = getattr(value, "__dict__", {})
            for part in gc.get_referents(value):
                values += part.values() if part is attributes else (part,)
    return 0
