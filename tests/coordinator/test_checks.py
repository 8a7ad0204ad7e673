"""Every check, tripped by a protocol that is broken in the way that it looks for."""

import pytest
from harness import Run

from orientnet import Check, CheckFailed, InputError, Node, Oriented, Violation
from orientnet.coordinator.checks import Checks
from orientnet.nodes.applications.approximate_matching import ApproximateMatching
from orientnet.nodes.applications.augmenting import Augmenting
from orientnet.nodes.applications.courtship import Courtship
from orientnet.nodes.applications.labels import Labels
from orientnet.nodes.applications.matching import Matching
from orientnet.nodes.applications.representation import Representation
from orientnet.nodes.applications.siblings import Siblings
from orientnet.nodes.applications.sparsifier import Sparsifier
from orientnet.nodes.applications.vertex_cover import VertexCover
from orientnet.nodes.core.orientation import Orientation
from orientnet.nodes.orientations.anti_reset import AntiReset
from orientnet.nodes.orientations.relief import Relief


def nothing(self, *args, **keys):
    pass


def take_always(self, other, offered):
    self.take(other)


def one_forest(self):
    return list(self.slots)


def keep_wrong_end(self, splice=Siblings._splice):
    end = self.end
    splice(self)
    self.end = end if end is not None else self.end


def skip_corrections(self, splice=Siblings._splice):
    self.send = lambda *args: None
    splice(self)
    del self.send


def raise_cap_unproved(self):
    self.owner.cap += 1


def star(leaves):
    return "; ".join(f"+ hub {leaf}" for leaf in range(leaves))


TRIANGLE = "+ a b; + b c; + c a"
FAN = "+ a hub; + b hub; + c hub"
SPARSE = {"protocol": "vertex-cover", "alpha": 1, "epsilon": 1}
HALVES = {"protocol": "matching-three-halves"}

# name: (class, method, its replacement), updates, options, the check, words of its message
CASES = {
    "no owner": ((AntiReset, "on_insert", nothing), "+ a b", {}, "orientation", "no owner"),
    "two owners": ((AntiReset, "on_insert", take_always), "+ a b", {}, "orientation", "both own"),
    "stale edge": (
        (Orientation, "on_delete", nothing), "+ a b; - a b", {}, "orientation", "no edge joins",
    ),
    "overfull": (
        (AntiReset, "explore", nothing),
        star(31), {}, "orientation", "out-degree 31; the limit is 30",
    ),
    "early cap": (
        (Relief, "begin", raise_cap_unproved),
        "+ a b; + c d; + a c", {"orient": "tight"}, "optimum", "dense enough",
    ),
    "short label": (
        (Labels, "on_gain", nothing), "+ a b", {"protocol": "labels"}, "forests", "each out-neigh",
    ),
    "cycle": ((Labels, "label", one_forest), TRIANGLE, {"protocol": "labels"}, "forests", "cycle"),
    "never joins": (
        (Representation, "on_gain", nothing),
        "+ a b", {"protocol": "representation"}, "lists", "missing",
    ),
    "wrong end": (
        (Siblings, "_splice", keep_wrong_end), FAN, {"protocol": "representation"}, "lists", "end",
    ),
    "no corrections": (
        (Siblings, "_splice", skip_corrections),
        FAN, {"protocol": "representation"}, "lists", "list",
    ),
    "stays free": (
        (Matching, "on_status", nothing),
        "+ a b", {"protocol": "matching"}, "lists", "should not be",
    ),
    "never proposes": (
        (Courtship, "on_insert", nothing),
        "+ a b", {"protocol": "matching"}, "matching", "both free",
    ),
    "ignores its list": (
        (Matching, "favourite", nothing),
        FAN + "; - a hub", {"protocol": "matching"}, "matching", "both free",
    ),
    "never polls": (
        (Matching, "candidates", lambda self: ()),
        "+ a b; + a c; - a b", {"protocol": "matching"}, "matching", "both free",
    ),
    "keeps its mate": (
        (Matching, "on_delete", nothing),
        "+ a b; - a b", {"protocol": "matching"}, "matching", "no edge joins",
    ),
    "one-sided": (
        (Courtship, "_on_accept", nothing), "+ a b", {"protocol": "matching"}, "matching", "nobody",
    ),
    "empty cover": (
        (Matching, "output", lambda self: {"cover": False}),
        "+ a b", {"protocol": "matching"}, "cover", "outside the cover",
    ),
    "bloated cover": (
        (VertexCover, "output", lambda self: {"cover": True}),
        star(3), SPARSE, "cover-size", "D = 2",
    ),
    "no refill": (
        (Sparsifier, "refill", nothing),
        star(12) + "; - hub 0", {**HALVES, "alpha": 1}, "sparsifier", "marks 10 of its 11",
    ),
    "no agreement": (
        (Sparsifier, "_on_mark", nothing), "+ a b", SPARSE, "sparsifier", "both have marked",
    ),
    "no repair": (
        (ApproximateMatching, "on_insert", nothing),
        "+ a b", HALVES, "augmenting-path", '"a" – "b"',
    ),
    "no straying": (
        (Augmenting, "_room_beyond_mate", lambda self, new: 0),
        "+ b c; + a b; + c d", HALVES, "augmenting-path", "augmenting path",
    ),
    "no probing": (
        (Augmenting, "_on_probe", nothing),
        "+ a b; + c d; + b c; + d e; + a f; - a b", HALVES, "augmenting-path", "augmenting path",
    ),
}  # fmt: skip


