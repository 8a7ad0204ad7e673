"""The three protocols of §3 on the runtime, their checks, and their single-machine twins."""

from random import Random

import pytest
from harness import Run, script

from orientnet import Message, Node, Op, Update, machine, on
from orientnet.nodes.core.guarantees import Local
from orientnet.nodes.local.flipping_game import FlippingGame
from orientnet.nodes.local.local_matching import LocalMatching

LOCAL = [
    {"protocol": "flipping-game"},
    {"protocol": "flipping-game", "delta": 3},
    {"protocol": "local-matching"},
    {"protocol": "local-adjacency", "delta": 3},
]


def transcript(run, update):
    names = run.world.names
    return [
        f"{send['round']} {names[send['src']]}>{names[send['dst']]} {send['kind']}"
        for send in run.events("send")
        if send["update"] == update
    ]


def answers(run):
    return [record["answer"] for record in run.events("quiet") if "answer" in record]


def dense_mix(seed, questions, n=12, steps=500):
    """Random updates on few vertices: these protocols are right at any arboricity."""
    rng, edges = Random(seed), set()
    yield from map(Update.insert, range(n))
    for _ in range(steps):
        u, v = rng.sample(range(n), 2)
        edge = frozenset((u, v))
        if questions and rng.random() < 0.4:
            yield rng.choice(questions)(u, v)
        elif edge in edges or rng.random() < 0.4:
            yield Update.delete(u, v) if edge in edges else Update.insert(u, v)
            edges ^= {edge}


@pytest.mark.parametrize("adversary", ["hubs", "vertex-churn", "unmatch"])
@pytest.mark.parametrize("options", LOCAL, ids=str)
def test_local_protocols_hold_in_any_delivery_order(options, adversary):
    summary = Run(adversary=adversary, n=50, updates=600, shuffle=7, **options).passed().summary
    assert summary.flips > 0
    assert summary.max_rounds <= 9
    assert 1 <= summary.extra["farthest_woken"] <= 2


@pytest.mark.parametrize("options", LOCAL, ids=str)
def test_deleting_a_hub_takes_constant_rounds(options):
    star = [Update.insert(*Random(leaf).sample(["hub", leaf], 2)) for leaf in range(40)]
    summary = Run([*star, Update.delete("hub")], check="full", **options).passed().summary
    assert summary.edges == 0
    assert summary.max_rounds <= 9


@pytest.mark.parametrize("options", LOCAL, ids=str)
def test_no_round_leaves_an_edge_with_no_owner_or_two(options):
    run = Run(adversary="hubs", n=20, updates=200, record=True, **options).passed()
    out, last = {}, None
    edges, checked = set(), 0
    for record in run.records:
        moment = record.get("update"), record.get("round")
        if last is not None and moment != last:
            assert sorted(sorted((u, v)) for u in out for v in out[u]) == sorted(map(list, edges))
            last, checked = None, checked + 1
        if record["event"] == "output":
            out[record["vertex"]], last = record["value"]["out"], moment
        elif record.get("op") in ("insert_edge", "delete_edge"):
            edges ^= {tuple(sorted((record["u"], record["v"])))}
    assert checked > 100


def test_a_query_resets_and_the_next_one_is_free():
    run = Run("+ a b; = b 5; = a 2; ? b; ? b", protocol="flipping-game", record=True).passed()
    assert transcript(run, 3) == ["1 a>b flip", "2 b>a value"]
    assert transcript(run, 4) == ["1 b>a flip", "2 a>b value"]
    assert transcript(run, 5) == []
    assert answers(run) == [7, 7]


def test_the_delta_game_keeps_a_short_out_list():
    run = Run("+ a b; = a 2; ? a", protocol="flipping-game", delta=1, record=True).passed()
    assert transcript(run, 2) == ["1 a>b value"]
    assert transcript(run, 3) == ["1 a>b ask", "2 b>a value"]
    assert run.summary.flips == 0


def test_a_deleted_vertex_comes_back_with_no_value():
    run = Run("= a 5; + a b; - a; + a b; ? b", protocol="flipping-game", record=True).passed()
    assert answers(run) == [0]


def test_a_subclass_chooses_the_function():
    class Range(FlippingGame):
        @staticmethod
        def function(values):
            return min(values), max(values)

    run = Run("+ a b; + c a; = b 5; = c -2; ? a", protocol=Range, record=True).passed()
    assert answers(run) == [[-2, 5]]


