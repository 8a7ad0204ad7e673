"""Every runtime writes the same log."""

import json
import shlex
from random import Random

import pytest
from harness import AWKWARD, ROOT, Run, read_log
from spawning import open_mpiexec, spawn, spawn_on_mpi

import orientnet
from orientnet import VertexId
from orientnet.nodes.catalogue import BUILT_IN_ORIENTATIONS, BUILT_IN_PROTOCOLS

PASSING = {
    **{name: ["--protocol", name] for name in BUILT_IN_PROTOCOLS},
    **{name: ["--protocol", "labels", "--orient", name] for name in BUILT_IN_ORIENTATIONS},
    "flood": ["--protocol", f"{ROOT}/examples/flood.py:Flood"],
    "gossip": ["--protocol", f"{AWKWARD}:Gossip"],
    "shuffled": ["--protocol", f"{AWKWARD}:Gossip", "--shuffle", 5],
    "unchecked": ["--check", "off"],
    "batches": ["--protocol", "labels", "--orient", "shed", "--batch", 30, "--shuffle", 1],
    "delay": ["--orient", "shed", "--batch", 30, "--delay", 4],
    "unkind": ["--protocol", f"{AWKWARD}:Hardy", "--delay", 5, "--loss", 0.2, "--shuffle", 2],
    "lossy start": [
        "--protocol",
        f"{AWKWARD}:Lucky",
        "--delay",
        3,
        "--loss",
        0.1,
        "--param",
        "k=2",
    ],
    "outages": [
        "--protocol",
        "labels",
        "--orient",
        "shed",
        "--delay",
        3,
        "--adversary",
        "outages",
        "--n",
        40,
        "--alpha",
        1,
        "--delta",
        4,
        "--batch",
        9,
    ],
    "ambush": shlex.split(
        "--protocol labels --orient shed --adversary ambush --n 30 --alpha 1 --delta 4 --delay 3"
    ),
    "heartbeats": shlex.split(
        "--protocol distance-vector --param heartbeat=9 --param horizon=4 --adversary ambush "
        "--n 8 --updates 40 --delay 3 --loss 0.05 --deadline 80"
    ),
}
FAILING = {
    "ValueError": ["--protocol", f"{AWKWARD}:Raises"],
    "quiescence": ["--protocol", f"{AWKWARD}:Endless", "--max-rounds", 6],
    "quiescence by timer": ["--protocol", f"{AWKWARD}:SleepsTooLong"],
    "links": ["--protocol", f"{AWKWARD}:Mourns"],
}
CASES = PASSING | FAILING


def updates():
    """Every kind of update, on a graph of degeneracy 2 whose two hubs overflow."""
    random, n = Random(3), 34
    edges = [(hub, v) for v in range(2, n) for hub in (v % 2, random.randrange(v))]
    lines = [f"+ {u} {v}" for u, v in edges]
    for _ in range(8):
        u, v = random.choice(edges)
        lines += [f"- {u} {v}", f"? {u} {v}", f"= {u} {random.randrange(99)}", f"? {v}"]
        u, v = random.choice(edges)
        lines += [f"? {v} {u}", f"- {v}", f"= {u} 7", f"+ {v}", f"+ {v} {u}", f"? {u}"]
    return "\n".join([*lines, "- 0", "? 1", ""])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runtimes")
    (folder / "all.updates").write_text(updates())
    return folder


def arguments(folder, case, label):
    log = folder / f"{case}.{label}.jsonl"
    source = (
        [] if "--adversary" in CASES[case] else ["--input", folder / "all.updates", "--delta", 14]
    )
    return [*CASES[case], *source, "--json", "--log", log]


def outcome(folder, case, label, *flags):
    """The log between its first and last records, and the last but for what may differ."""
    log = folder / f"{case}.{label}.jsonl"
    if not log.exists():
        spawn(*arguments(folder, case, label), *flags)
    _, *body, end = log.read_bytes().splitlines()
    return body, {k: v for k, v in json.loads(end).items() if k not in ("runtime", "seconds")}


