"""A check that looks only at what changed agrees with its guarantee's definition.

Each test walks at random through small graphs. A step makes the outputs that a protocol might,
and then may spoil one, as a protocol that missed a message would.
"""

import random
from collections import Counter
from copy import deepcopy
from itertools import pairwise

import pytest
from scenes import Scene, check_of, complaint

from orientnet.nodes.core import guarantees as g

SIZE, STEPS, D = 7, 250, 2


def oriented(edges):
    return {"out": {u: [v for tail, v in edges if tail == u] for u, _ in edges}}


def is_oriented(world):
    arcs = [tuple(sorted((u, v))) for u in world.neighbours for v in world.out(u)]
    return sorted(arcs) == sorted(world.edges())


def labelled(edges):
    out = oriented(edges)["out"]
    return {"out": out, "label": {u: [None] * (u % 3 == 0) + out[u] for u in out}}


def are_forests(world):
    labels = {u: dict(enumerate(world.outputs[u].get("label", ()))) for u in world.neighbours}
    for u, label in labels.items():
        if Counter(v for v in label.values() if v is not None) != Counter(world.out(u)):
            return False
        for forest in label:
            top = u
            for _ in labels:
                top = labels.get(top, {}).get(forest)
            if top in labels:
                return False
    return True


def matched(edges):
    mate = {}
    for u, v in edges:
        if u not in mate and v not in mate:
            mate[u], mate[v] = v, u
    return {"mate": mate}


def is_matching(world):
    pairs = [(u, world.mate(u)) for u in world.neighbours if world.mate(u) is not None]
    return all(world.has_edge(u, v) and world.mate(v) == u for u, v in pairs)


def is_maximal(world):
    return is_matching(world) and all(
        (world.mate(u), world.mate(v)) != (None, None) for u, v in world.edges()
    )


def covered(edges):
    return {"cover": dict.fromkeys(matched(edges)["mate"], True)}


def is_cover(world):
    return all(any(world.outputs[end].get("cover") for end in edge) for edge in world.edges())


def high_or_matched(edges):
    high = {u for u, degree in Counter(sum(edges, ())).items() if degree > D}
    mate = matched([edge for edge in edges if high.isdisjoint(edge)])["mate"]
    return {"mate": mate, "cover": dict.fromkeys([*high, *mate], True)}


def is_high_or_matched(world):
    high = [u for u, others in world.neighbours.items() if len(others) > D]
    paired = [u for u in world.neighbours if world.mate(u) is not None]
    cover = [u for u in world.neighbours if world.outputs[u].get("cover")]
    return is_matching(world) and sorted(high + paired) == cover


def sparsified(edges):
    marks = {u: list(others)[:D] for u, others in Scene(edges).world.neighbours.items()}
    kept = {u: [v for v in marks[u] if u in marks[v]] for u in marks}
    return {"marks": marks, "sparsifier": {u: each for u, each in kept.items() if each}}


def is_sparsified(world):
    marks = [set(each.get("marks", ())) for each in world.witnesses]
    return all(
        marks[u] <= others.keys()
        and len(marks[u]) == min(D, len(others))
        and set(world.outputs[u].get("sparsifier", ())) == {v for v in marks[u] if u in marks[v]}
        for u, others in world.neighbours.items()
    )


def matched_on_all(edges):
    kept = {u: sorted(others) for u, others in Scene(edges).world.neighbours.items()}
    return {"sparsifier": kept, **matched(edges)}


def has_no_short_path(world):
    paths = [[u] for u in world.neighbours if world.mate(u) is None]
    for path in paths:
        for step in world.neighbours[path[-1]].keys() - path:
            if world.mate(step) is None:
                return False
            if len(path) < 5:
                paths.append([*path, step, world.mate(step)])
    return True


