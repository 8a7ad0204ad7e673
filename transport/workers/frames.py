"""What travels between processes: orders, reports and mail, all as msgpack.

Decoding builds plain data and vertex ids, and nothing else.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import msgpack

from orientnet.nodes.core.message import VertexId, mint_id
from orientnet.transport.host.host import Inbox
from orientnet.transport.ops import Op
from orientnet.transport.records import Fault, Injection, Send, Step

Mail = dict[int, Inbox]
"""Messages by the vertex that they are for."""

_VERTEX_ID = 0
"""Its code among msgpack's extension types."""


class Order(NamedTuple):
    """The coordinator's word to one worker that a round has begun."""

    update: int
    round: int
    overdue: bool
    """The update has run out of rounds: say who would wake, and step nobody."""
    parcels: int
    """How many other workers sent it mail for this round."""
    injection: Injection | None
    retired: Sequence[Injection]
    """The deletions that have settled since its last round, and that concern its vertices."""

    def encode(self) -> bytes:
        return msgpack.packb(self)

    @classmethod
    def decode(cls, data: bytes) -> "Order":
        update, round, overdue, parcels, injection, retired = msgpack.unpackb(data, use_list=False)
        injection = injection and _injection(*injection)
        retired = retired and [_injection(*each) for each in retired]
        return cls(update, round, overdue, parcels, injection, retired)


class Report(NamedTuple):
    """A worker's word that it has finished a round."""

    steps: Sequence[Step]
    least_awake: int
    mailed: Sequence[int]
    """The workers that it sent mail to."""
    next_round: int | None
    """The next round in which it has work of its own making."""
    messages: int
    """Those sent in this round. The other measurements are since the run began."""
    peak_link_words: int
    peak_state_words: int
    state_bound: int | None

    def encode(self) -> bytes:
        # Without strict types an id would be packed as the integer that it also is.
        return msgpack.packb(
            list(self), strict_types=True, default=_pack_other, unicode_errors="surrogatepass"
        )

    @classmethod
    def decode(cls, data: bytes) -> "Report":
        steps, *rest = msgpack.unpackb(
            data, ext_hook=_unpack_id, strict_map_key=False, unicode_errors="surrogatepass"
        )
        return cls(steps and [_step(*each) for each in steps], *rest)


def encode_parcel(round: int, mail: Mail) -> bytes:
    """All that one worker has for another, to be delivered in this round."""
    return msgpack.packb((round, mail))


def decode_parcel(data: bytes) -> tuple[int, Mail]:
    round, mail = msgpack.unpackb(data, strict_map_key=False)
    return round, {
        mint_id(dst): [(mint_id(src), message) for src, message in inbox]
        for dst, inbox in mail.items()
    }


def _injection(number: int, op: str, *rest: Any) -> Injection:
    return Injection(number, Op(op), *rest)


def _step(
    vertex: int, sends: Any, output: Any, witness: Any, notes: Any, answers: Any, fault: Any
) -> Step:
    sends = [Send(*each) for each in sends]
    notes = [tuple(each) for each in notes]
    return Step(vertex, sends, output, witness, notes, answers, fault and Fault(*fault))


def _pack_other(value: Any) -> object:
    if type(value) is VertexId:
        return msgpack.ExtType(_VERTEX_ID, value.to_bytes(8))
    return "".join(value) if isinstance(value, str) else list(value)


def _unpack_id(_code: int, data: bytes) -> VertexId:
    return mint_id(int.from_bytes(data))
