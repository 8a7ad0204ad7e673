"""What a large run does differently for speed changes no result, and hides no mistake."""

import copy
import os
import random
import time
from random import Random, getrandbits

import pytest
from harness import Run, cli, read_log

from orientnet import Node, Oriented, Tolerates, Update, spawn
from orientnet.coordinator.engine import admission, grouping
from orientnet.coordinator.formats import survey
from orientnet.gallery.flood import Flood
from orientnet.gallery.ring import Ring
from orientnet.transport.guards.reach import reach_of
from orientnet.transport.guards.twins import FIRST

VERTICES = Update.batch(Update.insert(vertex) for vertex in range(FIRST + 100))
LATE = [str(FIRST + 50), str(FIRST + 51)]
"""At most one of two neighbouring ids is in the sample."""


def answering(function):
    class Answering(Node):
        tolerates = Tolerates.BATCHES

        def on_set(self, value):
            self.answer(function(self))

    return Answering


def clock(_):
    import time

    return time.perf_counter_ns()


@pytest.mark.parametrize(
    "function",
    [
        clock,
        lambda _: random.random(),
        lambda _: getrandbits(60),
        lambda _: Random().random(),
        lambda _: time.perf_counter_ns(),
        lambda _: os.urandom(8).hex(),
        lambda self: id(self),
        lambda self: hash(self),
        lambda self: self.rng.seed() or self.rng.random(),
    ],
)
@pytest.mark.parametrize("vertex", LATE)
def test_chance_at_one_vertex_of_many_is_caught(function, vertex):
    run = Run([VERTICES, Update.set(vertex, 1)], protocol=answering(function))
    assert (run.error.vertex, run.summary.twinned) == (vertex, None)
    assert run.error.rule in ("determinism", "memory")


def test_a_name_that_a_message_shares_with_the_state_is_no_way_to_write():
    class Counting(Flood):
        count = 0

        def on_set(self, value):
            type(self).count = value

    assert not reach_of([Flood]).may_write and not reach_of([Ring]).may_write
    assert reach_of([Counting]).may_write


def test_a_sample_catches_what_the_code_does_not_name():
    moves = [VERTICES, *(Update.set(vertex, 1) for vertex in range(FIRST, FIRST + 100))]
    assert Run(moves, protocol=answering(lambda self: str(self))).error.rule == "determinism"


def test_a_sample_of_twins_is_declared():
    protocol = answering(lambda self: self.rng.random())
    assert FIRST < Run([VERTICES], protocol=protocol).summary.twinned < FIRST + 20
    assert Run([VERTICES], protocol=protocol, check="full").summary.twinned is None
    assert Run("+ a b", protocol=protocol).summary.twinned is None
    said = cli("spawn", "--protocol", "luby", "--graph", "ring", "--n", FIRST + 16).stdout
    assert "A sample of 1,001 vertices had twins" in said


DRAWS = [
    lambda rng: rng.random(),
    lambda rng: [rng.randrange(5), rng.getrandbits(33), rng.getrandbits(0)],
    lambda rng: rng.gauss(0, 1),
    lambda rng: rng.sample(range(100), 9),
    lambda rng: rng.seed(rng.randrange(99)) or rng.random(),
    lambda rng: rng.setstate(Random(rng.random()).getstate()) or rng.random(),
    lambda rng: copy.copy(rng).random() + rng.random(),
]


@pytest.mark.parametrize("keeps_it", [False, True])
def test_a_vertex_goes_on_from_its_last_draw(keeps_it):
    class Drawing(Node):
        tolerates = Tolerates.BATCHES

        def on_set(self, value):
            if keeps_it and not hasattr(self, "kept"):
                self.kept = self.rng
            self.drawn = [DRAWS[value](rng) for rng in (getattr(self, "kept", self.rng), self.rng)]

        def output(self):
            return {"drawn": getattr(self, "drawn", None)}

    sets = [Update.set(FIRST + kind, kind) for kind in range(len(DRAWS))]
    run = Run([VERTICES, *sets * 3], protocol=Drawing, check="off").passed()
    for kind, draw in enumerate(DRAWS):
        rng = Random(f"0 {FIRST + kind}".encode())
        assert run.output(FIRST + kind)["drawn"] == [draw(rng) for _ in range(6)][-2:]


