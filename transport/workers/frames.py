"""What travels between processes: orders, reports and mail, all as msgpack.

Decoding builds plain data and vertex ids, and nothing else.
"""

import threading
from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from functools import partial
from itertools import chain, islice, repeat
from operator import itemgetter
from typing import Any, NamedTuple, Protocol

import msgpack

from orientnet.nodes.core.guarantees import OUTPUT_KEYS
from orientnet.nodes.core.message import VertexId, mint_id
from orientnet.transport.host.state import Mail
from orientnet.transport.records import NO_CHOICES, Choices, Event, Fault, Injection, Send, Step

COORDINATOR = -1
"""Its number as the sender or receiver of a frame."""

_VERTEX_ID = 0
"""Its code among msgpack's extension types."""
_ID_LISTS = [key for key, row in OUTPUT_KEYS.items() if row.is_collection and len(row.types) == 1]
"""The keys of an output that hold only ids, which need no mark as such."""
_BLANK = Step(0)
_new_tuple = tuple.__new__
_event = partial(tuple.__new__, Event)


class Kind(IntEnum):
    READY, ORDER, PARCEL, REPORT, ROLL_CALL, PRESENT, FAILURE, SETUP = range(8)
    CLOSED = 8
    """The end of a connection, or of a run."""
    HANDBACK = 9
    """A worker gives the lead back to the coordinator."""


Frame = tuple[int, int, bytes]
"""Its kind, its sender and its payload."""

Plain = tuple[Any, ...]
"""An `RoundPlan`, as it travels."""


class Board(Protocol):
    """How one process reaches the others. Workers are numbered from 0."""

    def send(self, peer: int, kind: Kind, payload: bytes = b"") -> None:
        """Send without waiting."""

    def send_jittered(self, peer: int, kind: Kind, payload: bytes) -> None:
        """Send a frame that `--jitter` may hold back."""

    def receive(self, seconds: float = ...) -> Frame | None:
        """The next whole frame from anyone, or None if none comes in time."""


class Duty(IntEnum):
    STEP = 0
    NAME_AWAKE = 1
    """The update has run out of rounds: say who would wake, and step nobody."""
    AUDIT = 2
    RETIRE = 3
    """Take down what the order says is retired, and step nobody."""
    CUT = 4
    """Wait for all the mail that is on its way, cut what the order says, and step nobody."""


class Order(NamedTuple):
    """The leader's word to one worker that a round has begun."""

    update: int
    round: int
    duty: int
    parcels: int = 0
    """How many parcels of mail arrive for it in this round; for a cut, in all later rounds."""
    choices: Choices = NO_CHOICES
    leader: int = COORDINATOR
    """Whom to report to."""
    plan: Plain | None = None
    """Set if that is the worker itself."""
    injection: Injection | None = None
    """Its own share of the update."""
    retired: Sequence[tuple[Sequence[tuple[int, int]], Sequence[int]]] = ()
    """For each deletion that has settled since its last round, its links and vertices that went."""
    cut: tuple[Sequence[tuple[int, int]], Sequence[int]] | None = None
    """The links and the crashed vertices, for `Duty.CUT`."""

    def encode(self) -> bytes:
        return _pack(self)

    @classmethod
    def decode(cls, data: bytes) -> "Order":
        order = cls._make(_unpack(data))
        if order.injection is None:
            return order
        injection = Injection._make(order.injection)
        told: dict[int, Any] = injection.events
        for vertex, events in told.items():
            told[vertex] = [each if type(each) is int else _event(each) for each in events]
        return order._replace(injection=injection)


class Report(NamedTuple):
    """A worker's word that it has finished a round."""

    steps: Sequence[Step]
    least_awake: int
    mailed: Sequence[Sequence[int]]
    """The receiver of each parcel that it sent, and the round in which that arrives."""
    next_round: int | None
    """The next round in which it has work of its own making."""
    messages: int
    lost: int
    crossed: int
    """Of this round's messages. The other measurements are since the run began."""
    peak_link_words: int
    peak_state_words: int
    state_bound: int | None

    def encode(self) -> bytes:
        if not self.steps:
            return _pack(self)
        # Without strict types an id would be packed as the integer that it also is.
        return pack_with_ids([_columns(self.steps), *self[1:]])

    @classmethod
    def decode(cls, data: bytes) -> "Report":
        columns, *rest = unpack_with_ids(data)
        return cls(columns and _steps(columns), *rest)


