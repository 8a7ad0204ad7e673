"""What a vertex sends: the rules of the links, and each message's way into the mail."""

from collections.abc import Sequence
from functools import partial
from operator import itemgetter
from typing import Any

from orientnet.nodes.core.message import Message, VertexId
from orientnet.nodes.core.node import Model, Tolerates
from orientnet.transport.host.state import Mail, NetworkState
from orientnet.transport.host.vertex import Vertex
from orientnet.transport.host.wire import Wire, size
from orientnet.transport.layout.blueprint import Blueprint
from orientnet.transport.records import Breach, Send, Setup, Totals

LINK_WORDS = 16
"""What a CONGEST link carries in one direction in one round."""

# LOCAL has no bound in the model. These stop a protocol that doubles what it sends, before it
# fills the memory.
LOCAL_LINK_WORDS = 1 << 22
LOCAL_LINK_MESSAGES = 1 << 16
LOCAL_ROUND_WORDS = 1 << 22
"""What the vertices of one host may send in a round, besides `LOCAL_WORDS_A_LINK`."""
LOCAL_WORDS_A_LINK = 1 << 10

Outbox = list[tuple[int, tuple[VertexId, ...], Message]]

Heard = dict[tuple[int, int], int]
"""For a layer and the other end of a cut link, how long the outbox was when the layer heard."""

_receiver = itemgetter(0)


