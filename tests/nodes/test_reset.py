"""`--orient reset` and the paper's constructions, on the runtime and against one machine."""

import pytest
from harness import Run

from orientnet import InputError, Update, machine
from orientnet.coordinator.adversaries.lower_bounds import almost_perfect_tree, two_trees


@pytest.mark.parametrize("adversary", ["pressure", "hubs", "vertex-churn", "blowup-cycles"])
def test_reset_ends_each_update_within_delta(adversary):
    run = Run(adversary=adversary, orient="reset", n=100, delta=4, updates=600, shuffle=3).passed()
    assert run.summary.cascades > 0
    assert run.summary.settled_outdegree <= 4
    assert run.summary.state_bound is None


def test_the_tail_lets_go_in_the_round_in_which_the_head_takes_over():
    run = Run("+ a b; + a c; + a d", orient="reset", alpha=1, delta=2, record=True).passed()
    changes = [
        (record["round"], record["vertex"], record["value"]["out"])
        for record in run.events("output")
        if record["update"] == 3
    ]
    assert changes == [
        (1, 0, [1, 2, 3]),
        (1, 3, []),
        (2, 0, []),
        (2, 1, [0]),
        (2, 2, [0]),
        (2, 3, [0]),
    ]


def test_reset_blows_up_on_the_tree_where_anti_reset_does_not():
    options = {"adversary": "blowup-tree", "n": 6000, "alpha": 2, "delta": 10, "peel": 6}
    assert Run(orient="reset", **options).passed().summary.peak_outdegree > 500
    assert Run(orient="anti-reset", **options).passed().summary.peak_outdegree == 11


@pytest.mark.parametrize("build", [two_trees, almost_perfect_tree])
def test_reset_flips_as_brodal_fagerberg_does_on_one_machine(build):
    edges, twin = build(500, 5), machine.BrodalFagerberg(5)
    for edge in edges:
        twin.insert(*edge)
    run = Run([Update.insert(*edge) for edge in edges], orient="reset", delta=5).passed()
    assert (run.summary.flips, run.summary.peak_outdegree) == (twin.flips, twin.peak_outdegree)
    for u, v in twin.edges():
        assert str(v) in run.output(u)["out"]


def test_anti_reset_orients_the_trees_as_it_does_on_one_machine():
    edges, twin = two_trees(600, 6), machine.AntiReset(1, delta=6, peel=2)
    for edge in edges:
        twin.insert(*edge)
    run = Run([Update.insert(*edge) for edge in edges], alpha=1, delta=6, peel=2).passed()
    assert run.summary.cascades == twin.cascades == 1
    assert run.summary.peak_outdegree == twin.peak_outdegree == 7
    # The last edge's direction depends on which of its ends is peeled first.
    assert all(str(v) in run.output(u)["out"] for u, v in twin.edges() if {u, v} != {*edges[-1]})


def test_resets_that_cannot_settle_are_stopped():
    clique = [Update.insert(u, v) for v in range(6) for u in range(v)]
    assert Run(clique, orient="reset", delta=2, max_rounds=50).error.rule == "quiescence"


@pytest.mark.parametrize("alpha", [2, 4])
@pytest.mark.parametrize("adversary", ["far-flips", "blowup-tree", "blowup-cycles"])
def test_each_construction_ends_in_one_cascade(adversary, alpha):
    summary = Run(adversary=adversary, n=400, alpha=alpha, delta=4 * alpha).passed().summary
    assert summary.cascades == 1
    assert summary.vertices <= 400


@pytest.mark.parametrize("adversary", ["blowup-tree", "blowup-cycles"])
def test_a_blow_up_needs_arboricity_two(adversary):
    error = Run(adversary=adversary, alpha=1).error
    assert isinstance(error, InputError)
    assert "--alpha 2" in str(error)
