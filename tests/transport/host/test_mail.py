"""The rules of the links at their exact limits, and the round in which each message arrives."""

import pytest

from orientnet import Message, Model, Node, on
from orientnet.coordinator.config.settings import Settings
from orientnet.nodes.core.message import mint_id
from orientnet.transport.host import mail
from orientnet.transport.host.schedule import Schedule
from orientnet.transport.host.state import NetworkState, merged
from orientnet.transport.host.vertex import Link, Vertex
from orientnet.transport.layout.blueprint import Blueprint
from orientnet.transport.records import Breach, Send, Totals

A, B, C, D = map(mint_id, range(4))


class Words(Message):
    values: tuple[int, ...]


def sized(words):
    return Words((0,) * (words - 1))


class Hears(Node):
    @on(Words)
    def hear(self, src, message):
        pass


class Office:
    """A mailroom for two layers, where A has links to B and C."""

    def __init__(self, model=Model.CONGEST, trace=False, **options):
        layers = type(
            "Two", (Hears,), {"model": model, "__init__": lambda s: s.use(Hears) and None}
        )
        setup = Settings(layers, **options).setup(trace)
        self.vertex, self.totals = Vertex(A, "a"), Totals()
        self.vertex.links = {B: Link("b", 1), C: Link("c", 1)}
        self.room = mail.Mailroom(setup, Blueprint(setup), self.totals)
        self.state = NetworkState(Schedule(setup), {A: self.vertex})

    def post(self, *sends, round=1):
        outbox = [(0, to if type(to) is tuple else (to,), message) for to, message in sends]
        self.state.round = round
        return self.room.post(self.state, self.vertex, outbox)

    def refusal(self, *sends):
        with pytest.raises(Breach) as caught:
            self.post(*sends)
        return caught.value.fault[:3]

    def deliver(self, round):
        self.state.round, mail, self.state.next = round, self.state.next, {}
        return self.state.with_delayed(mail)

    def delivered(self, round):
        """The first word of each message, by receiver."""
        decode, inboxes = self.room.wire.decode, self.deliver(round).items()
        return {dst: [decode(data)[2].values[0] for _, data in inbox] for dst, inbox in inboxes}


def test_messages_arrive_in_order_and_are_traced_by_receiver():
    office, one, two = Office(trace=True), Words((1,)), Words((2,))
    office.state.round = 4
    sends = office.room.post(
        office.state, office.vertex, [(1, (C,), two), (0, (C, B), two), (0, (C,), one)]
    )
    assert sends == [
        Send(B, "words.0", [2], 5),
        Send(C, "words.1", [2], 5),
        Send(C, "words.0", [2], 5),
        Send(C, "words.0", [1], 5),
    ]
    arrived = [(src, office.room.wire.decode(data)[0]) for src, data in office.state.next[C]]
    assert arrived == [(A, 1), (A, 0), (A, 0)]
    assert office.delivered(5) == {B: [2], C: [2, 2, 1]}
    assert office.delivered(6) == {}


def test_the_totals_count_messages_and_the_heaviest_link():
    office = Office()
    assert office.post((B, sized(1))) == ()
    assert office.totals.peak_link_words == 1
    office.post((B, sized(7)), (C, sized(2)), (B, sized(9)), (C, sized(3)))
    office.post((B, sized(2)))
    assert (office.totals.messages, office.totals.peak_link_words) == (6, 16)


def test_congest_blames_the_heaviest_link():
    assert Office().refusal((B, sized(16)), (C, sized(8)), (C, sized(9))) == (
        "congest",
        "sent 17 words to {other}; CONGEST allows 16. Spread them over rounds, or declare LOCAL.",
        C,
    )


def test_two_messages_that_each_fit_may_not_fit_together():
    assert Office().refusal((B, sized(8)), (B, sized(9)))[0] == "congest"


def test_one_message_to_many_counts_on_each_link_as_often_as_it_goes_there():
    office = Office()
    office.post(((B, C), sized(9)))
    assert (office.totals.messages, office.totals.peak_link_words) == (2, 9)
    assert office.refusal(((B, B), sized(9)))[0] == "congest"
    assert office.totals.peak_link_words == 18
    assert office.refusal((B, sized(17)))[0] == "congest"
    assert office.totals.peak_link_words == 18


