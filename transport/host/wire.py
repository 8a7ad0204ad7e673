"""The wire format: a message is the msgpack array `[kind, ids, fields]`.

`kind` indexes the protocol's routes. Bit i of `ids` says that field i is a vertex id, or a tuple
of them, so that an address is still an address when it arrives.
"""

from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from functools import lru_cache
from operator import is_
from typing import Any, cast, get_args, get_type_hints

from msgpack import Packer, unpackb

from orientnet.nodes.core.annotations import own_annotations
from orientnet.nodes.core.log_versions import LogRules
from orientnet.nodes.core.message import Message, VertexId, mint_id
from orientnet.transport.host.outputs import unwrapped
from orientnet.transport.layout.classes import Route
from orientnet.transport.records import Breach

_FIRST_WORDS = frozenset({int, bool, type(None), VertexId})
_new_tuple = tuple.__new__
_WHAT_A_WORD_IS = "a word is a 64-bit integer, a float, a vertex id, a flag or None."
_SHORT, _REMEMBERED = 160, 64

Decoded = tuple[int, Callable[..., None], Message]
"""The layer that a message is for, its handler, and the message."""


class Wire:
    def __init__(self, routes: list[Route], rules: LogRules) -> None:
        self.routes = routes
        self._kinds = {(route.layer, route.message): kind for kind, route in enumerate(routes)}
        self._words = _FIRST_WORDS | {float} if rules.floats_and_arrays else _FIRST_WORDS
        self._unwraps = rules.floats_and_arrays
        self._readers = [
            (r.layer, r.handler, r.message, _enums(cast(Any, r.message))) for r in routes
        ]
        self.decoded: dict[bytes, Decoded] = {}
        """Recent messages by their bytes. They are frozen, so equal ones are decoded once."""
        self._latest: object = None
        """The message that was encoded last, as one is often sent to many in turn."""
        self._latest_layer, self._encoded = -1, (b"", 0)
        self._pack = Packer().pack
        # Messages whose fields have the same types share a header, so each is validated once.
        self._headers: dict[tuple[Any, ...], tuple[int, int, int]] = {}

    def encode(self, layer: int, message: Message) -> tuple[bytes, int]:
        """The bytes of a message, and its size in words."""
        if message is self._latest and layer == self._latest_layer:
            return self._encoded
        try:
            shape = (layer, type(message), *map(type, message))
            kind, ids, words = self._headers[shape]
        except (KeyError, TypeError):
            given, message = message, self._plain(message)
            kind, ids, words = self._header(layer, message)
            if message is given and not message._has_tail:
                self._headers[shape] = kind, ids, words
        try:
            encoded = self._pack((kind, ids, message)), words
        except OverflowError:
            raise Breach(
                "congest",
                f"sent a {type(message).__name__} with over 64 bits in one field; "
                + _WHAT_A_WORD_IS,
            ) from None
        self._latest, self._latest_layer, self._encoded = message, layer, encoded
        return encoded

    def decode(self, data: bytes) -> Decoded:
        kind, ids, fields = unpackb(data, use_list=False)
        layer, handler, cls, enums = self._readers[kind]
        if ids:
            fields = list(fields)
            for at in range(ids.bit_length()):
                if ids >> at & 1:
                    field = fields[at]
                    fields[at] = mint_id(field) if type(field) is int else _minted(field)
        if enums:
            fields = _with_members(fields, enums)
        decoded = layer, handler, _new_tuple(cls, fields)
        if len(data) <= _SHORT:
            if len(self.decoded) >= _REMEMBERED:
                self.decoded.clear()
            self.decoded[data] = decoded
        return decoded

    def describe(self, layer: int, message: Message) -> tuple[str, list[Any]]:
        """The name of a message's kind, and its words."""
        words = list(message)
        if message._has_tail:
            words += words.pop()
        if not self._words.issuperset(map(type, words)):
            words = list(map(unwrapped, words))
        return self.routes[self._kinds[layer, type(message)]].name, words

    def _plain(self, message: Message) -> Message:
        """The message with Python's own numbers in place of numpy's and of `IntEnum` members."""
        if not (self._unwraps and isinstance(message, Message)):
            return message
        fields = [self._plain_field(each) for each in message]
        if all(map(is_, fields, message)):
            return message
        return type(message)(*fields)

    def _plain_field(self, field: Any) -> Any:
        if type(field) is not tuple:
            return field if type(field) in self._words else unwrapped(field)
        return field if self._words.issuperset(map(type, field)) else tuple(map(unwrapped, field))

    def _header(self, layer: int, message: Message) -> tuple[int, int, int]:
        name = type(message).__name__
        if not isinstance(message, Message):
            raise Breach("rounds", f"sent a {name}; only an instance of a Message class travels.")
        if (layer, type(message)) not in self._kinds:
            raise Breach(
                "rounds", f"sent a {name}, which its layer has no @on({name}) handler for."
            )
        ids = 0
        for index, (field, value) in enumerate(zip(message._fields, message, strict=True)):
            is_tail = message._has_tail and field == message._fields[-1]
            if is_tail and type(value) is not tuple:
                raise Breach("congest", f"sent {name}.{field}, which must be a tuple of words.")
            types = set(map(type, value)) if is_tail else {type(value)}
            if not types <= self._words:
                found = min(each.__name__ for each in types - self._words)
                raise Breach("congest", f"sent a {found} in {name}.{field}; {_WHAT_A_WORD_IS}")
            if types - {type(None)} == {VertexId}:
                ids |= 1 << index
        return self._kinds[layer, type(message)], ids, size(message)


def size(message: Message) -> int:
    """Its words, with one for its kind."""
    fields = tuple(message)
    return len(fields) + (len(fields[-1]) if message._has_tail else 1)


def _minted(tail: tuple[int | None, ...]) -> tuple[VertexId | None, ...]:
    return tuple([None if each is None else mint_id(each) for each in tail])


@lru_cache(maxsize=256)
def _enums(message: type[Message]) -> dict[int, type[Enum]]:
    """The fields that are declared to hold members of an `IntEnum`, which travel as numbers."""
    hints: dict[str, Any] = {}
    for base in reversed(message.__mro__):
        inner = {name: each for name, each in vars(base).items() if isinstance(each, type)}
        for field, hint in own_annotations(base).items():
            alone = type("", (), {"__module__": base.__module__, "__annotations__": {field: hint}})
            with suppress(NameError, TypeError, AttributeError):  # It names what is out of scope.
                hints |= get_type_hints(alone, localns=inner)
    return {
        index: option
        for index, field in enumerate(message._fields)
        for option in (hints.get(field), *get_args(hints.get(field)))
        if isinstance(option, type) and issubclass(option, Enum) and issubclass(option, int)
    }


def _with_members(words: Any, enums: dict[int, type[Enum]]) -> list[Any]:
    fields = list(words)
    for index, enum in enums.items():
        with suppress(ValueError):  # Such as None, in a field that may hold it.
            value = fields[index]
            fields[index] = tuple(map(enum, value)) if type(value) is tuple else enum(value)
    return fields