@pytest.mark.parametrize("delta", [None, 2])
def test_the_game_flips_and_answers_as_on_one_machine(delta):
    moves = list(dense_mix(1, [lambda u, v: Update.query(u), Update.set]))
    run = Run(moves, protocol="flipping-game", delta=delta, shuffle=1, record=True).passed()
    game, expected = machine.FlippingGame(delta or 0), []
    for op, u, v, value in moves:
        if op is Op.QUERY:
            expected.append(game.query(u))
        elif op is Op.SET:
            game.set(u, value)
        elif v is not None:
            (game.insert if op is Op.INSERT_EDGE else game.delete)(u, v)
    assert answers(run) == expected
    assert run.summary.flips == game.flips > 0
    for u in range(12):
        assert sorted(map(int, run.output(u)["out"])) == sorted(game.out_neighbours(u))


def test_adjacency_answers_as_on_one_machine():
    moves = list(dense_mix(2, [Update.query]))
    run = Run(moves, protocol="local-adjacency", alpha=1, n=4, record=True).passed()
    structure = machine.LocalAdjacency(alpha=1, n=4)
    methods = {Op.INSERT_EDGE: structure.insert, Op.DELETE_EDGE: structure.delete}
    results = [methods.get(op, structure.adjacent)(u, v) for op, u, v, _ in moves if v is not None]
    assert answers(run) == [result for result in results if result is not None]
    assert run.summary.delta == structure.delta
    assert run.summary.flips > 0


@pytest.mark.parametrize("seed", range(4))
def test_matching_is_maximal_and_costs_about_what_it_does_on_one_machine(seed):
    moves = list(dense_mix(seed, [], n=9))
    summary = Run(moves, protocol="local-matching", shuffle=seed, check="full").passed().summary
    twin = machine.LocalMatching()
    for op, u, v, _ in moves:
        if v is not None:
            (twin.insert if op is Op.INSERT_EDGE else twin.delete)(u, v)
    assert twin.flips / 2 <= summary.flips <= 2 * twin.flips
    assert summary.messages <= 2 * summary.flips + 5 * summary.updates


@pytest.mark.parametrize("shuffle", [None, *range(6)])
def test_the_end_that_is_turned_down_finds_another_mate(shuffle):
    moves = "+ u v; + x u; + x v; + y u; + y v; - u v"
    run = Run(moves, protocol="local-matching", shuffle=shuffle, record=True).passed()
    assert sum("propose" in line for line in transcript(run, 6)) == 3
    assert {run.output("u")["mate"], run.output("v")["mate"]} == {"x", "y"}


def test_a_stale_value_trips_the_aggregate_check():
    class Quiet(FlippingGame):
        def on_set(self, value):
            self.value = value

    error = Run("+ a b; = a 5; ? b", protocol=Quiet).error
    assert (error.rule, error.update, error.vertex) == ("aggregate", 3, "b")
    assert "answered 0, and not 5" in str(error)


def test_a_slow_protocol_trips_the_locality_check():
    class Slow(LocalMatching):
        def on_insert(self, other, offered):
            self.set_timer(16)

    error = Run("+ a b", protocol=Slow).error
    assert error.rule == "locality"
    assert "17 rounds; the limit is 16" in str(error)


class Token(Message):
    pass


class Relay(Node):
    """`= u x` sends a token down the path of offered edges."""

    def __init__(self):
        self.next = None

    def on_insert(self, other, offered):
        if offered:
            self.next = other

    def on_set(self, value):
        self.relay(None, Token())

    @on(Token)
    def relay(self, src, message):
        if self.next is not None:
            self.send(self.next, message)

    def guarantees(self):
        return [Local(hops=2, rounds=16)]


def test_a_far_wake_up_trips_the_locality_check():
    error = Run("+ a b; + b c; + c d; = a 1", protocol=Relay).error
    assert (error.rule, error.vertex, error.round) == ("locality", "d", 4)


@pytest.mark.parametrize("shortcut", ["+ a d", "+ b d"])
def test_locality_goes_by_distance_and_not_by_the_route_taken(shortcut):
    run = Run(script(f"{shortcut}; + a b; + b c; + c d; = a 1"), protocol=Relay).passed()
    assert run.summary.extra["farthest_woken"] == 2
