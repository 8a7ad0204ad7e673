"""Each format gives the right graph, or an error that names the line."""

import json
from itertools import pairwise

import networkx as nx
import pytest
from harness import DATA, shared_file
from reading import read, read_file

from orientnet import InputError, Update, spawn
from orientnet.coordinator.formats import open_input, survey

AWKWARD = DATA / "awkward"
EXPECTED = json.loads((AWKWARD / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_awkward_files_by_name_and_by_content_alone(name):
    named = read_file(AWKWARD / name)
    graph = named.graph()
    assert {"vertices": len(graph), "edges": graph.size()} == EXPECTED[name]
    assert read((AWKWARD / name).read_bytes()) == named


@pytest.mark.parametrize(
    ("name", "format", "vertices", "edges", "degree", "degeneracy"),
    [
        ("as20000102.txt", "edges", 6474, 12572, 1458, 12),
        ("munmun_digg.undo.0.1.seq", "seq", 28511, 76640, 260, 9),
        ("CollegeMsg.txt", "edges", 1899, 13838, 255, 20),
        ("out.unicodelang", "konect", 868, 1255, 141, 4),
        ("power.graph", "metis", 4941, 6594, 19, 5),
        ("Kdl.graphml", "graphml", 754, 895, 7, 2),
        ("flights-airport.csv", "csv", 305, 2834, 173, 31),
    ],
)
def test_public_files_by_content_alone(name, format, vertices, edges, degree, degeneracy):
    reading = read(shared_file(f"real/{name}").read_bytes())
    graph = reading.graph()
    assert (reading.format, len(graph), graph.size()) == (format, vertices, edges)
    assert max(d for _, d in graph.degree) == degree
    assert max(nx.core_number(graph).values()) == degeneracy


def test_a_contact_trace_named_csv_ends_empty():
    reading = read_file(shared_file("real/Haggle4-Cam-Imote.csv"))
    live, effective = set(), 0
    for op, u, v, _ in reading.updates:
        if (op == "insert_edge") != (frozenset((u, v)) in live):
            live ^= {frozenset((u, v))}
            effective += 1
    assert (reading.format, effective, live) == ("contacts", 15186, set())


GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph>{}</graph></graphml>'


@pytest.mark.parametrize(
    ("format", "content", "script"),
    [
        ("updates", "# c\n+ room#1 b # why\n\n+ c\n- c\n= b -5\n", "+ room#1 b; + c; - c; = b -5"),
        ("updates", "? a b\n? a\n- a b\n+ a a", "? a b; ? a; - a b; + a a"),
        ("seq", "# 3 9\n1 0 1\n0 0 1 77\n", "+ 0 1; - 0 1"),
        ("seq", "1 5 6\n1 6 7\n0 6 5\n", "+ 5 6; + 6 7; - 6 5"),
        ("edges", "0 1 5\n1 2 7\n", "+ 0 1; + 1 2"),
        ("konect", "% bip unweighted\n1,1\n1,2\n", "+ left1 right1; + left1 right2"),
        ("konect", "% sym dynamic\n1 2 -1 9\n1 2 +1 3\n", "+ 1 2; - 1 2"),
        ("konect", "% asym dynamic\n1 2 +1 1\n2 1 +1 2\n1 2 -1 3\n", "+ 1 2; + 2 1"),
        ("konect", "% asym dynamic\n1 2 1\n2 1 1\n1 2 -1\n2 1 -1\n", "+ 1 2; + 2 1; - 2 1"),
        ("mtx", "%%MatrixMarket matrix coordinate real general\n2 3 1\n1 1 .5\n", "+ row1 col1"),
        ("mtx", "%%MatrixMarket matrix array real general\n2 2\n0\n0\n1.5\n0\n", "+ 1 2"),
        (
            "mtx",
            "%%MatrixMarket matrix array real symmetric\n3 3\n0\n0\n1\n0\n2\n0",
            "+ 3 1; + 3 2",
        ),
        ("mtx", "%%MatrixMarket matrix array real skew-symmetric\n3 3\n0\n0\n4\n", "+ 3 2"),
        ("metis", "3 3\n2 3\n1 3\n1 2\n", "+ 1 2; + 1 3; + 2 3"),
        ("metis", "3 1\n\n3\n2\n\n\n", "+ 1; + 2 3"),
        ("metis", "2 1 011 2\n7 8 2 5\n9 9 1 5\n", "+ 1 2"),
        ("metis", "2 1 110\n4 7 2\n4 9 1\n", "+ 1 2"),
        ("dimacs", "c x\np edge 3 2\nn 1 5\ne 1 2\ne 2 3\n", "+ 1 2; + 2 3"),
        ("dimacs", "p sp 2 2\na 1 2 803\na 2 1 803\n", "+ 1 2; + 2 1"),
        ("contacts", "5 CONN a b down\n1.5 CONN a b up\n2 C M1 a b 9\n", "+ a b; - a b"),
        ("graphml", GRAPHML.format('<node id="c"/><edge source="&lt;" target="b"/>'), "+ < b; + c"),
        (
            "graphml",
            '<!DOCTYPE graphml SYSTEM "absent.dtd">' + GRAPHML.format('<node id="a"/>'),
            "+ a",
        ),
        ("pajek", "% c\n*Vertices 3\n*Arcslist\n1 2 3\n*Edges\n2 3", "+ 1 2; + 1 3; + 2 3"),
        ("pajek", '*vertices 3 1\n1 "a b"\n2 c\n3 d\n*matrix\n0 2\n', "+ a b d; + c"),
        ("pajek", "*Vertices 2\n1 x\n2 x\n*Arcs\n1 2\n*Partition p\n*Vertices 2\n1\n1", "+ 1 2"),
        ("pajek", "*Vertices 2\n*Edges\n1 2 1 [1-2,3,7-*]\n", "+ 1 2; - 1 2; + 1 2"),
        ("dot", "digraph { a -> {b c} -> d; e }", "+ a b; + a c; + b d; + c d; + e"),
        ("dot", '/* a\nb */ Graph\n{ "x\\"y":p:n -- <z> // c\n1.5, -2 }', '+ x"y z; + 1.5; + -2'),
        ("dot", "graph { subgraph s {a} b -- subgraph s {c} }", "+ b a; + b c"),
        (
            "json",
            '{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}],'
            '"links": [{"source": 2, "target": 0}]}',
            "+ c a; + b",
        ),
        ("json", '{"elements": {"edges": [{"data": {"source": "a", "target": 1}}]}}', "+ a 1"),
        ("json", "[[1, 2], [[0, 1], 2]]", "+ 1 2; + (0, 1) 2"),
        ("lgl", "# 1\n2\n3\n# 4\n", "+ 1 2; + 1 3; + 4"),
        ("edges", "# ring\n1 2\n2 3\n# spoke\n1 5\n", "+ 1 2; + 2 3; + 1 5"),
        ("adjlist", "0 1 2 3\n1 2\n2\n4\n", "+ 0 1; + 0 2; + 0 3; + 1 2; + 4"),
        ("adjlist", "a: b, c\nb: c\nc:\n", "+ a b; + a c; + b c"),
        ("adjlist", "1 -> 2 3\n2 -> 3\n3 ->\n", "+ 1 2; + 1 3; + 2 3"),
        ("edges", "1 -> 2 5\n2 -> 3 7\n", "+ 1 2; + 2 3"),
        ("adjlist", "1 2 3\n2 1 3\n3 1 2\n", "+ 1 2; + 1 3; + 2 1; + 2 3; + 3 1; + 3 2"),
        ("adjlist", 'node,neighbors\n1,"[2, 3]"\n2,3\n3,\n', "+ 1 2; + 1 3; + 2 3"),
        ("matrix", "a b c\n0 1 0\n1 0 1\n0 1 0\n", "+ a b; + b c"),
        ("matrix", ",A,B,C\na,0,1,0\nb,1,0,NA\nc,0,0,0\n", "+ a b; + c"),
        ("adjlist", "sep=,\nMy lists\na,b,c\nb,c\nc\n", "+ a b; + a c; + b c"),
        ("dot", "graph { a\xa0--\xa0b }", "+ a b"),
        ("matrix", '"a" "b"\n"a" 0 0\n"b" 3 0\n', "+ b a"),
        ("matrix", ",0,1,2\n0,0,1,0\n1,1,0,0\n2,0,0,0\n", "+ 0 1; + 2"),
        ("matrix", "x;a;b;c\na;;1;2\nb;;;3\nc;;;\n", "+ a b; + a c; + b c"),
        ("matrix", "Trade\n,b,a,Total\na,1,0,1\nb,0,1,1\nTotal,1,1,2\n", "+ a b"),
        (
            "gml",
            'Creator "a [\nb"\ngraph\n[ # c\nedge [ target 1 source 2 ] node [ id 3 label "z" ]\n'
            'node [ id 1 label "Z&#252;rich" graphics [ id 9 ] ] node [ id 2 label "Genève" ] ]',
            "+ Genève Zürich; + z",
        ),
    ],
)
def test_a_format_is_recognised_and_read(format, content, script):
    reading = read(content)
    assert (reading.format, reading.script) == (format, script)


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))