def encode_handback(plan: Plain, reports: dict[int, bytes]) -> bytes:
    """With the reports of the plan's round, unless it has taken them in."""
    return _pack((plan, reports))


def decode_handback(data: bytes) -> tuple[Plain, dict[int, bytes]]:
    plan, reports = _unpack(data)
    return plan, reports


def encode_parcel(arrives: int, sent: int, mail: Mail) -> bytes:
    """All that one worker sent another in one round, and that arrives in the same round."""
    words = list(chain.from_iterable(chain.from_iterable(mail.values())))
    return _pack((arrives, sent, list(mail), list(map(len, mail.values())), words))


def decode_parcel(data: bytes) -> tuple[int, int, Mail]:
    arrives, sent, receivers, counts, words = msgpack.unpackb(data)
    letters = zip(map(mint_id, words[::2]), words[1::2], strict=True)
    inboxes = map(list, map(islice, repeat(letters), counts))
    return arrives, sent, dict(zip(receivers, inboxes, strict=True))


def _columns(steps: Sequence[Step]) -> list[Any]:
    """The vertices, their outputs, and by its place the rest of each step that has any.

    Most have none, and each id and each tuple costs the packer a call.
    """
    vertices = list(map(int, map(itemgetter(0), steps)))
    outputs = list(map(itemgetter(2), steps))
    if any(key in output for key in _ID_LISTS for output in outputs if output):
        outputs = [output and without_marks(output) for output in outputs]
    rests = {
        at: [sends, witness, notes, answers, fault, patch, met]
        for at, (_, sends, _, witness, notes, answers, fault, patch, met) in enumerate(steps)
        if sends or notes or answers or met or fault or patch or witness is not None
    }
    return [vertices, outputs, rests]


def _steps(columns: list[Any]) -> list[Step]:
    vertices, outputs, rests = columns
    outputs = [output and with_marks(output) for output in outputs]
    fields = zip(map(mint_id, vertices), repeat(()), outputs, *map(repeat, _BLANK[3:]))
    steps = list(map(_new_tuple, repeat(Step), fields))
    for at, (sends, witness, notes, answers, fault, *rest) in rests.items():
        sends, notes = [Send(*each) for each in sends], list(map(tuple, notes))
        vertex, fault = steps[at].vertex, fault and Fault(*fault)
        steps[at] = Step(vertex, sends, outputs[at], witness, notes, answers, fault, *rest)
    return steps


def without_marks(output: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with plain integers where only ids can stand. `with_marks` undoes it, in place."""
    plain = {**output}
    for key in _ID_LISTS:
        if key in plain:
            plain[key] = list(map(int, plain[key]))
    return plain


def with_marks(output: dict[str, Any]) -> dict[str, Any]:
    for key in _ID_LISTS:
        if key in output:
            output[key] = list(map(mint_id, output[key]))
    return output


def _pack_other(value: Any) -> object:
    if type(value) is VertexId:
        return msgpack.ExtType(_VERTEX_ID, value.to_bytes((value.bit_length() + 7) // 8))
    return "".join(value) if isinstance(value, str) else list(value)


def unpack_with_ids(data: bytes) -> Any:
    return msgpack.unpackb(
        data, ext_hook=_unpack_id, strict_map_key=False, unicode_errors="surrogatepass"
    )


def _unpack(data: bytes) -> Any:
    return msgpack.unpackb(
        data, use_list=False, strict_map_key=False, unicode_errors="surrogatepass"
    )


def _unpack_id(_code: int, data: bytes) -> VertexId:
    return mint_id(int.from_bytes(data))


def _packer(**options: Any) -> Callable[[Any], bytes]:
    """Making a packer costs more than packing a small frame, so each thread keeps its own."""
    own = threading.local()

    def pack(value: Any) -> bytes:
        try:
            packer = own.packer
        except AttributeError:
            packer = own.packer = msgpack.Packer(unicode_errors="surrogatepass", **options)
        data: bytes = packer.pack(value)
        return data

    return pack


_pack = _packer()
pack_with_ids = _packer(strict_types=True, default=_pack_other)
