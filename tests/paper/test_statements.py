"""A test for each statement of the paper, with the control that misses its bound.

The runs are those of `reproduce --quick` at its smallest size, or at one that is smaller still and
tells each control apart. Each test states its bound anew, so that loosening one in the report is
noticed here.
"""

from functools import cache
from math import ceil, log2, sqrt

import pytest
from harness import Run, script

from orientnet import Update
from orientnet.reproduce.claim import Assessment, Reading
from orientnet.reproduce.experiments import EXPERIMENTS
from orientnet.reproduce.inputs import heavy_tree

SMALLER = {
    "cascades": 1024,
    "costs": 128,
    "matching": 64,
    "overhead": 32,
    "side_by_side": 32,
}


@cache
def smallest(experiment):
    size = SMALLER.get(experiment.measure.__name__, experiment.quick[0])
    return [each for each in experiment.measure(size) if isinstance(each, Reading)]


def readings(claim):
    found = (smallest(e) for e in EXPERIMENTS if claim in (each.id for each in e.claims))
    return [reading for each in found for reading in each if reading.claim.id == claim]


def alpha_of(reading, default):
    return int(reading.series.partition("α = ")[2] or default)


def upheld(claim, bound, at_least=False):
    """Every run is within `bound`, a number or a function of the reading, and no control is."""
    found, sign = readings(claim), -1 if at_least else 1
    assert any(reading.control for reading in found)
    for reading in found:
        limit = sign * (bound(reading) if callable(bound) else bound)
        assert sign * reading.measured <= limit, reading
        assert reading.acted.times > 0, reading
        assert reading.control is None or sign * reading.control.measured > limit, reading


def log_n(reading):
    return log2(reading.n)


@pytest.mark.parametrize("each", EXPERIMENTS, ids=lambda each: each.measure.__name__)
def test_each_experiment_upholds_exactly_its_claims(each):
    assert {reading.claim for reading in smallest(each)} == set(each.claims)
    for claim in each.claims:
        assert Assessment(claim, readings(claim.id), []).faults() == []


def test_figure_1_flips_are_far():
    upheld("8", lambda r: log_n(r) - 3, at_least=True)


def test_section_2_1_1_outdegree_and_flips():
    upheld("1a", 12 * 2 + 1)
    upheld("2a", 3)


def test_lemma_2_1_time_is_linear_in_the_flips():
    upheld("2c", 5)


def test_theorem_2_2_outdegree_and_flips():
    upheld("1b", 15 * 2 + 1)
    upheld("2b", 3)


def test_theorem_2_2_messages_and_rounds():
    upheld("3a", log_n)
    upheld("3b", log_n)


def test_theorem_2_2_words():
    upheld("4", 6)


def test_a_cascade_is_linear_in_its_size():
    upheld("3c", 7)


def test_a_cascade_decays():
    upheld("3d", 1 / 2)
    upheld("3e", 1)
    assert max(reading.acted.times + 2 for reading in readings("3d")) >= 5


def test_truncation_keeps_the_outdegree():
    upheld("17a", 8 + 1)


def test_truncation_takes_logarithmic_rounds():
    upheld("17b", 11)
    upheld("17c", lambda r: 24 * log_n(r) + 2 * log_n(r) / log2(5 / 4) + 8)


def test_truncations_ratio_to_log_n_is_flat():
    def ratio(depth):
        updates = [Update(*each) for each in heavy_tree(depth)]
        run = Run(updates, orient="truncated", alpha=1, delta=4, peel=2, check="off").passed()
        return run.summary.max_rounds / log2(run.summary.vertices)

    # Depths 4 and 10 are each two short of the end of a wave.
    (deep,) = readings("17b")
    assert deep.acted.times == 11
    assert deep.measured < 1.1 * ratio(4) < deep.control.measured


def test_truncation_costs_at_most_twice_the_messages():
    upheld("17d", 2)


def test_lemma_2_3_forests_stay_within_delta_plus_one():
    upheld("5", 2 + 1)


def test_lemma_2_5_resets_reach_n_over_delta():
    upheld("6a", lambda r: r.n / 20, at_least=True)


def test_lemma_2_6_largest_first_is_logarithmic():
    def bound(reading):
        alpha = alpha_of(reading, None)
        return 4 * alpha * ceil(log2(reading.n / alpha)) + 2 * alpha

    upheld("7a", bound)


def test_corollary_2_13_the_adjustments_reach_log_n():
    upheld("7b", log_n, at_least=True)
    upheld("7c", lambda r: alpha_of(r, None) / 2 * log2(r.n / alpha_of(r, None)), at_least=True)


