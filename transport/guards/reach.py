"""All that a protocol's classes can reach without being handed it, as named places to watch.

The walk starts at the classes of the layers. It follows attributes, defaults, closures and the
contents of objects, and from a function it follows the globals that its code names. So the state
of a check or an adversary in the same file is not reached, unless a handler uses it. Of a library's
object it sees only the contents, and the attributes that the user's code names.
"""

import dis
import gc
import io
import sys
import types
from collections import deque
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from enum import Enum
from functools import cached_property, lru_cache, partial
from importlib import import_module
from importlib.util import find_spec
from itertools import pairwise
from pathlib import PurePath
from types import CellType, CodeType, FunctionType, GeneratorType, ModuleType
from typing import Any, NamedTuple, cast

from orientnet.nodes.core.message import Message
from orientnet.nodes.core.node import Node
from orientnet.transport.guards.caches import CACHED, Cache
from orientnet.transport.guards.libraries import contents, flattened, is_library, is_third_party
from orientnet.transport.guards.meter import is_logger
from orientnet.transport.guards.tracked import is_change

_ATOMS = frozenset({int, float, complex, bool, str, bytes, type(None), range})
_LEFT_ALONE = (Enum, io.IOBase, PurePath, CodeType, GeneratorType, Node)
"""Each keeps caches, buffers or state of its own, which are no channel between vertices."""
_LAZY_IMPORT = getattr(types, "LazyImportType", None)  # From Python 3.15.
_NEVER_IN_A_STEP = ("guarantees", "_abc_impl", "__annotate__", "__annotate_func__")
_PURE = frozenset(
    {"abc", "bisect", "builtins", "collections", "dataclasses", "enum", "fractions", "functools"}
    | {"heapq", "itertools", "math", "operator", "orientnet", "types", "typing"}
)
"""Packages in which the same calls give the same results."""
_IMPURE = frozenset({"__import__", "eval", "exec", "globals", "hash", "id", "input", "open"})
_WRITING = frozenset({"__dict__", "__setattr__", "delattr", "setattr", "vars"})
_FLATTENING = 50
_UNSET = object()


class Place(NamedTuple):
    """`read` gives what it holds now. If it has `keys`, they name each of those things."""

    name: str
    read: Callable[[], Any]
    keys: Callable[[], Iterable[Any]] | None = None
    effort: int = 1
    """How much longer than a list's item each of those takes to read."""


