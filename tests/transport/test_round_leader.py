"""Rounds that have nothing to report go on among the workers, and come out as they do inline.

A log makes every message something to report, so these runs have none.
"""

import pytest
from harness import AWKWARD, Run
from spawning import spawn, spawn_on_mpi

from orientnet.transport.workers import barrier
from orientnet.transport.workers.frames import Order

RING = "; ".join(f"+ {v} {(v + 1) % 12}" for v in range(12))
CHORDS = "; ".join(f"+ {v} {(v + 5) % 12}" for v in range(0, 12, 2))
WHISPERS = f"{RING}; {CHORDS}; = 0 40; - 3 4; = 7 60; - 9; = 2 1; + 9 1; = 9 50"
NETWORKS = [{}, {"shuffle": 1, "delay": 4}, {"delay": 2, "loss": 0.02}]
SPREADS = [{"workers": 1}, {"workers": 12}, {"workers": 3, "jitter": 0.3}]


def outcome(moves, protocol, **options):
    run = Run(moves, protocol=f"{AWKWARD}:{protocol}", n=12, **options)
    summary = run.summary.as_dict()
    return {k: v for k, v in summary.items() if k not in ("runtime", "seconds")}, [
        run.world.outputs[vertex] for vertex in run.world.neighbours
    ]


@pytest.fixture
def ordered(monkeypatch):
    """The rounds that the coordinator orders. What the workers append stays with them."""
    rounds, encode = [], Order.encode
    monkeypatch.setattr(Order, "encode", lambda order: rounds.append(order.round) or encode(order))
    return rounds


@pytest.mark.parametrize(
    ("network", "spread"), [*zip(NETWORKS, SPREADS, strict=True), ({}, SPREADS[2])], ids=str
)
def test_silent_rounds_come_out_as_they_do_inline(network, spread, ordered):
    expected, outputs = outcome(WHISPERS, "Whispers", runtime="inline", **network)
    got = outcome(WHISPERS, "Whispers", runtime="processes", **network, **spread)
    assert got == (expected, outputs)
    assert expected["ok"]
    assert any(output["shown"] for output in outputs)
    assert len(set(ordered)) < expected["max_rounds"]


def test_the_lead_comes_back_now_and_then(ordered, monkeypatch):
    monkeypatch.setattr(barrier, "_LENT_ROUNDS", 99)
    summary, _ = outcome(f"{RING}; = 0 300", "Relay", runtime="processes", check="off")
    assert (summary["messages"], summary["max_rounds"]) == (300, 301)
    assert ordered[ordered.index(2) :] == [2, 3, 103, 203]


@pytest.mark.parametrize(
    ("moves", "rule", "round"),
    [
        (f"{RING}; - 8 9; = 0 30", "links", 9),  # Nobody has ordered 8's worker since the deletion.
        (f"{RING}; = 0 99", "quiescence", 41),
    ],
)
@pytest.mark.parametrize("workers", [1, 12])
def test_a_failure_among_the_workers_has_its_round(moves, rule, round, workers):
    got = outcome(moves, "Relay", runtime="processes", workers=workers, max_rounds=40)
    assert got == outcome(moves, "Relay", runtime="inline", max_rounds=40)
    assert (got[0]["error"]["rule"], got[0]["error"]["round"]) == (rule, round)


def test_ranks_take_the_lead_too(tmp_path):
    (tmp_path / "in.updates").write_text(WHISPERS.replace("; ", "\n"))

    def flags(name):
        given = ["--protocol", f"{AWKWARD}:Whispers", "--input", tmp_path / "in.updates"]
        return [*given, "--delay", 3, "--table", tmp_path / name]

    assert spawn(*flags("tasks.csv")) == 0
    spawn_on_mpi([flags("mpi.csv")], tmp_path)
    assert (tmp_path / "mpi.csv").read_text() == (tmp_path / "tasks.csv").read_text()
