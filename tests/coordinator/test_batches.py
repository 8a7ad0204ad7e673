"""A batch is one update, of which only the net effect reaches the vertices."""

import json
from pathlib import Path

import networkx as nx
import pytest
from debugging import orientnet
from harness import Run, read_log, script
from hypothesis import given
from hypothesis import strategies as st
from strategies import seeded

from orientnet import InputError, Network, Node, Tolerates, Update, spawn
from orientnet.transport.workers.frames import Order


class Diary(Node):
    """Shows the events of its latest update, its edges, and how many updates it remembers."""

    tolerates = Tolerates.BATCHES | Tolerates.CUTS
    weighted = True

    def __init__(self):
        self.events, self.shown, self.edges, self.age = [], [], {}, 0

    def on_insert(self, other, offered, weight):
        assert other not in self.edges
        self.edges[other] = weight
        self.events.append(["+", other])

    def on_delete(self, other):
        del self.edges[other]
        self.events.append(["-", other])

    def on_cut(self, other):
        del self.edges[other]
        self.events.append(["!", other])

    def on_remove(self):
        self.note("edges_left", len(self.edges))

    def on_set(self, value):
        self.events.append(["=", value])

    def on_round_end(self):
        self.events, self.shown, self.age = [], self.events, self.age + 1

    def output(self):
        return {"events": self.shown, "edges": self.edges, "age": self.age}


class Reweighed(Diary):
    def on_reweigh(self, other, weight):
        self.edges[other] = weight
        self.events.append(["w", other])


def heard(moves, vertex="a", protocol=Reweighed):
    run = Run(moves, protocol=protocol).passed()
    return " ".join(f"{sign}{what}" for sign, what in run.output(vertex)["events"])


@pytest.mark.parametrize(
    ("batch", "events"),
    [
        ("= a 1; + a d; - a b; = a 2", "-b +d =2"),
        ("+ a d; - d a; - a b; + b a; = a 3", "=3"),
        ("- a b; + a b 5; = a c 2", "wb wc"),
        ("- b; ! c", "!c -b"),
        ("- b; + b; ! a c", "-b !c"),
        ("! b; + b a", "!b +b"),
    ],
)
def test_a_vertex_hears_deletions_then_insertions_then_values(batch, events):
    assert heard(f"+ a b; + a c; {{; {batch}; }}") == events


def test_without_on_reweigh_a_new_weight_is_a_new_edge():
    assert heard("+ a b; {; - a b; + a b 5; }", protocol=Diary) == "-b +b"


def test_only_a_crash_costs_a_vertex_its_memory():
    run = Run("+ a b; {; - a; + a; ! b; + b; }", protocol=Diary).passed()
    assert (run.output("a")["age"], run.output("b")["age"]) == (2, 1)


def test_a_deleted_vertex_loses_all_its_edges_in_one_round():
    run = Run("+ a b; + a c; + a d; - a", protocol=Diary).passed()
    assert (run.summary.rounds, run.summary.notes["edges_left"]["max"]) == (4, 0)
    assert run.output("d")["events"] == [["-", "a"]]


name = st.sampled_from("abcde")
weight = st.sampled_from([None, 2, 2.5])
change = st.one_of(
    *[st.builds(Update.insert, name, name, weight)] * 3,
    *(
        st.builds(make, name, name | st.none())
        for make in (Update.insert, Update.delete, Update.cut)
    ),
    st.builds(Update.reweigh, name, name, st.integers(1, 3)),
    st.builds(Update.set, name, st.integers(0, 3)),
)