@pytest.mark.parametrize("alpha", [1, 3])
def test_theorem_2_14_labels_are_short_and_cheap(alpha):
    options = {"adversary": "hubs", "n": 150, "updates": 600, "alpha": alpha, "record": True}
    run = Run(protocol="labels", **options).passed()
    longest = max(len(record["value"]["label"]) for record in run.events("output"))
    assert longest == 2 * (15 * alpha + 1) < run.summary.peak_degree
    assert 0 < run.summary.messages <= log2(150) * run.summary.updates
    upheld("10c", 128)


def test_the_representation_takes_words_linear_in_alpha():
    assert any(reading.series.startswith("representation") for reading in readings("10c"))
    upheld("10c", 128)


def test_theorem_2_15_maximal_matching():
    upheld("10a", lambda r: alpha_of(r, 1) + log_n(r))
    upheld("10b", lambda r: alpha_of(r, 1) + log_n(r))


def test_theorem_2_16_ratios():
    upheld("11a", 3 / 2 + 1 / 4)
    upheld("11b", 1 + 1 / 4)


def test_theorem_2_16_costs():
    upheld("11d", lambda r: 2 * alpha_of(r, 1) + log_n(r))
    upheld("11e", lambda r: (2 * alpha_of(r, 1)) ** 2 + log_n(r))
    upheld("11f", lambda r: 6 + log_n(r))
    upheld("11h", 100)


def test_theorem_2_17_the_cover():
    upheld("11c", 2 + 1 / 4)
    upheld("11g", log_n)


@pytest.mark.parametrize(
    ("protocol", "epsilon", "degree"),
    [
        ("vertex-cover", 0.25, 15),  # 3(1 + 4)
        ("vertex-cover", 0.7, 8),
        ("matching-three-halves", 0.25, 60),  # (3/2)(1 + 1/6) = 7/4, and 3(2 + 18)
        ("matching-epsilon", 0.5, 78),  # (4/3)(1 + 1/8) = 3/2, and 3(2 + 24)
    ],
)
def test_a_hub_keeps_as_many_edges_as_the_argument_for_d_needs(protocol, epsilon, degree):
    star = [Update.insert(leaf, "hub") for leaf in range(90)]
    run = Run(star, protocol=protocol, alpha=3, epsilon=epsilon).passed()
    assert len(run.output("hub")["sparsifier"]) == degree


def test_observation_3_1_twice_any_rival():
    upheld("12", 2)


def test_lemma_3_2_from_the_game_to_an_orientation():
    upheld("13c", 1)


def test_lemma_3_3_the_basic_game():
    upheld("13a", 1)


def test_lemma_3_4_the_game_with_a_threshold():
    upheld("13b", 1)


def test_theorem_3_5_local_matching():
    for claim in "14a", "14b":
        upheld(claim, lambda r: alpha_of(r, 1) + sqrt(alpha_of(r, 1) * log_n(r)))


def test_theorem_3_6_adjacency():
    upheld("15a", lambda r: 4 * (log2(alpha_of(r, None)) + log2(log_n(r))))
    upheld("15b", 3)


@pytest.mark.parametrize(("alpha", "n", "delta"), [(1, 1000, 10), (3, 64, 18), (2, 65, 14)])
def test_theorem_3_6_a_query_resets_only_above_alpha_log_n(alpha, n, delta):
    def flips(outdegree):
        updates = [Update.insert("hub", leaf) for leaf in range(outdegree)] + script("? hub 0")
        return Run(updates, protocol="local-adjacency", alpha=alpha, n=n).passed().summary.flips

    assert (flips(delta), flips(delta + 1)) == (0, delta + 1)


def test_tight_keeps_the_optimum():
    upheld("16a", 3)
    upheld("16b", 3 + 1)


def test_shed_stays_within_delta_in_a_batch():
    upheld("18a", 1)
    upheld("18b", 2)


def test_shed_flips_and_messages_are_amortised():
    upheld("18c", 1)
    upheld("18d", log_n)


def test_shed_shares_rounds_within_a_batch_for_few_messages():
    assert {reading.n for reading in readings("18e")} == {64}
    upheld("18e", 2 * 10 / 64)
    upheld("18f", 10)


def test_waitlists_hold_few_words_and_empty_side_by_side():
    upheld("19a", 14)
    upheld("19b", lambda reading: 10 * log_n(reading))


def test_async_matching_takes_a_graph_in_few_rounds_and_messages():
    upheld("19c", lambda reading: 6 * log_n(reading))
    upheld("19d", 12)