def mixed_batches(rng):
    def change(sign):
        u, v = rng.randrange(60), rng.randrange(60)
        kinds = {
            "+": Update.insert(u, v),
            "w": Update.insert(u, v, 2),
            "v": Update.insert(u + 30),
            "-": Update.delete(u, v),
            "!": Update.cut(u),
            "=": Update.set(u, v),
        }
        return kinds[sign]

    mixes = "+++++wv=", "+", "+" * 30 + "----wv!=", "+++v"
    return [Update.batch(change(rng.choice(signs)) for _ in range(150)) for signs in mixes]


class Listing(Node):
    tolerates = Tolerates.BATCHES | Tolerates.CUTS
    weighted = True

    def __init__(self):
        self.heard = []

    def on_start(self, neighbours):
        self.heard.append(list(neighbours.items()))

    def on_insert(self, other, offered, weight):
        self.heard.append([other, offered, weight])

    def on_set(self, value):
        self.heard.append(value)

    def on_round_end(self):
        self.heard.append(None)

    def output(self):
        return {"heard": self.heard}


@pytest.mark.parametrize("options", [{"protocol": Listing}, {"orient": "shed", "alpha": 9}])
@pytest.mark.parametrize("where", [{}, {"runtime": "processes", "workers": 2}])
def test_a_batch_in_bulk_has_the_log_of_one_taken_edge_by_edge(monkeypatch, options, where):
    def log():
        run = Run(mixed_batches(Random(1)), record=True, **options, **where).passed()
        assert run.summary.skipped.keys() >= {"duplicate_edge", "self_loop"}
        return [*run.records[:-1], run.summary.as_dict() | {"seconds": 0}]

    edge_by_edge = log()
    monkeypatch.setattr(admission, "BULK", 3)
    assert log() == edge_by_edge


@pytest.mark.parametrize(
    "options",
    [
        {"protocol": Listing},
        {"protocol": Listing, "updates": 70, "batch": 9},
        {"orient": "shed", "batch": "all"},
        {"orient": "shed", "batch": 50, "runtime": "processes", "workers": 2},
        {"orient": "shed", "batch": 50, "delay": 2, "ids": "reversed", "pace": 3},
        {"protocol": "matching", "batch": 50},
        {"updates": 70},
    ],
)
def test_a_file_that_is_held_as_an_array_has_the_log_of_its_updates(scratch, monkeypatch, options):
    def log():
        spawn("a.updates", log="run.log", **options)
        _, *body, end = read_log("run.log")
        assert end["skipped"].keys() == {"duplicate_edge", "self_loop"}
        return body, list(end["skipped"].items()), end["peak_degree"]

    rng = Random(2)
    pairs = [(f"v{rng.randrange(25)}", f"v{rng.randrange(25)}") for _ in range(140)]
    pairs[:0] = [("v9", "v9")]  # A loop gives no vertex its id.
    (scratch / "a.updates").write_text("".join(f"+ {u} {v}\n" for u, v in pairs))
    with monkeypatch.context() as patch:
        patch.setattr(survey, "_are_plain", lambda _: False)
        read_twice = log()
    assert log() == read_twice
    for module in admission, grouping:
        monkeypatch.setattr(module, "BULK", 3)
    assert log() == read_twice


@pytest.mark.parametrize(
    ("owned", "said"),
    [
        ({"0": 0}, "leave no owner"),
        ({"1": 2}, "both own"),
        ({"0": 0, "2": 2}, "leave no owner"),
    ],
)
def test_a_batch_that_is_checked_by_counting_fails_as_others_do(owned, said):
    class Owning(Node):
        """On a path, it owns the edge that it offered; with 0, none, and with 2, the other too."""

        tolerates = Tolerates.BATCHES

        def __init__(self):
            self.out = set()

        def on_insert(self, other, offered):
            if owned.get(self.name, 1) > (not offered):
                self.out.add(other)

        def output(self):
            return {"out": self.out}

        def guarantees(self):
            return [Oriented()]

    edges = [(u, u + step) for step in (1, 7, 9) for u in range(0 if step == 1 else 20, 99)]
    error = Run([Update.batch(Update.insert(*edge) for edge in edges)], protocol=Owning).error
    assert said in str(error) and error.round == 1


def test_a_class_that_changes_between_runs_is_read_again():
    protocol = answering(lambda _: 1)
    assert not Run("+ a b; = a 1", protocol=protocol).count("changed")
    protocol.on_set = lambda self, value: self.note("changed")
    assert Run("+ a b; = a 1", protocol=protocol).count("changed") == 1
