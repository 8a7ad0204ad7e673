"""Each clause of each check, on a state that breaks that clause alone, and just at its limit."""

from itertools import combinations, product

import pytest
from scenes import Scene, after, both_ways, check_of, complaint, mates

from orientnet import Op, Violation
from orientnet.nodes.core import guarantees as g
from orientnet.transport.records import Send


def listed(end, pointers, kind="all", parent=0, **more):
    """Vertices 1 to 3 point at 0, and have these left and right siblings in its list."""
    links = {member: {parent: list(pair)} for member, pair in pointers.items()}
    shown = {f"{kind}_end": {} if end is None else {parent: end}, f"{kind}_links": links}
    return Scene("10 20 30", out={1: [0], 2: [0], 3: [0]}, **shown, **more)


def outs(edges):
    pairs = Scene(edges).edges
    return {u: [v for tail, v in pairs if tail == u] for u, _ in pairs}


def labelled(edges):
    return Scene(edges, out=outs(edges), label=outs(edges))


def kept(edges, matched):
    return Scene(edges, sparsifier=both_ways(edges), mate=mates(matched))


def path(length, matched):
    return kept(" ".join(f"{v}{v + 1}" for v in range(length)), matched)


ROW = {1: (None, 2), 2: (1, 3), 3: (2, None)}
PAIR = {1: (None, 2), 2: (1, None)}
ALL = g.ExactLists("all")
NO_WAY_BACK = "in the list of 0, which does not point back."

