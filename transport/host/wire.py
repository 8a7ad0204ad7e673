"""The wire format: a message is the msgpack array `[kind, ids, fields]`.

`kind` indexes the protocol's routes. Bit i of `ids` says that field i is a vertex id, or a tuple
of them, so that an address is still an address when it arrives.
"""

from typing import Any

from msgpack import Packer, unpackb

from orientnet.nodes.core.message import Message, VertexId, mint_id
from orientnet.transport.host.blueprint import Route
from orientnet.transport.records import Breach

_WORDS = frozenset({int, bool, type(None), VertexId})
_new_tuple = tuple.__new__
_WHAT_A_WORD_IS = "a word is a 64-bit integer, a vertex id, a flag or None."


class Wire:
    def __init__(self, routes: list[Route]) -> None:
        self.routes = routes
        self._kinds = {(route.layer, route.message): kind for kind, route in enumerate(routes)}
        self._pack = Packer().pack
        # Messages whose fields have the same types share a header, so each is vetted once.
        self._headers: dict[tuple[Any, ...], tuple[int, int, int]] = {}

    def encode(self, layer: int, message: Message) -> tuple[bytes, int]:
        """The bytes of a message, and its size in words."""
        try:
            shape = (layer, type(message), *map(type, message))
            kind, ids, words = self._headers[shape]
        except (KeyError, TypeError):
            kind, ids, words = self._header(layer, message)
            if not message._has_tail:
                self._headers[shape] = kind, ids, words
        try:
            return self._pack((kind, ids, message)), words
        except OverflowError:
            raise Breach(
                "congest",
                f"sent a {type(message).__name__} with over 64 bits in one field; "
                + _WHAT_A_WORD_IS,
            ) from None

    def decode(self, data: bytes) -> tuple[Route, Message]:
        kind, ids, fields = unpackb(data, use_list=False)
        route = self.routes[kind]
        if ids:
            fields = [_mint(f) if ids >> i & 1 else f for i, f in enumerate(fields)]
        return route, _new_tuple(route.message, fields)

    def describe(self, layer: int, message: Message) -> tuple[str, list[Any]]:
        """The name of a message's kind, and its words."""
        words = list(message)
        if message._has_tail:
            words += words.pop()
        return self.routes[self._kinds[layer, type(message)]].name, words

    def _header(self, layer: int, message: Message) -> tuple[int, int, int]:
        name = type(message).__name__
        if not isinstance(message, Message):
            raise Breach("rounds", f"sent a {name}; only an instance of a Message class travels.")
        if (layer, type(message)) not in self._kinds:
            raise Breach(
                "rounds", f"sent a {name}, which its layer has no @on({name}) handler for."
            )
        ids, words = 0, 1
        for index, (field, value) in enumerate(zip(message._fields, message, strict=True)):
            is_tail = message._has_tail and field == message._fields[-1]
            if is_tail and type(value) is not tuple:
                raise Breach("congest", f"sent {name}.{field}, which must be a tuple of words.")
            types = set(map(type, value)) if is_tail else {type(value)}
            if not types <= _WORDS:
                found = min(each.__name__ for each in types - _WORDS)
                raise Breach("congest", f"sent a {found} in {name}.{field}; {_WHAT_A_WORD_IS}")
            if types - {type(None)} == {VertexId}:
                ids |= 1 << index
            words += len(value) if is_tail else 1
        return self._kinds[layer, type(message)], ids, words


def _mint(field: Any) -> Any:
    if type(field) is int:
        return mint_id(field)
    return tuple([None if each is None else mint_id(each) for each in field])
