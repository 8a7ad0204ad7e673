"""What the meter counts, and which values may travel, be shown and be logged."""

import decimal
import enum
import io
import json
import logging
import math
import os
import typing
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from debugging import orientnet
from harness import Run, read_log

from orientnet import Check, InputError, Message, Node, Update, Violation, on, spawn

pytestmark = pytest.mark.usefixtures("scratch")


def tagged(base, *contents):
    value = type("Tagged", (base,), {})(*contents)
    value.extra = list(range(20))
    return value


class SlottedSet(set):
    __slots__ = ("extra",)

    def __init__(self):
        self.extra = list(range(20))


@pytest.mark.parametrize(
    ("name", "make", "words"),
    [
        ("x", lambda: tagged(set), 20),
        ("x", lambda: tagged(dict), 20),
        ("x", lambda: tagged(int, 5), 21),
        ("x", lambda: tagged(str, "a"), 21),
        ("x", SlottedSet, 20),
        ("x", lambda: np.array([list(range(19)), None], object), 20),
        ("x", lambda: np.zeros(20, "datetime64[s]"), 20),
        ("x", lambda: io.BytesIO(bytes(160)), 20),
        ("x", lambda: decimal.Decimal(1), 1),
        ("x", lambda: logging.getLogger("a vertex"), 0),
        ("above", lambda: set(range(20)), 20),
        ("params", lambda: [0] * 20, 20),
    ],
)
def test_the_meter_counts(name, make, words):
    mine = type("Mine", (Node,), {"on_set": lambda self, _: setattr(self, name, make())})
    assert Run("= a 1", protocol=mine).passed().summary.peak_state_words == words


class Number(Message):
    value: float


class Unbounded(Node):
    def __init__(self):
        self.heard = math.inf

    def on_insert(self, other, offered):
        self.send(other, Number(float("nan") if offered else -math.inf))

    @on(Number)
    def on_number(self, src, number):
        self.heard = number.value

    def on_query(self):
        self.answer(self.heard)

    def output(self):
        return {"heard": self.heard, "all": [math.inf, {"x": float("nan")}]}


@pytest.mark.parametrize("runtime", ["inline", "processes"])
def test_floats_that_are_not_finite_survive_everywhere(runtime):
    moves = [("a", "b"), Update.insert("c"), *map(Update.query, "abc")]
    result = spawn(moves, protocol=Unbounded, runtime=runtime, log="log", state="state.json")
    assert str([answer for _, answer in result.answers]) == "[-inf, nan, inf]"
    records = read_log("log")
    assert [r["answer"] for r in records if "answer" in r] == ["-Infinity", "NaN", "Infinity"]
    assert [r["args"] for r in records if "args" in r] == [["NaN"], ["-Infinity"]]
    with open("state.json") as file:
        state = json.load(file)["vertices"]
    assert state["b"] == {"heard": "NaN", "all": ["Infinity", {"x": "NaN"}]}
    assert "agrees" in orientnet("replay", "log", "--protocol", f"{__file__}:Unbounded").stdout


@pytest.mark.parametrize(
    ("values", "read"),
    [
        ([1, 2.5, math.inf], [1.0, 2.5, math.inf]),
        ([1, "a", True], ["1", "a", "true"]),
        ([2**63 + 1, 0.5, 0], [str(2**63 + 1), "0.5", "0"]),
    ],
)
def test_a_graphml_key_has_one_type(values, read):
    mine = type("Mine", (Node,), {"output": lambda s: {"x": values[s.id], "oriented": s.id + 0}})
    spawn([(0, 1), (1, 2)], protocol=mine, state="state.graphml")
    keys = [key.get("id") for key in ElementTree.parse("state.graphml").findall("{*}key")]
    assert len(keys) == len(set(keys)) == 3
    assert [x for _, x in nx.read_graphml("state.graphml").nodes("x")] == read


class Colour(enum.IntEnum):
    RED = 4


class Mixed(Message):
    count: int
    colour: Colour
    rest: typing.Tuple[int, ...]  # noqa: UP006


class Numeric(Node):
    def on_insert(self, other, offered):
        self.send(other, Mixed(np.int64(3), Colour.RED, (np.uint8(1), np.float32(0.5), np.True_)))
        self.set_timer(np.int32(1))
        self.note("size", np.int16(7))

    @on(Mixed)
    def on_mixed(self, src, message):
        self.seen = [message.colour is Colour.RED, message.colour, np.arange(2), *message.rest]

    def output(self):
        return {"seen": getattr(self, "seen", np.float64(1))}


