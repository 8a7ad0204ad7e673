"""The examples write one log on all four runtimes, which replays and can be viewed."""

import json

import pytest
from debugging import orientnet
from gallery import GALLERY
from spawning import spawn, spawn_on_mpi

UNKIND = "--delay 4 --shuffle 1"
OUTAGES = f"--adversary outages --updates 60 {UNKIND}"
CASES = {
    "Luby": "--graph random --seed 5",
    "LevelColouring": "--graph power-law",
    "BellmanFord": "--input WEIGHTS --param source=b --delay 3",
    "Boruvka": f"--graph geometric {UNKIND}",
    "RandomRank": f"{OUTAGES} --batch 3",
    "Leader": OUTAGES,
    "ReliableFlood": f"{OUTAGES} --loss 0.3 --param patience=7",
    "PatientLuby": f"--graph grid {UNKIND}",
    "bipartite-matching": "--graph bipartite --ids reversed",
    "chang-roberts": "--graph directed-ring --ids random --delay 3",
}
WEIGHTS = "+ a b 2.5;+ b c 0.1;+ c d;+ a d 9;+ e;= a b 20;! b c;{;+ e b 1e-3;! a;+ a e 4;};- b"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    (folder / "weights.updates").write_text(WEIGHTS.replace(";", "\n"))
    return folder


def arguments(folder, name, label):
    flags = [folder / "weights.updates" if f == "WEIGHTS" else f for f in CASES[name].split()]
    return [
        "--protocol",
        GALLERY.get(name, name),
        "--n",
        12,
        *flags,
        "--log",
        folder / f"{name}.{label}",
    ]


def body(folder, name, runtime, *flags):
    log = folder / f"{name}.{runtime}"
    if not log.exists():
        spawn(*arguments(folder, name, runtime), "--runtime", runtime, *flags)
    _, *records, end = log.read_text().splitlines()
    assert json.loads(end)["ok"] and json.loads(end)["messages"] > 10
    return records


@pytest.mark.parametrize("name", CASES)
def test_three_runtimes_write_one_log_and_it_replays(folder, name):
    inline = body(folder, name, "inline")
    assert body(folder, name, "tasks") == inline == body(folder, name, "processes", "--workers", 2)
    log = folder / f"{name}.processes"
    assert "agrees" in orientnet("replay", log, "--protocol", GALLERY.get(name, name)).output
    orientnet("view", log, "-o", folder / "page.html")


def test_mpi_writes_that_log_too(folder):
    names = "BellmanFord", "RandomRank", "bipartite-matching"  # Weights, cuts, and ports.
    spawn_on_mpi([arguments(folder, name, "mpi") for name in names], folder)
    for name in names:
        assert (folder / f"{name}.mpi").exists()
        assert body(folder, name, "mpi") == body(folder, name, "inline")