def test_an_address_is_the_id_of_a_neighbour():
    assert Office().refusal((D, sized(1))) == (
        "links",
        "sent to {other}, but no edge joins them.",
        D,
    )
    assert Office().refusal((int(B), sized(1))) == (
        "links",
        "sent to 1, which is no id that it was given. A vertex can address only the ids that it "
        "learned from updates and messages.",
        None,
    )


def test_none_is_no_message():
    assert Office().refusal((B, None))[0] == "rounds"


@pytest.fixture
def small_limits(monkeypatch):
    limits = {"LINK_WORDS": 20, "LINK_MESSAGES": 3, "ROUND_WORDS": 30, "WORDS_A_LINK": 5}
    for name, limit in limits.items():
        monkeypatch.setattr(mail, f"LOCAL_{name}", limit)


ADVICE = ", even under LOCAL. Look for messages that multiply."


def test_a_local_link_has_limits(small_limits):
    Office(Model.LOCAL).post((B, sized(20)))
    Office(Model.LOCAL).post(*[(B, sized(1)), (C, sized(1))] * 3)
    Office(Model.LOCAL, log_version=1).post((B, sized(99)))
    Office().post(*[(B, sized(1))] * 4)
    assert Office(Model.LOCAL).refusal((B, sized(1)), (C, sized(21))) == (
        "limit",
        "sent 2 messages at once, with 21 words to {other}; a link takes 3 messages and 20 words"
        + ADVICE,
        C,
    )
    assert Office(Model.LOCAL).refusal(*[(B, sized(1))] * 4)[0] == "limit"


def test_a_local_round_has_a_limit_that_grows_with_the_links(small_limits):
    office = Office(Model.LOCAL)
    for round in (1, 2):
        office.post((B, sized(20)))
        office.post((B, sized(15)), (C, sized(5)))
        assert office.refusal((B, sized(1))) == (
            "limit",
            "took this round past the 40 words that it takes" + ADVICE,
            None,
        )
        office.deliver(round + 1)
    del office.vertex.links[C]  # The links are counted again only when the limit is passed.
    office.post((B, sized(20)))
    office.post((B, sized(20)))


@pytest.mark.parametrize("shuffle", [None, 1])
def test_on_an_unkind_network_each_message_meets_its_own_fate(shuffle):
    office, twin = (Office(trace=True, delay=4, loss=0.2, shuffle=shuffle) for _ in range(2))
    due, lost = {}, 0
    for round in range(1, 60):
        expected = due.pop(round, {})
        assert office.delivered(round) == expected
        if round % 10 < 4 and round < 50:
            sends = [(dst, Words((10 * round + k,))) for dst in (B, C) for k in range(3)]
            fates = [
                twin.state.schedule.arrival(twin.vertex, dst, round, k, None)
                for dst in (B, C)
                for k in range(3)
            ]
            assert [send.arrives for send in office.post(*sends, round=round)] == fates
            for (dst, message), arrives in zip(sends, fates, strict=True):
                if arrives is not None:
                    due.setdefault(arrives, {}).setdefault(dst, []).append(message.values[0])
            lost += fates.count(None)
        assert office.state.next_round() == min(due, default=None)
    assert office.totals.lost == lost > 1 and not due


def test_merged_mail_keeps_the_order_of_sending():
    assert merged({}, {A: [1]}) == {A: [1]}
    assert merged({A: [1], B: [2]}, {B: [3], C: [4]}) == {A: [1], B: [2, 3], C: [4]}


def test_a_large_message_is_weighed_though_a_small_one_follows_it():
    assert Office().refusal((B, sized(17)), (C, sized(1)))[0] == "congest"


def test_delayed_mail_comes_before_that_of_the_round_before():
    office = Office()
    for round, value in (3, 1), (4, 2):
        data, _ = office.room.wire.encode(0, Words((value,)))
        office.state.mail_of(round)[B] = [(A, data)]
    assert office.delivered(2) == {}
    office.post((B, Words((3,))), round=2)
    assert [office.delivered(round) for round in (3, 4)] == [{B: [1, 3]}, {B: [2]}]
    assert office.state.next_round() is None