# name: the guarantee, scenes of which only the last is wrong, the complaint
CASES = {
    "no owner": (g.Oriented(), [Scene("12")], "1 and 2 leave no owner for the edge between them."),
    "two owners": (
        g.Oriented(), [Scene("12", out=both_ways("12"))], "1 and 2 both own the edge between them.",
    ),
    "stale edge at its first end": (
        g.Oriented(),
        [Scene("12 13 32", out={1: [2, 3], 3: [2]}), Scene("13 32", out={1: [2, 3], 3: [2]})],
        "1 points at 2, but no edge joins them.",
    ),
    "stale edge at its second end": (
        g.Oriented(),
        [Scene("21 13 32", out={1: [2, 3], 3: [2]}), Scene("13 32", out={1: [2, 3], 3: [2]})],
        "1 points at 2, but no edge joins them.",
    ),
    "two owners of no edge": (
        g.Oriented(),
        [Scene("13 23", out={3: [1, 2]}), Scene("13 23", out={3: [1, 2], 1: [2], 2: [1]})],
        "1 points at 2, but no edge joins them.",
    ),
    "an out-neighbour twice": (
        g.Oriented(), [Scene("12", out={1: [2, 2]})], "1 lists an out-neighbour twice.",
    ),
    "one edge too many": (
        g.Oriented(settled=1),
        [Scene("12", out={1: [2]}), Scene("12 13", out={1: [2, 3]})],
        "1 is left with out-degree 2; the limit is 1.",
    ),
    "above the optimum of a tree": (
        g.OptimalOutDegree(),
        [Scene("12", out={1: [2]}), Scene("12 13", out={1: [2, 3]})],
        "1 has an out-degree or cap of 2, but no subgraph has been dense enough for more than 1.",
    ),
    "a cap above the slack": (
        g.OptimalOutDegree(slack=1.5),
        [Scene("12", out={1: [2]}, cap={1: 2}), Scene("12", out={1: [2]}, cap={1: 3})],
        "1 has an out-degree or cap of 3, but no subgraph has been dense enough for more than 2.",
    ),
    "a parent twice": (
        g.Forests(),
        [Scene("12", out={1: [2]}, label={1: [2, 2]})],
        "1 has a label that does not name each out-neighbour once.",
    ),
    "a cycle": (
        g.Forests(),
        [Scene("12", out=both_ways("12"), label={1: [None, 2], 2: [None, 1]})],
        "1 is on a cycle in forest 1.",
    ),
    "its own parent": (g.Forests(), [labelled("12 11")], "1 is on a cycle in forest 1."),
    "a cycle after an edge has gone": (
        g.Forests(),
        [labelled("12 34"), labelled("12"), labelled("12 21")],
        ("1 is on a cycle in forest 0.", "2 is on a cycle in forest 0."),
    ),
    "not in the list": (
        ALL, [listed(2, PAIR)], "3 is missing from the list of all in-neighbours of 0.",
    ),
    "matched, and in the list": (
        g.ExactLists("free"),
        [listed(3, ROW, "free"), listed(3, ROW, "free", mate={3: 0})],
        "3 should not be in the list of free in-neighbours of 0.",
    ),
    "marked, and in the list": (
        g.ExactLists("unmarked"),
        [listed(3, ROW, "unmarked"), listed(3, ROW, "unmarked", marks={0: [3]})],
        "3 should not be in the list of unmarked in-neighbours of 0.",
    ),
    "in the cover, and in the list": (
        g.ExactLists("uncovered"),
        [listed(3, ROW, "uncovered"), listed(3, ROW, "uncovered", cover={3: True})],
        "3 should not be in the list of uncovered in-neighbours of 0.",
    ),
    "asked, and not in the waitlist": (
        g.ExactLists("asked", "w"),
        [
            listed(2, PAIR, "w", w_asked={1: [0, 9], 2: [0]}),  # A parent that has gone is no due.
            listed(2, PAIR, "w", w_asked={1: [0], 2: [0], 3: [0]}),
        ],
        "3 is missing from the waitlist of 0.",
    ),
    "still at work on a list": (
        ALL,
        [listed(3, ROW), listed(3, ROW, all_busy={2: True})],
        "2 is still joining, leaving or visiting a list.",
    ),
    "an end in the middle": (
        ALL, [listed(3, ROW), listed(2, ROW)], "0 takes 2 for the end of its list, wrongly.",
    ),
    "an end outside the list": (
        ALL, [listed(3, ROW), listed(4, ROW)], "0 takes 4 for the end of its list, wrongly.",
    ),
    "a left sibling that points elsewhere": (
        ALL,
        [listed(3, ROW), listed(3, {**ROW, 3: (1, None)})],
        (f"3 points at 1 {NO_WAY_BACK}", f"2 points at 3 {NO_WAY_BACK}"),
    ),
    "a left sibling that points past it": (
        ALL,
        [listed(3, ROW), listed(3, {**ROW, 1: (None, 3)})],
        (f"2 points at 1 {NO_WAY_BACK}", f"1 points at 3 {NO_WAY_BACK}"),
    ),
    "a right sibling that has let go": (
        ALL,
        [listed(3, ROW), listed(3, {**ROW, 2: (None, 3)})],
        (f"1 points at 2 {NO_WAY_BACK}", "0 reaches 2 of its list's 3 members."),
    ),
    "a list in two halves": (
        ALL,
        [listed(3, ROW), listed(3, {**PAIR, 3: (None, None)})],
        ("2 is cut off from the end of the list of 0.", "0 reaches 1 of its list's 3 members."),
    ),
    "a mate that is no neighbour": (
        g.ValidMatching(),
        [Scene("12 23", mate=mates("13"))],
        "1 is matched to 3, but no edge joins them.",
    ),
    "an abandoned mate": (
        g.ValidMatching(),
        [Scene("12 23", mate=mates("12")), Scene("12 23", mate={1: 2, **mates("23")})],
        "1 is matched to 2, which is matched to 3.",
    ),
    "a free edge": (g.MaximalMatching(), [Scene("12")], "1 and its neighbour 2 are both free."),
    "a bare edge": (
        g.Cover(),
        [Scene("12", cover={1: True}), Scene("12", cover={1: False})],
        "1 and its neighbour 2 are both outside the cover.",
    ),
    "high, and outside the cover": (
        g.HighOrMatched(2),
        [Scene("12"), Scene("12 13")],
        "1 has degree 2, is free and is outside the cover, where D = 2.",
    ),
    "high, and matched": (
        g.HighOrMatched(2),
        [Scene("12 13", mate=mates("12"), cover={1: True, 2: True})],
        "1 has degree 2, is matched and is in the cover, where D = 2.",
    ),
    "a mark on no edge": (
        g.Sparsified(1),
        [Scene("12 23", marks={1: [3], 2: [1], 3: [2]})],
        "1 has marked an edge that does not exist.",
    ),
    "too many marks": (
        g.Sparsified(1),
        [Scene("12 13", marks=both_ways("12 13"), sparsifier=both_ways("12 13"))],
        "1 marks 2 of its 2 edges; D = 1.",
    ),
    "kept at one end": (
        g.Sparsified(1),
        [Scene("12", marks=both_ways("12"), sparsifier={1: [2]})],
        "1 and 2 must keep their edge just if both have marked it.",
    ),
    "matched outside the sparsifier": (
        g.NoShortAugmentingPath(3),
        [Scene("12", mate=mates("12"))],
        "1 is matched to 2 outside the sparsifier.",
    ),
    "a path between vertices that did not change": (
        g.NoShortAugmentingPath(3),
        [kept("01 12 23 15 26 56", "15 26"), kept("01 12 23 15 26 56", "12 56")],
        [f"{vertex} is on the augmenting path 0 – 1 – 2 – 3." for vertex in (0, 1)],
    ),
    "a path of five edges": (
        g.NoShortAugmentingPath(5),
        [path(5, "12 34")],
        "0 is on the augmenting path 0 – 1 – 2 – 3 – 4 – 5.",
    ),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_a_wrong_state_is_named_after_its_update_and_on_the_whole_graph(case):
    guarantee, scenes, said = CASES[case]
    expected = {f"vertex {text}" for text in ([said] if isinstance(said, str) else said)}
    check = check_of(guarantee)
    assert after(check, *scenes) in expected
    assert complaint(check, scenes[-1]) in expected


@pytest.mark.parametrize("edges", [1, 3, 5, 7, 9])
def test_an_augmenting_path_is_found_just_if_it_is_short(edges):
    scene = path(edges, " ".join(f"{v}{v + 1}" for v in range(1, edges, 2)))
    for limit in range(1, 11):
        check = check_of(g.NoShortAugmentingPath(limit))
        assert (after(check, scene) is None) == (limit < edges)
        assert (complaint(check, scene) is None) == (limit < edges)


@pytest.mark.parametrize("edges", [3, 5, 7, 9])
def test_an_augmenting_path_is_found_from_a_new_edge_anywhere_on_it(edges):
    scene = path(edges, " ".join(f"{v}{v + 1}" for v in range(1, edges, 2)))
    for gap in range(0, edges, 2):
        others = both_ways([edge for edge in scene.edges if edge[0] != gap])
        earlier = Scene(scene.edges, sparsifier=others, mate=scene.shown["mate"])
        for limit in (edges - 2, edges - 1, edges):
            said = complaint(check_of(g.NoShortAugmentingPath(limit)), scene, scene.since(earlier))
            assert (said is None) == (limit < edges)


@pytest.mark.parametrize(
    ("guarantee", "limit"),
    [(g.Oriented(transient=4), 4), (g.OptimalOutDegree(), 2), (g.OptimalOutDegree(slack=2), 4)],
)
def test_an_out_degree_is_limited_in_every_round(guarantee, limit):
    check, scene = check_of(guarantee), Scene("12", out={1: [2]})
    assert after(check, scene, peak=(limit, 2, 7)) is None
    assert after(check, scene, peak=(limit + 1, 2, 7)) == (
        f"round 7: vertex 2 had out-degree {limit + 1}; the limit is {limit}."
    )


@pytest.mark.parametrize(
    ("edges", "slack", "allowed"),
    [
        ("01 12 20", 0, 1),
        ("01 12 20 03 31", 0, 2),
        ("01 12 20 03 31", 0.5, 3),
        ("01 12 20 03 31 40 41 42 43 50 51 52 53 54", 0, 2),  # 4 and 5 are out of 0's reach.
        ("01 12 23 34 45 50 02 13 24 35 40 51", 0.4, 2),
        ("01 12 23 34 45 50 02 13 24 35 40 51 03", 0, 3),
    ],
)
def test_a_dense_subgraph_raises_the_optimum_for_good(edges, slack, allowed):
    check = check_of(g.OptimalOutDegree(slack))
    dense = Scene(edges, out=outs(edges), cap={0: allowed + 1})
    assert after(check, dense).endswith(f"more than {allowed}.")
    assert after(check, Scene("01", cap={0: allowed})) is None
    assert after(check, Scene("01", cap={0: allowed + 1})).endswith(f"more than {allowed}.")
    assert check.figures() == {"outdegree_bound": allowed + 1}


def test_the_optimum_is_raised_only_when_a_vertex_needs_it():
    check, edges = check_of(g.OptimalOutDegree(slack=1)), "01 12 20 03 31"
    assert after(check, Scene(edges, out=outs(edges))) is None
    assert check.figures() == {"outdegree_bound": 3}


def test_adjacency_is_answered_rightly():
    def said(v, answer):
        check = check_of(g.AnswersAdjacency())
        return after(check, Scene("12 23"), op=Op.ADJACENT, u=1, v=v, answer=answer)

    assert said(2, True) is said(3, False) is None
    assert said(2, False) == "vertex 1 and 2 are adjacent; the answer was False."
    assert said(3, True) == "vertex 1 and 3 are not adjacent; the answer was True."


@pytest.mark.parametrize(
    ("answer", "other", "times", "right"),
    [([1], 3, 0, 1), ([1, 3, 3], 3, 2, 1), ([1, 3, 4], 4, 1, 0)],
)
def test_each_neighbour_is_named_once(answer, other, times, right):
    check, scene = check_of(g.AnswersNeighbours()), Scene("12 23 34")
    assert after(check, scene, op=Op.QUERY, u=2, answer=[3, 1]) is None
    assert after(check, scene, op=Op.QUERY, u=2, answer=answer) == (
        f"vertex 2 named {other} {times} times among its neighbours; the right number is {right}."
    )


@pytest.mark.parametrize("leaves", [Op.DELETE_VERTEX, Op.CUT_VERTEX])
def test_an_aggregate_is_of_the_values_that_the_neighbourhood_still_has(leaves):
    check, scene = check_of(g.AnswersAggregate(tuple)), Scene("12 13 14 45")
    changes = [(Op.SET, v, None, 10 * v) for v in (1, 2, 3, 5)]
    changes += [(leaves, 3, None, None), (leaves, 6, None, None), (Op.REWEIGH, 4, 5, 7)]
    assert after(check, scene, changes=changes) is None
    assert after(check, scene, op=Op.QUERY, u=1, answer=[10, 20, 0, 0]) is None
    assert after(check, scene, op=Op.QUERY, u=1, answer=[10, 20, 30, 0]) == (
        "vertex 1 answered [10, 20, 30, 0], and not [10, 20, 0, 0]."
    )


LINE = "01 12 23 34 45 56"


def woken(graph, walk, hops, **update):
    """The complaint and the figure when a message walks along these vertices, from 0."""
    check, scene = check_of(g.Local(hops=hops, rounds=9)), Scene(graph)
    stops = [int(stop) for stop in walk]
    sends = [(i + 1, stops[i], Send(dst, "", [], i + 2)) for i, dst in enumerate(stops[1:])]
    said = complaint(check, scene, scene.since(scene, **{"u": 0, "sends": sends, **update}))
    return said, check.figures()["farthest_woken"]


@pytest.mark.parametrize(
    ("edges", "walk", "update", "farthest"),
    [
        (LINE, "0", {}, 0),
        (LINE, "010123", {}, 3),
        (LINE, "0123", {"v": 1}, 2),
        (LINE, "0123", {"edges": [(0, 1)]}, 2),
        (LINE + " 02", "012", {}, 1),
        (LINE + " 02", "0123", {}, 2),
        (LINE + " 06", "012345", {}, 3),
        (LINE + " 07 74", "01234", {}, 3),
        ("01 12 23 34 07 78 84", "01234", {}, 3),
    ],
)
def test_hops_are_distances_from_the_nearest_end(edges, walk, update, farthest):
    assert woken(edges, walk, farthest, **update) == (None, farthest)


def test_an_operation_stays_near_and_ends_soon():
    assert woken(LINE, "0123", 2)[0] == (
        "round 4: vertex 3 was woken 3 hops from the operation; the limit is 2."
    )
    assert woken(LINE, "0", 2, rounds=9)[0] is None
    assert woken(LINE, "0", 2, rounds=10)[0] == (
        "round 10: vertex 0 began an operation of 10 rounds; the limit is 9."
    )


@pytest.mark.parametrize("patched", [True, False])
def test_a_hubs_edges_are_found_by_what_moved(patched):
    """Its earlier list is patched in place. It may have shown a whole output since."""

    def said(settled, out):
        scene = Scene("12 13", out={1: out})
        scene.world.hub_outs = {1: set(out)} if patched else {}
        change = scene.since(scene, before={1: scene.world.outputs[1]}, moved={1: {3}})
        return complaint(check_of(g.Oriented(settled)), scene, change)

    assert said(2, [2, 3]) is None
    assert said(1, [2, 3]) == "vertex 1 is left with out-degree 2; the limit is 1."
    assert said(2, [2]) == "vertex 1 and 3 leave no owner for the edge between them."


def test_a_hub_that_patches_and_then_shows_all_is_checked_for_both():
    scene = Scene("12 13", out={1: [3]})
    change = scene.since(Scene("12 13", out={1: [2, 3]}), moved={1: {3}})
    assert "1 and 2 leave no owner" in complaint(check_of(g.Oriented()), scene, change)


@pytest.mark.parametrize("settled", [None, 2])
def test_one_edge_and_one_list_are_judged_as_the_whole_graph_is(settled):
    """Every short list at one vertex, after one edge has come or gone."""
    rest = {0: [3], 1: [2], 3: [1], 4: [2]}
    scenes = [Scene("03 12 13 24", out=rest)]
    scenes += [
        Scene("03 12 13 24 " + edge, out=rest | {1: out})
        for edge, out in [("01", [0, 2]), ("14", [2, 4]), ("41", [4, 2])]
    ]
    lists = [list(each) for size in range(4) for each in product((0, 2, 3, 4), repeat=size)]
    verdicts = set()
    for earlier, edge, vertex, out in product(scenes, [(0, 1), (1, 4), (4, 0)], (0, 1, 4), lists):
        edges = [each for each in earlier.edges if {*each} != {*edge}]
        edges += [edge] * (edges == earlier.edges)
        scene = Scene(edges, out=earlier.shown["out"] | {vertex: out})
        check = check_of(g.Oriented(settled))
        passes = complaint(check, scene) is None
        assert (complaint(check, scene, scene.since(earlier)) is None) == passes
        verdicts.add(passes)
    assert verdicts == {True, False}


@pytest.mark.parametrize("out", [list(range(1, 10)), list(range(2, 10)), [1, *range(1, 10)]])
def test_a_large_batch_is_checked_as_a_whole(out, monkeypatch):
    monkeypatch.setattr("orientnet.coordinator.checks.orientation._MANY", 9)
    monkeypatch.setattr("orientnet.coordinator.checks.orientation._SHORT", 3)
    edges = list(combinations(range(10), 2))
    scene = Scene(edges, out={u: list(range(u + 1, 10)) for u in range(10)} | {0: out})
    check, is_right = check_of(g.Oriented(9)), len(out) == 9
    assert (complaint(check, scene, scene.since(Scene(), number=7)) is None) == is_right
    assert check.whole_at == (7 if is_right else None)


@pytest.mark.parametrize(
    ("guarantee", "shown", "wrong"),
    [
        (g.Oriented(), {"out": {1: [2], 2: [3]}}, []),
        (g.Oriented(), {"out": {1: [2]}}, [2, 3]),
        (g.Oriented(), {"out": {1: [2], 2: [1, 3]}}, [1, 2]),
        (g.Oriented(), {"out": {1: [2, 3], 2: [3]}}, [1]),
        (g.Forests(), {"out": {1: [2], 2: [3]}, "label": {1: [None, 2], 2: [None, 3]}}, []),
        (g.Forests(), {"out": {1: [2], 2: [3]}, "label": {1: [2]}}, [2]),
        (g.Forests(), {"out": {1: [2], 2: [1]}, "label": {1: [None, 2], 2: [None, 1]}}, [1, 2]),
    ],
)
def test_a_look_around_one_vertex_finds_what_is_wrong_there(guarantee, shown, wrong):
    world, found = Scene("12 23", **shown).world, []
    for vertex in world.neighbours:
        try:
            check_of(guarantee).around(world, vertex)
        except Violation as violation:
            assert violation.vertex in world.neighbours
            found.append(vertex)
    assert found == wrong


def test_at_the_start_every_vertex_is_held_to_the_independent_set():
    scene = Scene("12 34", member={1: True, 2: False, 3: False, 4: False})
    change = scene.since(scene, op=Op.START)
    assert "3 is outside the set" in complaint(check_of(g.IndependentSet()), scene, change)


def test_counting_agrees_with_looking_at_each_edge(monkeypatch):
    monkeypatch.setattr("orientnet.coordinator.checks.orientation._SHORT", 1)
    edges = [(0, 1), (0, 2), (1, 2), (2, 3)]
    for owners in product(["", "u", "v", "uv"], repeat=4):
        out = {vertex: [] for vertex in range(4)}
        for (u, v), who in zip(edges, owners, strict=True):
            out[u] += [v] * ("u" in who)
            out[v] += [u] * ("v" in who)
        holds = check_of(g.Oriented())._holds(Scene(edges, out=out).world)
        assert holds == all(len(who) == 1 for who in owners), owners


def test_the_short_cut_is_taken_for_one_edge_unless_a_hub_or_the_other_end_has_a_part():
    few, more = Scene("12 34", out={1: [2], 4: [3]}), Scene("12 34 14", out={1: [2, 4], 4: [3]})
    follows = check_of(g.Oriented(2))._follows_its_edge
    assert follows(more.world, more.since(few)) and follows(few.world, few.since(more))
    assert not follows(more.world, more.since(few, moved={1: {2}}))
    both = Scene("12 34 14", out={1: [2, 4], 4: [1, 3]})
    assert not follows(both.world, more.since(few))
    more.world.hub_outs = {1: {2, 4}}
    assert not follows(more.world, more.since(few))


def test_the_whole_graphs_check_blames_the_edge_that_is_wrong():
    said = complaint(check_of(g.Oriented()), Scene("12 34", out={1: [2]}))
    assert said == "vertex 3 and 4 leave no owner for the edge between them."


def test_a_vertexs_first_output_may_come_with_any_update():
    assert after(check_of(g.Oriented()), Scene("12", out={1: [2]})) is None
    assert "no owner" in after(check_of(g.Oriented()), Scene("12", out={1: []}))
    out = {1: [2, 3], 4: [2]}
    scenes = Scene("12 13 24", out=out), Scene("13 24", out=out | {2: []})
    assert "1 points at 2, but no edge" in after(check_of(g.Oriented()), *scenes)
