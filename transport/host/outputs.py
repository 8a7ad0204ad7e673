"""Copies of what a vertex shows the world, so that nothing outside shares an object with it."""

from collections.abc import Collection, KeysView, Mapping
from enum import Enum
from math import nan
from typing import Any

from orientnet.nodes.core.guarantees import OUTPUT_KEYS
from orientnet.nodes.core.message import VertexId
from orientnet.transport.guards.tracked import LARGE, TrackedSet
from orientnet.transport.layout.blueprint import Layers
from orientnet.transport.layout.classes import Hooks
from orientnet.transport.records import Breach, Output

_SCALARS = frozenset({VertexId, bool, type(None), str})
_SETS = (set, frozenset)
_LISTS = (list, tuple, KeysView)
_KEYS = frozenset({str, int, VertexId})
_TYPES = {key: row.types for key, row in OUTPUT_KEYS.items()}
_COLLECTION_KEYS = frozenset(key for key, row in OUTPUT_KEYS.items() if row.is_collection)
DEEPEST = 240
"""orjson writes 255 levels, of which a record or a page takes a few."""


def gather(
    layers: Layers, hooks: Hooks, lazily: bool = False, earlier: Output | None = None
) -> Output:
    """Merge the layers' outputs. The keys that checks read must have their documented types.

    `lazily` leaves a large tracked set of ids as it is, and copies all else. A set that
    equals its list in `earlier` keeps that list, and the types of its members are not looked at.
    """
    merged: Output = {}
    for index, hook in hooks:
        shown = hook(layers[index])
        if type(shown) is not dict and not isinstance(shown, Mapping):
            raise Breach(
                "output", f"returned {shown!r:.40} from {hook.__name__}(), which must give a dict."
            )
        for key, value in shown.items():
            if lazily and _stays(key, value):
                merged[str(key)] = value
            elif key not in OUTPUT_KEYS:
                merged[str(key)] = value if type(value) in _SCALARS else snapshot(value)
            elif key in _COLLECTION_KEYS:
                if earlier and type(value) is set:
                    ids = merged[key] = earlier.get(key)
                    if ids and len(ids) == len(value) and value.issuperset(ids):
                        continue
                try:
                    ids = merged[key] = sorted(value) if isinstance(value, _SETS) else list(value)
                except TypeError:
                    raise _wrong(key, value) from None
                if ids and not _TYPES[key].issuperset(map(type, ids)):
                    raise _wrong(key, value)
            elif type(value) in _TYPES[key] or type(value := unwrapped(value)) in _TYPES[key]:
                merged[key] = value
            else:
                raise _wrong(key, shown[key])
    return merged


def _stays(key: str, value: Any) -> bool:
    is_large = type(value) is TrackedSet and len(value) > LARGE
    is_free = key not in OUTPUT_KEYS or key in _COLLECTION_KEYS
    return is_large and is_free and value.holds_only_ids()


def snapshot(value: Any, depth: int = 0) -> Any:
    """A deep copy made of JSON's types and ids, with sets as sorted lists."""
    kind = type(value)
    if kind in _SCALARS or (kind is int and -(2**63) <= value < 2**64):
        return value
    if kind is float:
        return value if value == value else nan  # One object, so that an output equals itself.
    if depth >= DEEPEST:
        raise Breach(
            "output",
            f"gave out a value that is nested over {DEEPEST} deep, or that holds itself, which a "
            "log cannot hold. Flatten it.",
        )
    if isinstance(value, _SETS):
        value = sorted(value)
    if kind is not dict and isinstance(value, _LISTS):
        if _SCALARS.issuperset(map(type, value)):
            return list(value)
        return [snapshot(each, depth + 1) for each in value]
    if kind is dict or isinstance(value, Mapping):
        keys = value if _KEYS.issuperset(map(type, value)) else list(map(unwrapped, value))
        if _KEYS.issuperset(types := set(map(type, keys))):
            if len(types) > 1 or int in types:
                _validate_keys(keys)
            values = [snapshot(each, depth + 1) for each in value.values()]
            return dict(zip(keys, values, strict=True))
    elif (plain := unwrapped(value)) is not value:
        return snapshot(plain, depth)
    raise Breach(
        "output",
        f"gave out a {kind.__name__} that a log cannot hold. Use 64-bit numbers, text, ids, "
        "flags and None, in lists, sets and dicts.",
    )


def _validate_keys(keys: Collection[Any]) -> None:
    texts = {key for key in keys if type(key) is str}
    for key in keys:
        if type(key) is not str and str(snapshot(key)) in texts:
            raise Breach(
                "output",
                f'gave out a dict with the keys {key} and "{key}", which a log cannot tell apart. '
                "Use keys of one type.",
            )


def output_retyped(old: Any, new: Output) -> bool:
    """`retyped` for two whole outputs, whose keys are text and whose values are mostly the same."""
    for key, value in new.items():  # noqa: SIM110, as a generator would double the cost.
        if value is not old[key] and retyped(old[key], value):
            return True
    return False


def retyped(old: Any, new: Any) -> bool:
    """Whether two snapshots that are equal differ in a type, as 0, 0.0, False and the id 0 do."""
    kind = type(old)
    if kind is not type(new):
        return True
    if kind is dict:
        return {(type(key), key) for key in old} != {(type(key), key) for key in new} or any(
            map(retyped, old.values(), map(new.__getitem__, old))
        )
    if kind is not list:
        return False
    types = list(map(type, old))
    if list in types or dict in types:
        return any(map(retyped, old, new))
    return types != list(map(type, new))


def unwrapped(value: Any) -> Any:
    """Python's own value for a numpy number or array, or for a member of an `IntEnum`."""
    if isinstance(value, Enum):
        return value.value if isinstance(value, int | float | str) else value
    return value.tolist() if hasattr(value, "dtype") and hasattr(value, "tolist") else value


def _wrong(key: str, value: object) -> Breach:
    expected = OUTPUT_KEYS[key].expected
    return Breach("output", f"gave a {type(value).__name__} as `{key}`, which must be {expected}.")
