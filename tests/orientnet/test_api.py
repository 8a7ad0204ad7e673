"""The Python API and the state files, used as a program would use them."""

import asyncio
import json
from itertools import count

import networkx as nx
import numpy as np
import pytest
import trio
from harness import cli, read_log

from orientnet import InputError, Network, Node, Op, ProtocolCrashed, Update, open_network, spawn


class Silent(Node):
    """Keeps no orientation."""


class Crashes(Node):
    def on_query(self):
        raise ValueError("no")


def test_a_graph_comes_back_oriented_over_its_own_nodes():
    graph = nx.grid_2d_graph(5, 5)
    graph.add_node(alone := object())
    result = spawn(graph)
    assert (result.summary.ok, result.summary.alpha, result.summary.edges) == (True, 2, 40)
    assert set(result.graph) == set(graph)
    assert alone in result.graph
    assert result.graph.size() == 40
    assert all(graph.has_edge(u, v) for u, v in result.graph.edges)


def test_the_graph_carries_mates_and_cover():
    graph = nx.karate_club_graph()
    out = spawn(graph, protocol="matching").graph
    matching = {(u, v) for u, v, matched in out.edges(data="matched") if matched}
    assert nx.is_maximal_matching(graph, matching)
    assert all(out.nodes[u]["mate"] == v and out.nodes[v]["mate"] == u for u, v in matching)
    assert all(out.nodes[u]["cover"] or out.nodes[v]["cover"] for u, v in graph.edges)


def test_the_graph_carries_labels_and_forests():
    out = spawn(nx.petersen_graph(), protocol="labels").graph
    assert out.size() == 15
    assert all(out.nodes[u]["label"][forest] == v for u, v, forest in out.edges(data="forest"))


def test_an_edge_that_nobody_owns_goes_both_ways():
    out = spawn([(1, 2)], protocol=Silent).graph
    assert list(out.edges(data="oriented")) == [(1, 2, False), (2, 1, False)]


def test_pairs_updates_and_queries_mix():
    ask = Update.query(1, 2)
    result = spawn(iter([(1, 2), (2, 3, {"w": 1}), (3, 3), ask, Update.delete(2, 1), ask]))
    assert result.answers == [(ask, True), (ask, False)]
    assert list(result.graph.edges) == [(2, 3)]
    assert result.summary.skipped == {"self_loop": 1}


def test_an_iterator_streams_when_alpha_is_given():
    def path():
        for u in count():
            if u == 3:
                raise LookupError
            yield u, u + 1

    class Watching(Node):
        def output(self):
            seen.append(1)
            return {}

    seen = []
    with pytest.raises(LookupError):
        spawn(path(), protocol=Watching, alpha=1, runtime="inline")
    assert seen
    assert spawn(((u, u + 1) for u in count()), updates=5).summary.edges == 5


def test_a_file_and_an_adversary_are_inputs_too(tmp_path):
    (tmp_path / "a.csv").write_text("from,to,time\na,b,0\nb,c,9\n")
    result = spawn(tmp_path / "a.csv", window=5, log=tmp_path / "log")
    assert list(result.graph.edges) == [("b", "c")]
    assert any("1 deletions" in notice for notice in result.notices)
    assert read_log(tmp_path / "log")[-1]["updates"] == 3
    assert spawn(adversary="random", n=20, updates=30).summary.updates == 30
    with pytest.raises(InputError, match="would overwrite the input"):
        spawn(tmp_path / "a.csv", state=tmp_path / "a.csv")


def test_an_array_and_an_edge_view_give_pairs():
    for edges in (np.array([[0, 1], [1, 2]]), nx.path_graph(3).edges):
        assert list(spawn(edges).graph.edges) == [(0, 1), (1, 2)]


def test_columns_may_be_a_list(tmp_path):
    (tmp_path / "a.csv").write_text("a,b,c\n1,2,3\n")
    assert list(spawn(tmp_path / "a.csv", columns=["c", "a"]).graph.edges) == [("3", "1")]


def test_a_dense_part_shows_that_alpha_is_too_small():
    graph = nx.lollipop_graph(5, 50)  # as a whole it has fewer than 2 edges a vertex
    (notice,) = spawn(graph, alpha=2).notices
    assert "α = 2 is too small" in notice
    assert "6 vertices have 11 edges among them, which needs α ≥ 3" in notice
    assert spawn(graph, alpha=3).notices == []  # the arboricity, though the degeneracy is 4


@pytest.mark.parametrize("alpha", [1, 2, 3])
def test_alpha_forests_are_never_called_too_dense(alpha):
    for seed in range(10):
        trees = [nx.random_labeled_tree(12, seed=10 * seed + at) for at in range(alpha)]
        assert spawn(nx.compose_all(trees), alpha=alpha, runtime="inline").notices == []


def test_alpha_is_judged_by_edges_that_are_there_together():
    def notices(script):
        done = cli("spawn", "--input", "-", "--alpha", "1", "--runtime", "inline", input=script)
        assert done.returncode == 0
        return done.stderr

    assert "needs α ≥ 2" in notices("+ a b\n+ b c\n+ c a\n")
    assert "too small" not in notices("+ a b\n+ b c\n- a b\n+ c a\n")


