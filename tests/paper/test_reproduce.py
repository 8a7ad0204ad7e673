"""`orientnet reproduce`: its experiments at their smallest, and how it reports a failing claim."""

import csv
import json
import os
from itertools import product
from random import Random

import pytest
from click.testing import CliRunner

from orientnet import Op
from orientnet.cli import main
from orientnet.reproduce import applications, beyond, experiments
from orientnet.reproduce.claim import Claim, Experiment, Position, Reading, Verdict
from orientnet.reproduce.flipping_game import optimal_cost
from orientnet.reproduce.runs import record, rival_outdegree, simulate

SMALL = Claim("2", "§0", "n is <b>small</b>", "n", "10.")
LARGE = Claim("10", "§0", "n is large", "n", "3.", at_least=True)


def sizes(n):
    yield SMALL.reading("plain", n, n, 10)
    yield LARGE.reading("plain", n, n, 3)
    yield Position("hubs", n, "tight", 1.5, 3, 2)


def broken_run(n):
    yield SMALL.reading("plain", n, 1, 10)
    simulate("hubs", 50, orient="reset", delta=1, max_rounds=20)


def dying(n):
    os._exit(1)


@pytest.fixture
def reproduce(monkeypatch, tmp_path):
    def invoke(experiment, *flags):
        monkeypatch.setattr(experiments, "EXPERIMENTS", [experiment])
        return CliRunner().invoke(main, ["reproduce", "--out", str(tmp_path / "a" / "b"), *flags])

    return invoke


@pytest.mark.parametrize("each", experiments.EXPERIMENTS, ids=lambda each: each.measure.__name__)
def test_each_experiment_upholds_exactly_its_claims_at_the_smallest_size(each):
    readings = [found for found in each.measure(each.quick[0]) if isinstance(found, Reading)]
    assert {reading.claim for reading in readings} == set(each.claims)
    assert [reading for reading in readings if not reading.holds] == []
    assert {reading.claim for reading in readings if reading.measured > 0} == set(each.claims)


def test_no_two_claims_share_an_id():
    ids = [claim.id for each in experiments.EXPERIMENTS for claim in each.claims]
    assert len(ids) == len(set(ids))


def test_tight_would_fail_its_claim_if_it_were_not_optimal():
    records = beyond.Records()
    simulate("hubs", 50, records.watch, orient="anti-reset")
    assert records.worst == (30, 2)


def test_a_weaker_matching_would_fail_each_ratio():
    assert applications.ratio_on_paths("matching", 40, 3) > 3 / 2 + 1 / 4
    assert applications.ratio_on_paths("matching-three-halves", 40, 7) > 1 + 1 / 4


@pytest.mark.parametrize("adversary", ["pressure", "hubs", "planar"])
def test_the_rival_keeps_out_degree_alpha_without_a_flip(adversary):
    assert rival_outdegree(record(adversary, 64)) == 2


@pytest.mark.parametrize("seed", range(10))
def test_the_offline_optimum_is_the_cheapest_way_to_play_an_edge(seed):
    # One lasting edge, whose ends are queried as they gain and lose leaves. An edge to a leaf
    # costs its two updates, and 1 as both its ends are queried once.
    ends = Random(seed).choices([0, 1], k=4)
    updates = [(Op.INSERT_EDGE, 0, 1)]
    updates += [(op, end, 2) for end in ends for op in (Op.INSERT_EDGE, Op.DELETE_EDGE)]
    queries = [0, 1, *(end for end in ends for _ in range(2))]

    def cost(tails):
        scans = [tail == end for tail, end in zip(tails, queries, strict=True)]
        flips = [a != b and not free for a, b, free in zip(tails, tails[1:], scans, strict=False)]
        return sum(scans) + sum(flips)

    cheapest = min(map(cost, product([0, 1], repeat=len(queries))))
    assert optimal_cost(updates) == 1 + cheapest + 3 * len(ends)


def test_a_claim_with_no_readings_does_not_hold():
    assert not Verdict(SMALL, [], []).holds


def test_claims_that_hold_give_a_page_and_its_data(reproduce, tmp_path):
    result = reproduce(Experiment(sizes, (LARGE, SMALL), (4, 8), (16,)), "--quick")
    assert result.exit_code == 0
    assert "All 2 claims hold." in result.stdout
    folder = tmp_path / "a" / "b"
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert page.count("data:image/svg+xml") == 3
    assert "n is &lt;b&gt;small" in page
    rows = list(csv.DictReader((folder / "claims.csv").read_text(encoding="utf-8").splitlines()))
    assert [(row["claim"], row["measured"], row["bound"]) for row in rows] == [
        ("2", "4", "10"),
        ("2", "8", "10"),
        ("10", "4", "3"),
        ("10", "8", "3"),
    ]
    assert "hubs,8,tight,1.5,3,2" in (folder / "orientations.csv").read_text()


def test_a_failing_claim_is_reported_as_failing(reproduce, tmp_path):
    result = reproduce(Experiment(sizes, (SMALL, LARGE), (4, 8), (16,)), "--json")
    assert result.exit_code == 1
    assert "these fail: 2." in result.stderr
    found = [(c["claim"], c["measured"], c["bound"], c["holds"]) for c in json.loads(result.stdout)]
    assert found == [(SMALL.statement, 16, 10, False), (LARGE.statement, 4, 3, True)]
    assert "16 &gt; 10" in (tmp_path / "a" / "b" / "report.html").read_text(encoding="utf-8")


def test_a_run_that_breaks_a_rule_fails_its_claims(reproduce):
    result = reproduce(Experiment(broken_run, (SMALL,), (4,), ()), "--json")
    (claim,) = json.loads(result.stdout)
    assert (result.exit_code, claim["holds"]) == (1, False)
    assert "must settle within 20 rounds" in claim["errors"][0]


def test_a_dead_worker_is_a_failure_of_the_runtime(reproduce):
    result = reproduce(Experiment(dying, (SMALL,), (4,), ()))
    assert result.exit_code == 3
    assert "a worker died" in result.stderr


def test_a_bad_folder_is_refused_before_any_work(reproduce, tmp_path):
    (tmp_path / "a").write_text("mine")
    result = reproduce(Experiment(dying, (SMALL,), (4,), ()))
    assert result.exit_code == 2
    assert "cannot make that folder" in result.stderr
    assert (tmp_path / "a").read_text() == "mine"