@pytest.mark.filterwarnings("ignore:.* attribute .* is not processed")
@pytest.mark.parametrize(
    "write",
    [
        nx.write_adjlist,
        nx.write_multiline_adjlist,
        nx.write_edgelist,
        nx.write_weighted_edgelist,
        nx.write_gml,
        nx.write_graphml,
        nx.write_gexf,
        nx.write_pajek,
        write_json,
    ],
)
@pytest.mark.parametrize(
    "graph", [nx.karate_club_graph(), nx.les_miserables_graph(), nx.grid_2d_graph(3, 4)]
)
def test_what_networkx_writes_is_read(write, graph, tmp_path):
    graph = nx.relabel_nodes(graph, str)
    write(graph, tmp_path / "graph")
    assert nx.utils.edges_equal(read_file(tmp_path / "graph").graph().edges, graph.edges)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a", "+ a b\n\n* a b\n", "line 3: expected an update"),
        ("a", "- a b c\n", "line 1: expected an update"),
        ("a", f"= a {2**63}\n", "line 1: expected a 64-bit integer"),
        ("a.seq", "# 3 2\n1 0 1\n2 0 1\n", "line 3: expected 1 u v"),
        ("a", "% sym positive\n1 2 -1 5\n", "line 2: -1 cannot be a weight"),
        ("a", "% sym dynamic\n1 2 3 5\n", r"line 2: expected \+1 or -1"),
        ("a.mtx", "%%MatrixMarket matrix coordinate\n1 2\n", "line 2: expected the size"),
        ("a.graph", "3 2\n2\n1 3\n\n", "line 4: only one of the vertices 2 and 3"),
        ("a.graph", "3 2\n2\n1 3\n", "without a line for vertex 3"),
        ("a.graph", "2 1\n1\n0\n", "line 3: .* start at 1"),
        ("a.graph", "2 1 1\n2\n1\n", "line 2: a weight"),
        ("a", "p cnf 3 2\n1 -2 0\n", "line 1: expected the p line of a graph"),
        ("a", "1 CONN a b up\n2 CONN a b sideways\n", "line 2: expected time CONN"),
        ("a", GRAPHML.format('\n<edge source="a"/>'), "line 2: this edge has no target"),
        ("a", GRAPHML.format("<hyperedge/>"), "hyperedge"),
        ("a", GRAPHML.format("</graph><graph>"), "a second graph"),
        ("a", "<graphml>\n<graph>", "line 2: broken XML"),
        ("a", '<?xml version="1.0"?><svg/>', "'svg', not graphml"),
        ("a", "graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 2: no node has the id"),
        ("a", "graph [ node [ id 1 ]", "cut short"),
        ("a", 'graph [\nnode [ label "x ]\n]', "line 2: a quote opens here"),
        ("a.txt", "<!DOCTYPE html>\n<html>", "a web page"),
        ("a.csv", "version https://git-lfs.github.com/spec/v1\nsize 5", "Git LFS"),
        ("a", "*Vertices 2\n*Edges\n1 x", "line 3: expected a vertex number"),
        ("a", "*Vertices 2\n*Events\nAE 1 2", "line 2: the section '.Events' is not read"),
        ("a", "*Vertices 2\n*Matrix\n0 1\n1", "3 values, where its vertices need 4"),
        ("a", "*Vertices 1\n1 a\n*Network b", "line 3: a second network"),
        ("a", "digraph G {\na -> b\nb ->", "line 3: expected a name, .* cut short"),
        ("a", 'graph {\na -- "b }', "line 2: .* close each quote"),
        ("a", "graph { a }\ngraph { b }", "line 2: a second graph"),
        ("a", '{"nodes": [],\n"links": [}', "line 2: broken JSON"),
        ("a", '{"links": [[1, 2], {"source": 1}]}', r"links\[1\]: this edge has no source"),
        ("a", '{"links": [["\\ud800", 2]]}', "half a character"),
        ("a", '{"vertices": {}}', 'without a list of "links"'),
        ("a", '<gexf><graph><nodes>\n<node id="a" start="2" end="1"/>', "line 2: .* ends before"),
        ("a", "<NUMBER OF ZONES> 2\nOrigin 1\n", "line 2: this is TNTP's table of trips"),
        ("a", ",a,b\na,0,1\nb,oops,0\n", "line 3: expected a number in the matrix"),
        ("a.lgl", "b 1\n", "line 1: expected # and a vertex"),
        ("a", "", "holds no edges"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(name, content, message):
    with pytest.raises(InputError, match=message):
        read(content, name)


def test_counts_in_headers_size_nothing():
    huge = 10**30
    for content in (
        f"%%MatrixMarket matrix coordinate\n{huge} {huge} {huge}\n1 2\n",
        f"p edge {huge} {huge}\ne 1 2\n",
        f"{huge} 1\n2\n1\n",
    ):
        reading = read(content)
        assert reading.script == "+ 1 2"
        assert f"the header counts {huge:,}" in reading.notices


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("%%MatrixMarket matrix coordinate\n2 2 2\n1 2\n1 3\n", "line 4 has the id 3, outside"),
        ("%%MatrixMarket matrix coordinate\n2 2 1\n0 1\n", "line 3 has the id 0, outside"),
        ("p edge 2 1\ne 1 9\n", "line 2 has the id 9, outside the header's vertices 1 to 2"),
        ("*Vertices 2\n*Edges\n1 9\n", "line 3 has the id 9, outside"),
    ],
)
def test_an_id_outside_the_declared_size_gets_a_notice(content, notice):
    assert notice in read(content).notices


