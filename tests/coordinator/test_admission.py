"""Admission, asked directly: what an update does to the graph, and what each vertex is told."""

from random import Random

import pytest
from harness import script

from orientnet import InputError, Node, Op, Tolerates, Update
from orientnet.coordinator.config.settings import Settings
from orientnet.coordinator.engine import admission
from orientnet.coordinator.engine.admission import Admission
from orientnet.coordinator.engine.tally import Tally
from orientnet.coordinator.graph.edge_list import EdgeList
from orientnet.coordinator.graph.world import World
from orientnet.transport.layout.blueprint import Blueprint
from orientnet.transport.records import Event

INSERT, DELETE, CUT = Op.INSERT_EDGE, Op.DELETE_EDGE, Op.CUT_EDGE


class Plain(Node):
    def on_set(self, value):
        pass


class Tolerant(Plain):
    tolerates = Tolerates.BATCHES | Tolerates.CUTS


class Weighted(Tolerant):
    weighted = True

    def on_insert(self, other, offered, weight):
        pass


class Reweighs(Weighted):
    def on_reweigh(self, other, weight):
        pass


class Gate:
    """An admission that has had these updates. The vertices a, b, c have the ids 0, 1, 2."""

    def __init__(self, earlier="+ a b; + b c", protocol=Tolerant, **options):
        setup = Settings(protocol, **options).setup()
        self.world, self.tally, self.notices = World(setup.params), Tally(), []
        parts = setup, Blueprint(setup), self.world, self.tally, self.notices.append
        self.admission = Admission(*parts)
        self(earlier)

    def __call__(self, text, op=Op.BATCH):
        admitted = None
        for update in script(text):
            if update.is_batch:
                admitted = self.admission.admit_batch(Update(op, update.changes))
            else:
                admitted = self.admission.admit(update)
        return admitted


def head(change):
    return change.number, change.op, change.u, change.v, change.value


def test_an_insertion_makes_its_ends_and_tells_both():
    gate = Gate()
    gate.tally.updates = 6
    admitted = gate("+ 7 d")
    assert admitted.born == {3: "7", 4: "d"}
    assert admitted.events == {3: [Event(INSERT, 4, 1, True)], 4: [Event(INSERT, 3, 1, False)]}
    change = admitted.change
    assert head(change) == (7, INSERT, 3, 4, None) and change.changes == [(INSERT, 3, 4, None)]
    assert (change.inserted, change.deleted, change.edges) == ([(3, 4)], [], [(3, 4)])
    assert (admitted.unlinked, admitted.gone, gate.tally.peak_degree) == ([], [], 2)
    gate.admission.admit(Update.insert(8))
    assert gate.world.names[-1] == 8 and gate.notices == []


@pytest.mark.parametrize(("sign", "op", "unlinked"), [("-", DELETE, [(1, 0)]), ("!", CUT, [])])
def test_a_deleted_edge_carries_messages_and_a_cut_one_does_not(sign, op, unlinked):
    admitted = (gate := Gate())(f"{sign} b a")
    assert admitted.events == {1: [Event(op, 0, None, True)], 0: [Event(op, 1)]}
    assert admitted.unlinked == unlinked and admitted.change.edges == [(1, 0)]
    assert not gate.world.has_edge(0, 1)


@pytest.mark.parametrize("protocol", [Plain, Tolerant])
def test_a_deleted_vertex_hears_of_its_edges_at_once_only_if_it_takes_batches(protocol):
    admitted = (gate := Gate(protocol=protocol))("- b")
    at_once = {
        0: [Event(DELETE, 1)],
        1: [Event(DELETE, 0), Event(DELETE, 2)],
        2: [Event(DELETE, 1)],
    }
    expected = at_once if protocol is Tolerant else {1: []}
    expected[1].append(Event(Op.DELETE_VERTEX))
    assert admitted.events == expected and admitted.gone == [1]
    assert admitted.unlinked == admitted.change.deleted == [(1, 0), (1, 2)]
    assert (list(gate.world.neighbours), gate.world.edge_count) == ([0, 2], 0)
    assert gate("+ b").born == {1: "b"}


@pytest.mark.parametrize("returns", [False, True])
def test_a_vertex_that_crashes_is_told_nothing_and_its_output_is_forgotten(returns):
    world = (gate := Gate()).world
    world.outputs[1], world.witnesses[1], world.hub_outs[1] = {"x": 1}, {"y": 2}, set()
    admitted = gate("{; ! a b; ! b; + b; }" if returns else "{; ! a b; ! b; }")
    assert [event[:2] for event in admitted.events[2]] == [(CUT, 1)]
    assert admitted.events.get(1) == ([Event(Op.INSERT_VERTEX)] if returns else None)
    assert (admitted.gone, admitted.unlinked) == ([] if returns else [1], [])
    assert (admitted.change.before, admitted.change.witnessed) == ({1: {"x": 1}}, {1: {"y": 2}})
    assert (world.outputs[1], world.witnesses[1], world.hub_outs) == ({}, {}, {})


