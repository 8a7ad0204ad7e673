"""The graph that an assumption sees, and what is said when it does not hold."""

from functools import partial

import networkx as nx
import pytest
from harness import script

from orientnet import Assumes, Oriented, ProtocolCrashed
from orientnet.coordinator.checks.assumptions import Assumptions


def test_it_follows_each_kind_of_update_and_can_look_ahead():
    seen = []
    assumptions = Assumptions([Oriented(), Assumes(lambda graph: seen.append(graph) or True)])
    assumptions.apply(
        script("+ a b; + b a 7; + c a 2; + d d; + c e; - e c; - x y; = a c 3; = x y 1; ? a b")
    )
    assert assumptions.broken(script("{; + f; = g 1; - e; }; ? h; + b f; ! b f")) is None
    assert assumptions.broken() is None
    edges = {"b": {"weight": 1, "offered": "a"}, "c": {"weight": 3, "offered": "c"}}
    assert [sorted(graph) for graph in seen] == [list("abcfg"), list("abce")]
    assert all(graph["a"] == edges and graph.size() == 2 and nx.is_frozen(graph) for graph in seen)


def test_without_any_nothing_is_outside():
    assert not Assumptions([Oriented()]) and Assumptions([Oriented()]).broken() is None
    assert Assumptions([Assumes(bool)])


@pytest.mark.parametrize(
    ("assumes", "name"),
    [
        (Assumes(nx.is_connected), "is_connected"),  # It raises for a graph with no vertex.
        (Assumes(bool, "some vertex"), "some vertex"),
        (Assumes(partial(bool)), "partial"),
        (Assumes(no := lambda _: 0), f"the condition at line {no.__code__.co_firstlineno}"),
    ],
)
def test_the_error_names_the_assumption(assumes, name):
    assumptions = Assumptions([assumes])
    error = assumptions.broken()
    assert error.message == f"the graph is outside what the protocol assumes: {name}"
    assert (error.rule, error.status, assumptions.names()) == ("assumption", 2, [name])


def test_a_predicate_that_raises_is_the_protocols_fault():
    with pytest.raises(ProtocolCrashed, match=r"^the assumption odd raised ZeroDiv") as caught:
        Assumptions([Assumes(lambda _: 1 / 0, "odd")]).broken()
    assert caught.value.rule == "ZeroDivisionError" and "1 / 0" in caught.value.traceback