def lists_of(kind):
    def belongs(world, u, parent):
        marks = world.witnesses[parent].get("marks", ())
        return {"all": True, "free": world.mate(u) is None, "unmarked": u not in marks}[kind]

    def make(edges):
        shown = oriented(edges) | matched(edges[:1]) | {"marks": {v: [u] for u, v in edges[::3]}}
        world, ends, links = Scene(edges, **shown).world, {}, {}
        for parent in world.neighbours:
            row = [None, *(u for u, v in edges if v == parent and belongs(world, u, v)), None]
            for left, member, right in zip(row, row[1:], row[2:], strict=False):
                links.setdefault(member, {})[parent] = [left, right]
                ends[parent] = member
        return {**shown, f"{kind}_end": ends, f"{kind}_links": links}

    def holds(world):
        links = [each.get(f"{kind}_links", {}) for each in world.witnesses]
        for parent in range(SIZE):
            due = [u for u in range(SIZE) if parent in world.out(u) and belongs(world, u, parent)]
            if due != [u for u in range(SIZE) if parent in links[u]]:
                return False
            row = [None, world.witnesses[parent].get(f"{kind}_end")]
            while row[-1] in due and row[-1] not in row[:-1]:
                row.append(links[row[-1]][parent][0])
            if row[-1] is not None or sorted(row[1:-1]) != due:
                return False
            if any(links[left][parent][1] != right for right, left in pairwise(row[:-1])):
                return False
        return True

    return g.ExactLists(kind), make, holds, [f"{kind}_end", f"{kind}_links"]


# name: the guarantee, its outputs on a list of edges, its definition, the keys to spoil
GUARANTEES = {
    "orientation": (g.Oriented(), oriented, is_oriented, ["out"]),
    "forests": (g.Forests(), labelled, are_forests, ["label"]),
    "matching": (g.ValidMatching(), matched, is_matching, ["mate"]),
    "maximal": (g.MaximalMatching(), matched, is_maximal, ["mate"]),
    "cover": (g.Cover(), covered, is_cover, ["cover"]),
    "cover-size": (g.HighOrMatched(D + 1), high_or_matched, is_high_or_matched, ["mate", "cover"]),
    "sparsifier": (g.Sparsified(D), sparsified, is_sparsified, ["marks", "sparsifier"]),
    "augmenting-path": (g.NoShortAugmentingPath(5), matched_on_all, has_no_short_path, []),
    **{f"{kind} lists": lists_of(kind) for kind in ("all", "free", "unmarked")},
}


def next_edges(edges, rng):
    """The edges after one has come, gone, or turned round and moved in their order."""
    edge = tuple(rng.sample(range(SIZE), 2))
    if len(edges) > rng.randrange(3 * SIZE):
        edge = rng.choice(edges)[::-1]
    others = [each for each in edges if set(each) != set(edge)]
    if others == edges or rng.random() < 0.5:
        others.insert(rng.randint(0, len(others)), edge)
    return others


def spoil(values, earlier, rng):
    """One vertex, or every one, shows what it did before, or nothing."""
    for vertex in range(SIZE) if rng.random() < 0.2 else [rng.randrange(SIZE)]:
        values.pop(vertex, None)
        if vertex in earlier and rng.random() < 0.8:
            values[vertex] = earlier[vertex]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", GUARANTEES)
def test_a_check_passes_just_the_states_that_its_guarantee_allows(name, seed):
    guarantee, make, holds, keys = GUARANTEES[name]
    rng, check, scene, seen = random.Random(seed), check_of(guarantee), Scene(), Counter()
    for _ in range(STEPS):
        edges = next_edges(scene.edges, rng)
        shown = make(edges)
        for key in keys:
            if rng.random() < 0.6:
                shown[key] = dict(shown[key])
                spoil(shown[key], scene.shown.get(key, {}), rng)
        trial, copy = Scene(edges, **shown), deepcopy(check)
        right = holds(trial.world)
        assert (complaint(copy, trial, trial.since(scene)) is None) == right, (edges, shown)
        assert (complaint(copy, trial) is None) == right, (edges, shown)
        seen[right] += 1
        if right:
            scene, check = trial, copy
    assert min(seen[True], seen[False]) >= 10