def test_only_a_value_that_is_set_is_the_value_of_a_change():
    gate = Gate(protocol=Reweighs)
    admitted = gate("= c 5")
    assert head(admitted.change) == (1, Op.SET, 2, None, 5)
    assert admitted.events == {2: [Event(Op.SET, None, 5)]}
    admitted = gate("= a b 4")
    assert head(admitted.change) == (1, Op.REWEIGH, 0, 1, None) and not admitted.change.edges
    assert admitted.events[1] == [Event(Op.REWEIGH, 0, 4)] and gate.world.weight(0, 1) == 4


@pytest.mark.parametrize("form", ["{0}; {0}", "{{; {0}; {0}; }}"])
@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("+ a a", "self_loop"),
        ("+ z z", "self_loop"),
        ("+ b a", "duplicate_edge"),
        ("+ a", "duplicate_vertex"),
        ("- a c", "absent_edge"),
        ("- y z", "absent_edge"),
        ("- z", "absent_vertex"),
        ("= a b 3", "not_taken_by_protocol"),
    ],
)
def test_what_changes_nothing_is_skipped_and_counted(form, line, reason):
    gate = Gate()
    assert gate(form.format(line)) is None
    assert gate.tally.skipped == {reason: 2} and len(gate.world.names) == 3


def test_a_pair_is_asked_only_if_both_are_there():
    gate = Gate(protocol="orientation")
    assert gate("? a z") is gate("? z a") is None and gate("? a c") is not None


def test_a_batch_is_its_net_effect():
    gate = Gate()
    admitted = gate("{; + c d; + a c; - a c; - a b; = a 1; - x y; }")
    assert head(admitted.change) == (1, Op.BATCH, 0, None, None)
    assert admitted.change.edges == [(0, 1), (2, 3)] and admitted.unlinked == [(0, 1)]
    assert gate("{; + a c; - a c; }") is None and gate("{; - b c; }") is not None
    assert dict(gate.tally.skipped) == {"undone_in_batch": 4, "absent_edge": 1}
    gate = Gate()
    assert gate("{; - b c; }") and not dict(gate.tally.skipped)


@pytest.mark.parametrize(
    ("protocol", "ops"), [(Weighted, [DELETE, INSERT]), (Reweighs, [Op.REWEIGH])]
)
def test_an_edge_that_returns_with_a_new_weight_keeps_its_link(protocol, ops):
    admitted = Gate(protocol=protocol)("{; - a b; + a b 3; - b c; }")
    assert [event.op for event in admitted.events[0]] == ops and admitted.unlinked == [(1, 2)]


def test_the_start_comes_after_the_edges_and_before_the_values():
    events = Gate()("{; = a 1; + a d; + a e; }", Op.START).events
    assert [event.op for event in events[3]] == [INSERT, Op.START]
    assert [event.op for event in events[0]] == [INSERT, INSERT, Op.START, Op.SET]


@pytest.mark.parametrize("text", ["! a b", "{; + c d; ! a b; }", "{; ! a b; }"])
def test_a_cut_is_refused_before_anything_is_applied(text):
    gate = Gate(protocol=type("Batches", (Plain,), {"tolerates": Tolerates.BATCHES}))
    with pytest.raises(InputError, match=r"`! a b`.*CUTS"):
        gate(text)
    with pytest.raises(InputError, match="CUTS"):
        gate.admission.valid_changes(Update.batch([Update.cut("a", "b")]))
    assert gate.world.edge_count == 2


def test_weights_reach_a_protocol_or_a_schedule_that_takes_them():
    gate = Gate()
    assert gate("+ a c 3").events[0] == [Event(INSERT, 2, 1, True)] and gate("+ a c 4") is None
    assert gate.notices == ["the protocol is not `weighted`, so the weights were left out"]
    gate = Gate(schedule="weight")
    admitted = gate("+ a c 3")
    assert admitted.events == {0: [(INSERT, 2, 3, True, "c")], 2: [(INSERT, 0, 3, False, "a")]}
    assert admitted.changes == [(INSERT, 0, 2, 3)]
    assert (gate.world.weight(0, 2), gate.notices) == (1, [])


@pytest.mark.parametrize("form", ["{}", "{{; {}; = a 1; }}"])
def test_a_repeated_edge_with_another_weight_gets_one_notice(form):
    gate = Gate("+ a b 2", Weighted)
    gate(form.format("+ a b 2; + b a; + a; + a a 3"))
    assert gate.notices == []
    gate(form.format("+ b a 3; + a b 4"))
    assert gate.notices == [
        "a repeated edge keeps its first weight: `+ b a 3` came when it had 2. "
        "To change a weight, write `= u v weight`"
    ]