def test_the_dot_that_a_run_writes_is_read_back(tmp_path):
    names = ["a\\", 'b "c"', "node", "x\\ny", "\x1b[2J\n", "é\u202e", "->"]
    spawn(nx.path_graph(names), state=tmp_path / "state.dot")
    assert nx.utils.edges_equal(read_file(tmp_path / "state.dot").pairs, pairwise(names))


def test_format_overrules_detection():
    assert read("3 3\n2 3\n1 3\n1 2\n", "a.graph", format="edges").pairs[0] == ("3", "3")
    with pytest.raises(InputError, match="choose from updates, edges"):
        read("a b", format="ucinet")


@pytest.mark.parametrize("seed", range(10))
def test_the_survey_finds_the_degeneracy_of_all_edges_together(seed, tmp_path):
    graph = nx.gnm_random_graph(40, 20 * (seed + 1), seed=seed)
    lines = [f"+ {u} {v}\n- {u} {v}\n+ {v} {u}\n+ {u} {u}\n" for u, v in graph.edges]
    (tmp_path / "a").write_text("".join(lines) + "".join(f"+ {u}\n" for u in graph))
    with open_input(str(tmp_path / "a")) as source:
        assert source.survey(True)[:3] == (
            4 * len(lines) + 40,
            40,
            max(nx.core_number(graph).values()),
        )


@pytest.mark.parametrize(
    "graph",
    [
        *(nx.gnm_random_graph(60, 45 * seed, seed=seed) for seed in range(1, 9)),
        nx.barabasi_albert_graph(200, 3, seed=0),
        nx.path_graph(900),
        nx.lollipop_graph(5, 2500),  # The path is too slow to peel in passes, and hides the clique.
        nx.empty_graph(3),
    ],
)
def test_a_large_survey_finds_the_same_by_arrays(graph, monkeypatch):
    monkeypatch.setattr(survey, "BULK", 0)
    pairs = [*graph.edges, *((v, u) for u, v in list(graph.edges)[::3]), (1, 1), (1, 1)]
    found = survey.survey([Update.insert(*pair) for pair in pairs], True)
    assert found.degeneracy == max(nx.core_number(graph).values())
    assert found.max_degree == max(degree for _, degree in graph.degree)
