"""With workers, the coordinator packs its copy of the graph, and nothing else can tell."""

import networkx as nx
import pytest
from harness import ROOT

from orientnet import Check, Node, Update, VertexId, spawn
from orientnet.coordinator.config.settings import Settings
from orientnet.coordinator.graph import packing
from orientnet.coordinator.graph.world import World
from orientnet.nodes.core.message import mint_id

CHURN = {"adversary": "vertex-churn", "n": 30, "updates": 250}
HUB = [Update.insert("hub", leaf) for leaf in range(300)]
HUB += [Update.delete("hub", leaf) for leaf in range(280)]
CASES = {
    "matching": {"protocol": "matching-three-halves", **CHURN},
    "witnesses": {"protocol": "representation", **CHURN},
    "cuts": {"orient": "shed", "adversary": "outages", "n": 30, "batch": 5},
    "weights": {"protocol": f"{ROOT}/examples/shortest_paths.py:BellmanFord", "graph": "geometric"},
    "patches": {"protocol": "local-matching", "source": HUB},
}


@pytest.fixture(autouse=True)
def eager(monkeypatch):
    monkeypatch.setattr(packing, "FRESH", 0)


def outcome(log, source=None, **options):
    result = spawn(source, log=log, **({} if source else {"n": 30}) | options)
    summary = {k: v for k, v in result.summary.as_dict().items() if k not in ("runtime", "seconds")}
    return log.read_bytes().splitlines()[1:-1], summary, nx.node_link_data(result.graph, edges="e")


@pytest.mark.parametrize("case", CASES)
def test_a_packed_run_is_the_plain_one(case, tmp_path):
    packed = outcome(tmp_path / "packed.jsonl", runtime="processes", workers=1, **CASES[case])
    assert packed == outcome(tmp_path / "plain.jsonl", runtime="inline", **CASES[case])


def test_small_entries_become_bytes_and_come_back_as_they_were():
    world = World(Settings().vertex_params())
    for vertex in range(100):
        world.create(world.enrol(vertex, str(vertex)))
    for leaf in range(99, 2, -1):
        world.link(0, leaf, None)
    for other in 9, 4:
        world.link(2, other, None)
    world.link(1, 5, 0.5)
    world.outputs[2] = output = {"out": [mint_id(9)], "count": 9}
    world.outputs[0] = {"out": list(map(mint_id, range(3, 100)))}
    world.pack()

    held = world.neighbours._entries, world.outputs._entries
    assert [[type(table[vertex]) for vertex in (0, 2)] for table in held] == [[dict, bytes]] * 2
    assert (list(world.neighbours[2]), world.weight(5, 1)) == ([9, 4], 0.5)
    assert world.outputs[2] == output
    assert (type(world.out(2)[0]), type(world.outputs[2]["count"])) == (VertexId, int)


def test_a_users_check_gets_a_dict_and_a_list():
    class Looks(Check):
        def figures(self):
            return {"types": self.types}

        def whole(self, world):
            self.types = [isinstance(world.neighbours, dict), isinstance(world.outputs, list)]

    class Checked(Node):
        def guarantees(self):
            return [Looks()]

    result = spawn(nx.path_graph(3), protocol=Checked, runtime="processes", workers=1)
    assert result.summary.as_dict()["types"] == [True, True]