def in_full(event):
    """In bulk, a plain edge is told as the other end's id, or its complement if not offered."""
    return Event(INSERT, max(event, ~event), 1, event >= 0) if type(event) is int else event


def outcome(gate, admitted):
    world, tally = gate.world, gate.tally
    graph = world.names, dict(world.neighbours), world.edge_count
    counts = tally.peak_degree, tally.skipped, gate.notices
    if admitted is None:
        return graph, counts
    events = {vertex: list(map(in_full, told)) for vertex, told in admitted.events.items()}
    change = admitted.change
    edges = change.inserted, change.deleted, admitted.unlinked
    return graph, counts, events, head(change), change.changes, edges, admitted.born


@pytest.mark.parametrize("protocol", [Tolerant, Weighted])
@pytest.mark.parametrize("seed", range(6))
def test_the_short_cuts_admit_what_the_long_way_does(protocol, seed, monkeypatch):
    rng, quick, slow = Random(seed), Gate(protocol=protocol), Gate(protocol=protocol)

    def draw(signs):
        u, v = rng.randrange(9), rng.randrange(9)
        make = {"+": Update.insert, "-": Update.delete, "!": Update.cut}[rng.choice(signs)]
        weighed = (u, v, 2) if make == Update.insert else (u, v)
        return make(*rng.choice([(u, v)] * 5 + [weighed, (u,)]))

    for _ in range(15):
        update = draw("++-")
        long_way = slow.admission.admit(update.lasting(1))
        assert outcome(quick, quick.admission.admit(update)) == outcome(slow, long_way)
        signs = rng.choice(["+", "+--!"])
        batch = Update(rng.choice([Op.BATCH, Op.START]), tuple(draw(signs) for _ in range(4)))
        monkeypatch.setattr(admission, "BULK", 99)
        long_way = slow.admission.admit_batch(batch)
        monkeypatch.setattr(admission, "BULK", 0)
        assert outcome(quick, quick.admission.admit_batch(batch)) == outcome(slow, long_way)


@pytest.mark.parametrize("lines", ["+ a c; + d c; + d d; + c d; + b a", "+ x x"])
def test_a_list_of_edges_is_admitted_as_its_updates_are(lines, monkeypatch):
    quick, slow = Gate(""), Gate("")
    edges = EdgeList.of(script(lines))
    assert [*edges[1:]] == script(lines)[1:] and edges[0] == script(lines)[0]
    long_way = slow.admission.admit_batch(Update.batch(script(lines)))
    monkeypatch.setattr(admission, "BULK", 0)
    in_bulk = quick.admission.admit_batch(Update(Op.BATCH, edges))
    assert outcome(quick, in_bulk) == outcome(slow, long_way)


def test_a_vertex_called_none_is_no_stand_in_for_another():
    assert Gate("+ a; + None")("+ a") is None
    assert Gate("+ a; + b; + None")("+ a b").change.inserted == [(0, 1)]
    assert Gate(delay=2)("+ a c").events[0] == [Event(INSERT, 2, 1, True, "c")]


def test_in_bulk_too_a_schedule_is_told_the_names(monkeypatch):
    monkeypatch.setattr(admission, "BULK", 0)
    assert Gate(delay=2)("{; + a c; }").events[0] == [Event(INSERT, 2, 1, True, "c")]


def test_in_bulk_too_a_graph_that_has_been_read_follows(monkeypatch):
    monkeypatch.setattr(admission, "BULK", 0)
    graph = (gate := Gate()).world.graph
    gate("{; + a c; }")
    assert graph.number_of_edges() == 3


@pytest.mark.parametrize(
    "bad", [("a",), Update(INSERT, "a", "c", "heavy"), Update(INSERT, "a"), Update.query("a")]
)
def test_a_batch_of_edges_is_refused_for_one_that_is_none(bad):
    with pytest.raises(InputError):
        Gate().admission.admit_batch(Update(Op.BATCH, (Update.insert("a", "d"), bad)))


def test_a_batch_keeps_the_edges_of_each_vertex_that_goes():
    admitted = Gate("+ a b; + c d")("{; - a; - c; }")
    assert admitted.change.deleted == admitted.unlinked == [(0, 1), (2, 3)]


def test_a_vertex_that_crashes_does_not_hear_of_a_neighbours_crash():
    assert list(Gate()("{; ! a; ! b; }").events) == [2]


def test_a_vertex_named_none_is_no_missing_end():
    gate = Gate("+ None a; + b")
    assert head(gate("= a 1").change)[2:4] == (1, None) and gate("+ z a").born == {3: "z"}
    assert gate("+ b a").change.inserted == [(2, 1)] and gate("+ a y").born == {4: "y"}


def test_what_is_no_update_is_refused():
    with pytest.raises(InputError):
        Gate().admission.admit(("a", "b"))