def break_protocol(monkeypatch, cls, name, replacement):
    replacement.handles = getattr(getattr(cls, name), "handles", ())
    monkeypatch.setattr(cls, name, replacement)


@pytest.mark.parametrize("when", ["after the update", "on the whole graph"])
@pytest.mark.parametrize("case", CASES)
def test_a_broken_protocol_trips_its_check(monkeypatch, case, when):
    (cls, name, replacement), moves, options, check, words = CASES[case]
    Run(moves, **options).passed()
    break_protocol(monkeypatch, cls, name, lambda *args, **keys: replacement(*args, **keys))
    monkeypatch.setattr(Checks, "whole" if when == "after the update" else "after", nothing)
    error = Run(moves, **options).error
    assert isinstance(error, CheckFailed)
    assert error.rule == check
    assert words in str(error)


def test_a_list_with_a_detached_ring_is_found_by_the_whole_check():
    from orientnet.coordinator.checks.lists import ListsCheck
    from orientnet.nodes.core.guarantees import ExactLists

    world = Run(FAN, protocol="representation").passed().world
    a, hub, b, c = range(4)
    for member, pointers in {a: [b, b], b: [a, a], c: [None, None]}.items():
        world.witnesses[member]["all_links"][hub] = pointers
    with pytest.raises(Violation, match="reaches 1 of its list's 3"):
        ListsCheck(ExactLists("all")).whole(world)


@pytest.mark.parametrize(
    ("cls", "method", "moves", "protocol", "check"),
    [
        (Orientation, "on_adjacent", "+ a b; ? a b", "orientation", "adjacency"),
        (Representation, "_on_next", FAN + "; ? hub", "representation", "neighbours"),
    ],
)
def test_a_wrong_answer_is_caught(monkeypatch, cls, method, moves, protocol, check):
    break_protocol(monkeypatch, cls, method, lambda *args: None)
    assert Run(moves, protocol=protocol).error.rule == check


def test_an_out_degree_that_is_too_high_for_one_round_is_caught():
    class Strict(AntiReset):
        def guarantees(self):
            return [Oriented(settled=30, transient=30)]

    error = Run(star(31), protocol=Strict).error
    assert str(error).startswith('update 31, round 1: vertex "hub" had out-degree 31')


def test_a_users_own_check_runs_unless_checks_are_off():
    class NoHubs(Check):
        def vertex(self, world, vertex):
            if len(world.neighbours[vertex]) > 2:
                raise Violation(vertex, "is a hub.")

    class Watched(Node):
        def guarantees(self):
            return [NoHubs()]

    assert str(Run(star(5), protocol=Watched).error).endswith('"hub" is a hub. [check: NoHubs]')
    assert Run(star(5), protocol=Watched, check="off").summary.ok


def test_a_guarantee_must_be_an_instance():
    class Careless(Node):
        def guarantees(self):
            return [Oriented]

    with pytest.raises(InputError, match="must give instances"):
        Run("+ a b", protocol=Careless)