class Mailroom:
    def __init__(self, setup: Setup, blueprint: Blueprint, totals: Totals) -> None:
        self.wire = Wire(blueprint.routes, setup.params.rules)
        self._totals, self._traced = totals, setup.trace
        self._overlaps = not blueprint.intolerant(Tolerates.OVERLAP)
        """If not, a link that is cut and made anew in one step carries all, as old logs have it."""
        self._congest = blueprint.model is not Model.LOCAL
        self._limited = not self._congest and setup.params.rules.limits_local
        self._ample = 0 if self._limited else LINK_WORDS
        """A lone message of so many words breaks no limit."""
        self._counted: Mail | None = None
        self._volume, self._allowance = 0, LOCAL_ROUND_WORDS

    def post(self, state: NetworkState, vertex: Vertex, outbox: Outbox) -> Sequence[Send]:
        """Encode an outbox and send it on its way. If sends are traced, describe them."""
        src, links, totals = vertex.id, vertex.links, self._totals
        is_prompt = state.schedule.is_prompt
        mail = state.next if is_prompt else {}
        count = 0
        for layer, receivers, message in outbox:
            data, words = self.wire.encode(layer, message)
            letter = src, data
            for dst in receivers:
                if type(dst) is not VertexId or dst not in links:
                    raise _bad_address(dst)
                if dst in mail:
                    mail[dst].append(letter)
                else:
                    mail[dst] = [letter]
            count += len(receivers)
        # Mostly it is one message, which no link carries twice.
        if words > self._ample or (count > 1 and (len(outbox) > 1 or len(set(receivers)) < count)):
            words = self._weigh(state, outbox, count)
        if words > totals.peak_link_words:
            totals.peak_link_words = words
        totals.messages += count
        arrivals = None if is_prompt else self._schedule(state, vertex, mail)
        if not self._traced:
            return ()
        sends, round = [], state.round
        for layer, receivers, message in outbox:
            kind, args = self.wire.describe(layer, message)
            for dst in receivers:
                sends.append(Send(dst, kind, args, arrivals[dst].pop() if arrivals else round + 1))
        sends.sort(key=_receiver)  # The order in which a set was walked must not show in the log.
        return sends

    def post_amid_cuts(
        self, state: NetworkState, vertex: Vertex, outbox: Outbox, heard: Heard
    ) -> Sequence[Send]:
        """As `post`, but what a layer sent on a link before it heard of the link's cut is lost."""
        kept: Outbox = []
        lost: Outbox = []
        for place, (layer, receivers, message) in enumerate(outbox):
            parts: tuple[list[VertexId], list[VertexId]] = [], []
            for dst in receivers:
                is_lost = (
                    type(dst) is VertexId
                    and place < heard.get((layer, dst), 0)
                    and (self._overlaps or dst not in vertex.links)
                )
                parts[is_lost].append(dst)
            for box, part in zip((kept, lost), parts, strict=True):
                if part:
                    box.append((layer, tuple(part), message))
        sends = list(self.post(state, vertex, kept)) if kept else []
        for layer, receivers, message in lost:
            self.wire.encode(layer, message)
            self._totals.messages += len(receivers)
            self._totals.lost += len(receivers)
            if self._traced:
                sends += [Send(dst, *self.wire.describe(layer, message), None) for dst in receivers]
        if lost:
            self._weigh(state, lost, sum(len(receivers) for _, receivers, _ in lost))
        return sorted(sends, key=_receiver)

    def _weigh(self, state: NetworkState, outbox: Outbox, count: int) -> int:
        """Hold each link to its limit, and return the most words that one carries."""
        load: dict[int, int] = {}
        for _, receivers, message in outbox:
            words = size(message)
            for dst in receivers:
                load[dst] = load[dst] + words if dst in load else words
        heaviest = max(load.values())
        self._totals.peak_link_words = max(self._totals.peak_link_words, heaviest)
        if heaviest > LINK_WORDS and self._congest:
            raise Breach(
                "congest",
                f"sent {heaviest} words to {{other}}; CONGEST allows {LINK_WORDS}. "
                "Spread them over rounds, or declare LOCAL.",
                min(dst for dst in load if load[dst] == heaviest),
            )
        if self._limited:
            self._limit(state, count, load, heaviest)
        return heaviest

    def _schedule(
        self, state: NetworkState, vertex: Vertex, sent: Mail
    ) -> dict[int, list[int | None]]:
        """Put each message in the mail of its round. It returns those rounds, the last first."""
        arrivals: dict[int, list[int | None]] = {}
        for dst, letters in sent.items():
            drawn: list[int | None] = []
            for letter in letters:
                describe = partial(self._describe, letter[1])
                arrives = state.schedule.arrival(vertex, dst, state.round, len(drawn), describe)
                drawn.append(arrives)
                if arrives is None:
                    self._totals.lost += 1
                else:
                    state.mail_of(arrives).setdefault(dst, []).append(letter)
            if self._traced:
                arrivals[dst] = drawn[::-1]
        return arrivals

    def _describe(self, data: bytes) -> tuple[str, list[Any]]:
        layer, _, message = self.wire.decode(data)
        return self.wire.describe(layer, message)

    def _limit(self, state: NetworkState, count: int, load: dict[int, int], heaviest: int) -> None:
        if heaviest > LOCAL_LINK_WORDS or count > LOCAL_LINK_MESSAGES * len(load):
            raise _runaway(
                f"sent {count:,} messages at once, with {heaviest:,} words to {{other}}; a "
                f"link takes {LOCAL_LINK_MESSAGES:,} messages and {LOCAL_LINK_WORDS:,} words",
                min(dst for dst in load if load[dst] == heaviest),
            )
        if self._counted is not state.next:  # Each round has a mail of its own.
            self._counted, self._volume = state.next, 0
        self._volume += sum(load.values())
        if self._volume > self._allowance:
            links = sum(len(vertex.links) for vertex in state.vertices.values())
            self._allowance = LOCAL_ROUND_WORDS + LOCAL_WORDS_A_LINK * links
            if self._volume > self._allowance:
                raise _runaway(f"took this round past the {self._allowance:,} words that it takes")


def _runaway(text: str, other: int | None = None) -> Breach:
    return Breach("limit", f"{text}, even under LOCAL. Look for messages that multiply.", other)


def _bad_address(dst: object) -> Breach:
    if type(dst) is VertexId:
        return Breach("links", "sent to {other}, but no edge joins them.", dst)
    return Breach(
        "links",
        f"sent to {dst!r:.40}, which is no id that it was given. A vertex can address only the ids "
        "that it learned from updates and messages.",
    )