def test_equal_objects_are_one_vertex():
    assert list(spawn([(1, 2), (2.0, 3)]).graph.edges) == [(1, 2), (2, 3)]


@pytest.mark.parametrize(
    ("input", "message"),
    [
        ([(1, "1")], "same str"),
        ([(1, None)], "None cannot name"),
        ([([], 1)], "not hashable"),
        (["ab"], "is no update"),
        ([("-", 1, 2)], "is no update"),
        ({(0, 1): [(1, 1)]}, "a dict does not show its edges"),
        ([Update(Op.INSERT_EDGE, 1)], "None cannot name"),
        ([Update(Op.INSERT_VERTEX, 1, 2)], "is no update"),
        ([("\udc80", 1)], "not valid Unicode"),
    ],
)
def test_bad_items_are_refused(input, message):
    with pytest.raises(InputError, match=message):
        spawn(input)


def test_a_misspelt_option_is_named():
    with pytest.raises(TypeError, match="did you mean alpha"):
        spawn([], alpa=3)


def test_a_failed_run_raises_and_keeps_the_earlier_state(tmp_path):
    (state := tmp_path / "state.json").write_text("earlier")
    with pytest.raises(ProtocolCrashed):
        spawn([(1, 2), Update.query(1)], protocol=Crashes, state=state)
    assert state.read_text() == "earlier"


def test_a_network_takes_one_update_at_a_time(tmp_path):
    with Network(protocol="matching", log=tmp_path / "log") as network:
        network.insert("a", "b")
        before = network.result()
        network.insert("b", "c")
        network.delete("a")
        assert network.output("b")["mate"] == "c"
        with pytest.raises(KeyError):
            network.output("a")
        with pytest.raises(InputError, match="would overwrite the log"):
            network.save(tmp_path / "log")
    assert before.graph.nodes["b"]["mate"] == "a"
    assert read_log(tmp_path / "log")[-1]["updates"] == network.summary().updates == 3
    with pytest.raises(InputError, match="closed"):
        network.insert("x")


def test_a_failed_network_takes_no_more_and_ends_its_log(tmp_path):
    with Network(protocol=Crashes, log=tmp_path / "log") as network:
        network.insert(1)
        for step in (network.query, network.insert):
            with pytest.raises(ProtocolCrashed):
                step(1)
    assert read_log(tmp_path / "log")[-1]["ok"] is False


@pytest.mark.filterwarnings("error")
def test_both_work_inside_a_running_asyncio_loop():
    async def cell():
        network = Network()
        network.insert(1, 2)
        with pytest.raises(InputError, match="use Network"):
            await open_network().__aenter__()
        return network.query(2, 1), spawn(nx.path_graph(3)).summary.edges

    assert asyncio.run(cell()) == (True, 2)


async def test_trio_tasks_take_turns():
    async with open_network() as network:
        async with trio.open_nursery() as nursery:
            for leaf in range(1, 100):
                nursery.start_soon(network.insert, 0, leaf)
        assert await network.query(7, 0) is True
        summary = network.summary()
        assert (summary.runtime, summary.edges) == ("tasks", 99)
        assert summary.cascades
    with pytest.raises(InputError, match="use open_network"):
        spawn([(1, 2)])


async def test_cancellation_falls_between_updates():
    async with open_network() as network:
        with trio.move_on_after(0.02):
            for leaf in count(1):
                await network.insert(0, leaf)
        await network.insert("a", "b")
        assert network.summary().ok
        assert network.summary().edges == network.result().graph.size()


ODD = ['a "b" <c> & d', "back\\", "Zürich", "x\ny", "node"]


def test_graphml_state_is_read_by_networkx_and_by_orientnet(tmp_path):
    state = tmp_path / "state.graphml"
    result = spawn(nx.path_graph(ODD), protocol="matching", state=state)
    saved = nx.read_graphml(state)
    assert set(saved.edges) == set(result.graph.edges) == set(spawn(state).graph.edges)
    assert dict(saved.nodes(data="mate")) == dict(result.graph.nodes(data="mate"))
    assert dict(saved.nodes(data="cover")) == dict(result.graph.nodes(data="cover"))


def test_a_state_named_gz_is_packed(tmp_path):
    spawn([("a", "b")], state=tmp_path / "state.graphml.gz")
    assert list(nx.read_graphml(tmp_path / "state.graphml.gz").edges) == [("a", "b")]


def test_graphml_state_spells_out_lists_and_control_codes(tmp_path):
    spawn([("a\x1b", "b")], protocol="labels", state=tmp_path / "state.graphml")
    label = nx.read_graphml(tmp_path / "state.graphml").nodes["a\\x1b"]["label"]
    assert "b" in json.loads(label)


def test_dot_state_keeps_names_as_text(tmp_path):
    with Network() as network:
        network.insert(ODD[0], ODD[1])
        network.insert(ODD[3])
        network.save(tmp_path / "state.dot")
    assert (tmp_path / "state.dot").read_text().splitlines() == [
        "digraph orientnet {",
        r'  "a \"b\" <c> & d";',
        r'  "back\\";',
        r'  "x\ny";',
        r'  "a \"b\" <c> & d" -> "back\\";',
        "}",
    ]