def on_tasks(folder, case):
    body, end = outcome(folder, case, "tasks", "--runtime", "tasks")
    assert end["ok"] if case in PASSING else case.startswith(end["error"]["rule"])
    assert end["messages"] > 0
    return body, end


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("flags", ["inline", "processes --workers 3"])
def test_log_is_that_of_tasks(folder, case, flags):
    assert outcome(folder, case, flags, "--runtime", *flags.split()) == on_tasks(folder, case)


def test_log_on_mpi_is_that_of_tasks(folder):
    """The ranks share the worker's code, so these cover only what differs: the setup and frames."""
    cases = "matching", "tight", "shuffled", "unchecked", "lossy start", "heartbeats", *FAILING
    spawn_on_mpi([arguments(folder, case, "mpi") for case in cases], folder)
    for case in cases:
        assert read_log(folder / f"{case}.mpi.jsonl")[-1]["runtime"] == "mpi"
        assert outcome(folder, case, "mpi") == on_tasks(folder, case), case


def test_log_on_open_mpi_is_that_of_tasks(folder):
    cases = "ValueError", "unkind"
    spawn_on_mpi([arguments(folder, case, "open") for case in cases], folder, open_mpiexec)
    for case in cases:
        assert read_log(folder / f"{case}.open.jsonl")[-1]["runtime"] == "mpi"
        assert outcome(folder, case, "open") == on_tasks(folder, case), case


@pytest.mark.parametrize(
    ("case", "flags"),
    [
        ("gossip", "--workers 1"),
        ("unkind", "--workers 1"),
        ("unkind", "--workers 34"),
        ("orientation", "--workers 5 --jitter 2"),
        ("unkind", "--workers 5 --jitter 2"),
        ("gossip", "--workers 3 --place metis"),
    ],
)
def test_placement_and_delay_change_nothing(folder, case, flags):
    got = outcome(folder, case, flags, "--runtime", "processes", *flags.split())
    assert got == on_tasks(folder, case)


@pytest.mark.parametrize(
    ("place", "least", "most"), [("cyclic", 0.9, 1), ("blocks", 0.05, 0.1), ("metis", 0, 0.01)]
)
def test_placement_decides_how_many_messages_cross(place, least, most):
    options = {"protocol": f"{AWKWARD}:Lucky", "runtime": "processes", "workers": 2}
    summary = orientnet.spawn(graph="ring", n=400, place=place, **options).summary
    assert least < summary.crossed / summary.messages <= most


def test_the_cases_reach_cascades_timers_and_shuffles(folder):
    assert on_tasks(folder, "orientation")[1]["cascades"] > 0
    gossip, end = on_tasks(folder, "gossip")
    assert end["notes"]["timer"]["count"] > 0
    assert gossip != on_tasks(folder, "shuffled")[0]


def test_jitter_takes_real_time():
    moves = "+ a b; = a 1; " * 19 + "? a"
    run = Run(moves, protocol=f"{AWKWARD}:Gossip", runtime="processes", jitter=5).passed()
    assert run.summary.seconds > run.summary.rounds * 0.001


def test_ids_are_still_ids_at_the_coordinator():
    run = Run("+ a b; = a 1; ? a", protocol=f"{AWKWARD}:Gossip", runtime="processes", record=True)
    answer = run.passed().events("quiet")[-1]["answer"]
    assert list(map(type, answer)) == [VertexId, int]
    assert run.world.named(answer) == {"a": [["b", "b"], 0.5, "é", None, True, 2**64 - 1], -1: {}}
    assert run.output("a") == {"heard": ["b", "b"]}


def test_workers_that_flood_each_other_do_not_deadlock():
    run = Run("+ a b", protocol=f"{AWKWARD}:Heavy", runtime="processes", check="off").passed()
    assert run.summary.notes["words"] == {"count": 2, "max": 100_000}
