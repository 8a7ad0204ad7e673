"""Delay, loss, cut links and crashes."""

import json
from collections import Counter

import pytest
from debugging import orientnet
from harness import AWKWARD, Run, script

from orientnet import InputError, Message, Node, Tolerates, on, spawn


class Count(Message):
    number: int


class Counts(Node):
    """`= u k` sends 0 to k - 1 to each neighbour that u ever had, one in each round."""

    tolerates = Tolerates.DELAY | Tolerates.LOSS | Tolerates.CUTS | Tolerates.BATCHES

    def __init__(self):
        self.known, self.heard, self.total = [], [], 0

    def on_insert(self, other, offered):
        self.known.append(other)

    def on_set(self, value):
        self.total = value
        self.on_timer()

    def on_timer(self):
        self.send_all(self.known, Count(self.round - 1))
        if self.round < self.total:
            self.set_timer(1)

    @on(Count)
    def on_count(self, src, count):
        self.heard.append(count.number)
        self.note("round", self.round)

    def on_query(self):
        self.answer(self.heard)


def fates(run):
    names = run.world.names
    return [
        (names[s["src"]], names[s["dst"]], s["round"], s["arrives"]) for s in run.events("send")
    ]


def counted(moves="+ a b; = a 400; ? b", **options):
    return Run(moves, protocol=Counts, record=True, **options).passed()


def test_a_message_takes_from_one_round_to_the_delay_and_comes_when_the_log_says():
    run = counted(delay=4, shuffle=1)
    taken = Counter(arrives - round for *_, round, arrives in fates(run))
    assert sorted(taken) == [1, 2, 3, 4] and min(taken.values()) > 70
    assert sorted(n["value"] for n in run.events("note")) == sorted(f[3] for f in fates(run))
    assert run.events("quiet")[1]["rounds"] == max(f[3] for f in fates(run))


def test_a_link_keeps_its_order_unless_shuffled():
    def heard(**options):
        return counted(delay=6, **options).events("quiet")[-1]["answer"]

    assert heard() == list(range(400)) == sorted(heard(shuffle=1)) != heard(shuffle=1)


@pytest.mark.parametrize(("loss", "least", "most"), [(0, 0, 0), (0.25, 70, 130), (1, 400, 400)])
def test_lost_messages_are_counted_and_never_arrive(loss, least, most):
    run = counted(loss=loss)
    assert least <= run.summary.lost <= most
    kept = [round - 1 for *_, round, arrives in fates(run) if arrives]
    assert run.events("quiet")[-1]["answer"] == kept and len(kept) == 400 - run.summary.lost


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("+ a b; = a 30", "+ x y; = x 9; + y b; + a b; = a 30"),
        ("+ a b; {; = a 30; }", "{; + x y; = x 9; }; + a b; {; = y 3; = a 30; }"),
    ],
)
def test_an_unrelated_change_redraws_nothing(short, long):
    def of_a(moves, seed=0):
        return [f for f in fates(counted(moves, delay=5, loss=0.3, seed=seed)) if f[0] == "a"]

    assert of_a(short) == of_a(long) != of_a(short, seed=1)
    twice = of_a(f"{short}; {short}")
    assert twice[:30] == of_a(short) != twice[30:]


def test_idle_rounds_cost_no_time():
    run = counted("; ".join(["+ a b", *["= a 1"] * 300]), delay=10**6, runtime="processes")
    assert run.summary.rounds > 10**8


@pytest.mark.parametrize("cut", ["! a b", "! b a", "! b", "{; ! b; + b; }"])
def test_a_cut_link_carries_nothing_even_in_its_own_update(cut):
    chatty = type("Chatty", (Counts,), {"on_delete": lambda s, other: s.send(other, Count(0))})
    error = Run(f"+ a b; {cut}", protocol=chatty).error
    assert (error.rule, error.update, error.round) == ("links", 2, 1)
    Run("+ a b; - a b", protocol=chatty).passed()


@pytest.mark.parametrize("runtime", ["inline", "tasks", "processes"])
def test_a_crashed_vertex_does_not_wake_and_comes_back_blank(runtime):
    awake = type("Awake", (Counts,), {"on_round_end": lambda self: self.note("awake")})
    run = Run(
        "+ a b; = a 2; ! b; + b; ? b; ! b", protocol=awake, runtime=runtime, record=True
    ).passed()
    assert [n["vertex"] for n in run.events("note") if n["update"] in (3, 6)] == [0]
    assert [q.get("answer") for q in run.events("quiet")][4] == []


@pytest.mark.parametrize(
    ("options", "moves", "said"),
    [
        ({"delay": 2}, "+ a b", "silence and timers.*--orient shed"),
        (
            {"delay": 2, "orient": "shed", "protocol": "matching"},
            "+ a b",
            "Matching does not tolerate delay",
        ),
        ({"loss": 0.1, "orient": "shed"}, "+ a b", "does not tolerate loss"),
        ({}, "+ a b; ! a", "does not tolerate cuts.*--orient shed"),
        (
            {"loss": 0.1, "protocol": f"{AWKWARD}:Gossip"},
            "+ a b",
            r"declare `tolerates = Tolerates\.LOSS`",
        ),
    ],
)
def test_what_is_not_tolerated_is_refused_before_the_run(options, moves, said, tmp_path):
    with pytest.raises(InputError, match=said):
        spawn(script(moves), log=tmp_path / "log", **options)
    assert not (tmp_path / "log").exists()


def test_the_quiescence_error_mentions_the_loss():
    error = Run("+ a b; = a 99", protocol=Counts, loss=0.5, max_rounds=9).error
    assert error.rule == "quiescence" and "--loss 0.5" in str(error)


def test_the_debugger_says_why_a_vertex_never_heard(scratch):
    def replay(*flags):
        return orientnet("replay", "log", "--protocol", f"{__file__}:Counts", *flags).stdout

    spawn(script("+ a b; + b c; = a 1"), protocol=Counts, loss=1, log="log")
    assert "a → b: count(number=0) (lost)" in replay("--trace")
    assert "b has not heard:\n  round 1   a → b" in replay("--at", 3, "--vertex", "b", "--why")
    assert "astray:\n  round 1   a → b" in replay("--at", 3, "--vertex", "c", "--why")
    spawn(script("+ a b; = a 1"), protocol=Counts, delay=1000, log="log")
    assert "not heard:" in replay("--at", "2:2", "--vertex", "b")
    (link,) = json.loads(replay("--at", 2, "--vertex", "b", "--why", "--json"))["chain"]
    assert link["round"] == 1 and f"(late: arrives in round {link['arrives']})" in replay("--trace")


def test_why_lists_an_inbox_in_the_order_of_delivery(scratch):
    gossip = f"{AWKWARD}:Gossip"
    moves = script("+ hub a; + hub b; + hub c; + hub d; = hub 1")
    spawn(moves, protocol=gossip, shuffle=3, log="log")
    flags = "replay", "log", "--protocol", gossip, "--at", "5:3", "--vertex", "hub", "--json"
    heard = json.loads(orientnet(*flags).stdout)["output"]["heard"]
    chain = json.loads(orientnet(*flags, "--why").stdout)["chain"]
    assert [link["src"] for link in chain if link["dst"] == "hub"] == heard != sorted(heard)