@seeded
@given(st.lists(st.lists(change, max_size=12), max_size=6), st.sampled_from([Diary, Reweighed]))
def test_batches_leave_the_graph_that_their_changes_do_and_replay(batches, protocol):
    def graph(run):
        return {
            str(run.world.names[v]): run.output(run.world.names[v])["edges"]
            for v in run.world.neighbours
        }

    whole = Run(map(Update.batch, batches), protocol=protocol, record=True).passed()
    assert graph(whole) == graph(
        Run([each for batch in batches for each in batch], protocol=protocol).passed()
    )

    def update(c, names=whole.world.names):
        return Update(
            c["op"],
            names[c["u"]],
            names[c["v"]] if "v" in c else None,
            c.get("value", c.get("weight")),
        )

    logged = [Update.batch(map(update, record["changes"])) for record in whole.events("update")]
    assert Run(logged, protocol=protocol, record=True).passed().records[1:-1] == whole.records[1:-1]


def test_a_hub_is_metered_before_it_can_drop_what_it_heard():
    bounded = type("Bounded", (Diary,), {"memory_bound": lambda self: 30})
    bounded.on_round_end = lambda self: self.__init__()
    star = Update.batch(Update.insert(0, leaf) for leaf in range(1, 50))
    assert Run([star], protocol=bounded).error.rule == "memory"


def test_the_papers_protocols_get_the_changes_one_by_one_with_one_notice(tmp_path):
    edges = list(nx.karate_club_graph().edges)
    batched = spawn(edges, protocol="matching", batch=10, log=tmp_path / "batched")
    spawn(edges, protocol="matching", log=tmp_path / "single")
    assert read_log(tmp_path / "batched")[1:-1] == read_log(tmp_path / "single")[1:-1]
    assert ["one by one" in text for text in batched.notices] == [True]


def test_a_query_or_a_batch_ends_a_group():
    moves = script("+ a b; + b c; ? a b; + c d; {; + d e; + e f; }; + f g; + g h; + h i; + i j")
    result = spawn(moves, orient="shed", batch=3)
    assert (result.summary.updates, result.summary.changes) == (6, 10)
    assert result.answers == [(moves[2], True)]


@pytest.mark.parametrize("bad", [Update.query("a"), Update.batch([]), ("a", "b")])
def test_a_batch_holds_only_changes(bad):
    with pytest.raises(InputError, match="change 2 of a batch"):
        Update.batch([Update.insert("a"), bad])


@pytest.mark.parametrize("orient", ["shed", "anti-reset"])
def test_a_refused_batch_applies_nothing(orient):
    with Network(orient=orient) as network:
        with pytest.raises(InputError, match="64-bit"):
            network.batch([Update.insert("a", "b"), Update.set("a", 0.5)])
        network.batch([("c", "d"), ("d", "e")])
        assert sorted(network.result().graph) == ["c", "d", "e"]


def test_a_worker_is_sent_only_its_own_share(monkeypatch):
    shares, encode = [], Order.encode

    def spy(order):
        shares.extend([set(order.injection.events)] if order.injection else [])
        return encode(order)

    monkeypatch.setattr(Order, "encode", spy)
    spawn(nx.path_graph(30), orient="shed", batch="all", runtime="processes", workers=3)
    assert shares == [set(range(worker, 30, 3)) for worker in range(3)]


def test_batches_pass_through_generate_and_the_debugger(scratch):
    flags = ["--orient", "shed", "--alpha", 1, "--delta", 4]
    orientnet(
        "generate",
        "--adversary",
        "hubs",
        "--n",
        12,
        "--updates",
        10,
        "--batch",
        10,
        *flags,
        "-o",
        "x.updates",
    )
    assert Path("x.updates").read_text().split("\n")[1] == "{"
    summary = json.loads(
        orientnet("spawn", "--input", "x.updates", *flags, "--log", "log", "--json").stdout
    )
    assert (summary["updates"], summary["changes"], summary["cascades"]) == (1, 10, 1)
    assert "agrees" in orientnet("replay", "log").stdout
    assert orientnet("replay", "log", "--trace").stdout.count("\n  + ") == 10
    assert (
        "0 receives 4 messages"
        in orientnet("replay", "log", "--at", 1, "--vertex", 0, "--why").stdout
    )
    assert ": offer" in orientnet("replay", "log", "--step", input="n\nq\n").stdout