class Reach:
    def __init__(self, classes: Iterable[type]) -> None:
        self.caches: list[Cache] = []
        """They may gain results, but none may change."""
        self.bypasses_tracking = False
        """Whether the code changes a set or a dict as in `dict.update(table, ...)`."""
        self.calls_out = False
        """Whether the code names anything that may be a clock, a file or a source of randomness."""
        self.may_write = False
        """Whether it reaches a thing that can change, or assigns to a name that is shared."""
        self._assigned: set[str] = set()
        self._shared: set[str] = set()
        """The attributes of what is reached, but for a message's fields."""
        self._packages = {cls.__module__.partition(".")[0] for cls in classes} - {"orientnet"}
        self._seen: dict[object, object] = {}
        self._attributes: set[str] = set()
        self._namespaces: list[tuple[str, Mapping[str, Any]]] = []
        """Modules, checks and libraries' objects: only the attributes that the code names count."""
        self._queue: deque[tuple[str, Any]] = deque()

    def places(self, roots: Iterable[tuple[str, Any]]) -> list[Place]:
        """The places under these named objects that no earlier call has given."""
        found: list[Place] = []
        self._queue += roots
        while self._queue:
            while self._queue:
                name, value = self._queue.popleft()
                if type(value) not in _ATOMS and id(value) not in self._seen:
                    self._seen[id(value)] = value
                    found += self._open(name, value)
            for name, members in self._namespaces:
                for key in sorted(self._attributes & members.keys()):
                    found += self._variable(f"{name}.{key}", members, key)
        self.calls_out |= "seed" in self._attributes  # Without an argument, it is the system's.
        self.may_write |= bool(self.caches or self._namespaces or _WRITING & self._attributes)
        self.may_write |= bool(self._assigned & self._shared)
        return found

    def mentions(self, attribute: str) -> bool:
        """Whether any of the code that has been reached names it."""
        return attribute in self._attributes

    def has(self, value: object) -> bool:
        return id(value) in self._seen

    def _open(self, name: str, value: Any) -> Iterator[Place]:
        kind = type(value)
        if issubclass(kind, _LEFT_ALONE) or is_logger(value) or kind.__module__ == "typing":
            self.calls_out |= issubclass(kind, _LEFT_ALONE) and not issubclass(kind, Enum)
            return
        if kind is FunctionType:
            yield from self._function(value)
        elif kind is CACHED:
            if not is_library(str(value.__module__)) or self._is_own(value.__module__):
                self.caches.append(Cache(name, value))
            self._queue.append((name, value.__wrapped__))
        elif kind is types.MethodDescriptorType or kind is types.WrapperDescriptorType:
            self.bypasses_tracking |= is_change(value.__objclass__.__name__, value.__name__)
        elif issubclass(kind, ModuleType):
            if self._follows(vars(value)):
                self._namespaces.append((value.__name__, vars(value)))
        elif issubclass(kind, type):
            yield from self._class(value)
        elif hasattr(kind, "_outside_the_network"):
            self._namespaces.append((name, getattr(value, "__dict__", {})))
        elif is_third_party(kind, self._packages):
            self.calls_out = self.may_write = True
            yield from self._library_object(name, value)
        else:
            for place in self._object(name, value):
                self.may_write |= kind is not types.BuiltinFunctionType
                yield place

    def _function(self, function: FunctionType) -> Iterator[Place]:
        code, scope, name = function.__code__, function.__globals__, function.__qualname__
        closure = dict(zip(code.co_freevars, function.__closure__ or (), strict=True))
        if not self._follows(scope):  # It may be a library's wrapper round the user's own.
            self._queue += [(name, vars(function).get("__wrapped__"))]
            return
        defaults = function.__defaults__ or ()
        named = zip(code.co_varnames[: code.co_argcount][::-1], defaults[::-1], strict=False)
        for key, value in (*named, *(function.__kwdefaults__ or {}).items()):
            self._queue.append((f"{key} (a default argument of {name})", value))
        self._queue += [
            (f"{key} (in the closure of {name})", closure[key])
            for key in closure
            if not _only_appends(code, key)
        ]
        for key in self._globals(code):
            yield from self._variable(key, scope, key)
        self._queue.append((name, vars(function).get("__wrapped__")))
        if function.__name__ in self._attributes or vars(function).keys() - {"handles"}:
            yield from self._fields(name, vars(function))

    def _globals(self, code: CodeType) -> Iterator[str]:
        self._attributes.update(code.co_names)
        for instruction, following in _outward(code):
            if instruction.opname.endswith("_GLOBAL"):
                self.bypasses_tracking |= is_change(instruction.argval, following.argval)
                self.calls_out |= instruction.argval in _IMPURE
                self.may_write |= instruction.opname != "LOAD_GLOBAL"
                yield instruction.argval
            elif instruction.opname == "IMPORT_NAME":
                module = imported(instruction.argval)
                self.calls_out |= module is None
                self._queue.append((instruction.argval, module))
            else:
                self._assigned.add(instruction.argval)
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                yield from self._globals(constant)
            elif isinstance(constant, str) and constant.isidentifier():
                self._attributes.add(constant)  # For `getattr`.
                if "globals" in code.co_names:
                    yield constant

    def _variable(self, name: str, members: Mapping[str, Any], key: str) -> Iterator[Place]:
        if (id(members), key) not in self._seen:
            self._seen[id(members), key] = members
            if type(members.get(key)) is _LAZY_IMPORT:
                with suppress(Exception):  # The function will meet it, if it is ever called.
                    eval(key, cast(dict[str, Any], members))  # Its first use rebinds the name.
            self._queue.append((name, members.get(key)))
            yield Place(name, lambda: (members.get(key, _UNSET),))

    def _class(self, cls: type) -> Iterator[Place]:
        module = getattr(sys.modules.get(cls.__module__), "__dict__", {"__name__": cls.__module__})
        if issubclass(cls, Enum) or not self._follows(module):
            return
        self._queue += [(base.__name__, base) for base in cls.__bases__]
        members = vars(cls)
        if hasattr(cls, "_outside_the_network"):
            self._namespaces.append((cls.__name__, members))
            return
        ours = ("__new__", *cls._fields) if issubclass(cls, Message) else ()
        for key, value in members.items():
            is_code = isinstance(value, FunctionType | staticmethod | classmethod)
            if key not in (*_NEVER_IN_A_STEP, *ours) and (is_code or not key.startswith("__")):
                self._queue.append((f"{cls.__name__}.{key}", value))
        self._shared.update(members.keys() - ours)
        yield Place(cls.__name__, lambda: tuple(members.values()), members.keys)

    def _library_object(self, name: str, value: Any) -> Iterator[Place]:
        attributes = getattr(value, "__dict__", {})
        self._queue.append((type(value).__name__, type(value)))
        # It may wrap a function of the user's, as `np.vectorize` does.
        self._queue += [(name, each) for each in attributes.values() if type(each) is FunctionType]
        if not callable(value):
            self._namespaces.append((name, attributes))
            yield Place(name, lambda: flattened(contents(value)), effort=_FLATTENING)

    def _object(self, name: str, value: Any) -> Iterator[Place]:
        kind, attributes = type(value), getattr(value, "__dict__", None)
        self._queue.append((kind.__name__, kind))
        if type(attributes) is dict:
            lazy = {
                k for c in kind.__mro__ for k, v in vars(c).items() if type(v) is cached_property
            }
            yield from self._fields(name, attributes, lazy)
        read = _reader(value, attributes)
        held = read()
        self._queue += [(name, each) for each in held if type(each) not in _ATOMS]
        if not issubclass(kind, tuple | frozenset) and (held or attributes is None or _holds(kind)):
            yield Place(name, read)

    def _fields(
        self, name: str, attributes: Mapping[str, Any], lazy: Container[str] = ()
    ) -> Iterator[Place]:
        def keys() -> list[str]:
            return [key for key in attributes if key not in lazy and key[:2] != "__"]

        self._queue += [(f"{name}.{key}", attributes[key]) for key in keys()]
        self._shared.update(keys())
        yield Place(name, lambda: tuple([attributes[key] for key in keys()]), keys)

    def _follows(self, module: Mapping[str, Any]) -> bool:
        """Whether the walk goes into a module that it has met, as it does into the user's own."""
        name = str(module.get("__name__"))
        if self._is_own(name) or not is_library(name, module.get("__file__")):
            return True
        self.calls_out |= name.partition(".")[0].lstrip("_") not in _PURE
        return False

    def _is_own(self, module: object) -> bool:
        """The package of a layer is the user's, even if it is installed."""
        return str(module).partition(".")[0] in self._packages