def test_numpys_numbers_and_int_enums_are_numbers():
    numbers = {"alpha": np.int64(1), "seed": np.int32(2), "epsilon": np.float32(0.5)}
    moves = [(0, 1), Update.set(0, np.int64(5))]
    result = spawn(moves, protocol=Numeric, log="log", updates=np.int64(2), **numbers)
    assert result.graph.nodes[0]["seen"] == [True, 4, [0, 1], 1, 0.5, True]
    assert next(r["args"] for r in read_log("log") if "args" in r) == [3, 4, 1, 0.5, True]
    assert spawn(n=np.int64(20), seed=np.int64(3), log="log").summary.ok


def test_a_seed_keeps_its_sign():
    def edges(seed):
        return list(spawn(adversary="random", n=20, seed=seed).graph.edges)

    assert edges(-1) == edges(-1) != edges(1)


def test_a_file_name_need_not_be_unicode():
    name = os.fsdecode(b"caf\xe9.txt")
    with open(name, "w") as file:
        file.write("a b\n")
    shown = orientnet("spawn", "--input", name, "--log", "log", "--json").stdout
    assert json.loads(shown)["input"] == read_log("log")[0]["input"] == "caf\\udce9.txt"


@pytest.mark.parametrize(
    "item", [[Update.insert(0, 1), Update.insert(2, 3)], (Update.insert(0), 1)]
)
def test_an_update_names_no_vertex(item):
    with pytest.raises(InputError, match=r"Update\.batch"):
        spawn([item])
    with pytest.raises(InputError, match="an update cannot name a vertex"):
        spawn([Update.insert(*item)])


def checked(**members):
    check = type("Mine", (Check,), members)
    return type("Checked", (Node,), {"guarantees": lambda self: [check()]})


def test_a_figure_may_have_any_name_and_shows_in_the_table(capsys):
    from orientnet.cli.report import print_summary

    figures = {"event": 1, "self": 2, "lost": 3, "[bold]x": math.inf}
    summary = spawn([(0, 1)], protocol=checked(figures=lambda _: figures), log="log").summary
    end = read_log("log")[-1]
    assert [end[key] for key in ("event", "event_", "self_", "lost")] == ["end", 1, 2, 3]
    print_summary(summary)
    assert ["[bold]x", "inf"] in [line.split() for line in capsys.readouterr().out.splitlines()]


@pytest.mark.parametrize("other", ["after_update", "whole"])
@pytest.mark.parametrize("calls_super", [False, True])
def test_a_checks_vertex_runs_once_beside_its_other_methods(other, calls_super):
    calls = []

    def method(self, *args):
        calls.append(other)
        if calls_super:
            getattr(Check, other)(self, *args)

    Run("+ a", protocol=checked(vertex=lambda *_: calls.append("v"), **{other: method})).passed()
    assert sorted(calls) == sorted([other, "v", "v"])


def test_a_check_sees_the_graph_as_networkx():
    def after_update(self, world, change):
        if set(map(frozenset, world.graph.edges)) != set(map(frozenset, world.edges())):
            raise Violation(None, "differs")
        assert set(world.graph) == set(world.neighbours) and nx.is_frozen(world.graph)

    Run(
        "+ a b; + b c; - a b; + d; - c; + c a", protocol=checked(after_update=after_update)
    ).passed()


def test_an_exception_says_which_vertex_an_id_is():
    def raising(action):
        mine = type("Mine", (Node,), {"on_insert": lambda self, other, _: action(other)})
        return str(Run("+ ATL ORD", protocol=mine).error)

    def complain(other):
        raise ValueError(f"no {other} in 0 places")

    assert raising(lambda other: {}[other]).endswith('KeyError: 1 (id 1 is vertex "ORD")')
    assert raising(complain).endswith('places (id 1 is vertex "ORD")')
    assert raising(lambda other: {}[1]).endswith("KeyError: 1")
    error = Run("+ ATL ORD", protocol=checked(vertex=lambda self, world, v: {}[v])).error
    assert str(error).endswith('(id 0 is vertex "ATL")')