@lru_cache(maxsize=1024)
def _outward(code: CodeType) -> list[tuple[dis.Instruction, dis.Instruction]]:
    """The instructions that name a global or a module, or set an attribute, each with the next."""
    instructions = (each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG")
    wanted = "_GLOBAL", "IMPORT_NAME", "STORE_ATTR", "DELETE_ATTR"
    return [pair for pair in pairwise(instructions) if pair[0].opname.endswith(wanted)]


@lru_cache(maxsize=1024)
def _only_appends(code: CodeType, variable: str) -> bool:
    """Whether it is a spy, such as a test's list of calls, from which this code learns nothing."""
    uses = [
        (first.opname, second.argval)
        for first, second in pairwise(dis.get_instructions(code))
        if first.argval == variable and first.opcode in (*dis.hasfree, *dis.haslocal)
    ]
    return set(uses) == {("LOAD_DEREF", "append")}


def imported(name: str) -> ModuleType | None:
    """A module that a function imports for itself. A user's own is imported now, to be watched."""
    with suppress(Exception):  # The function will meet it, if it is ever called.
        spec = None if name in sys.modules else find_spec(name.partition(".")[0])
        if spec and spec.has_location and not is_library(name, spec.origin):
            return import_module(name)
    return sys.modules.get(name)


def _holds(kind: type) -> bool:
    return issubclass(kind, dict | list | set | deque)


def _reader(value: Any, attributes: Any) -> Callable[[], tuple[Any, ...]]:
    """How to see what an object holds besides its attributes, whatever its type."""
    if isinstance(value, dict):
        return lambda: (*dict.keys(value), *dict.values(value))
    if type(value) in (list, set, deque, tuple, frozenset):
        return partial(tuple, value)
    if type(value) is not CellType:
        try:
            memoryview(value).release()
        except (TypeError, ValueError):
            if type(value).__module__ == "itertools":  # `count` shows its state in no other way.
                return lambda: (repr(value), *gc.get_referents(value))
        else:
            return lambda: (memoryview(value).tobytes(),)

    def read() -> tuple[Any, ...]:  # From Python 3.13, attributes are among the referents.
        named = {id(attributes), *map(id, attributes.values() if attributes else ())}
        return tuple([each for each in gc.get_referents(value) if id(each) not in named])

    return read


def reach_of(layers: Sequence[type]) -> Reach:
    """With all that these classes reach already walked."""
    reach = Reach(layers)
    reach.places((cls.__name__, cls) for cls in layers)
    return reach


def mentions(layers: Sequence[type], code: Iterable[object], word: str) -> bool:
    """Whether these functions, or any of the user's that they reach, have this name or text."""
    reach = Reach(layers)
    reach.places(("", each) for each in code)
    return reach.mentions(word)
