"""Seeded random runs with full checks, for a given time: make soak

Each case draws a protocol, orientation, adversary, parameters, batches, delay, delivery order and
runtime. A quarter run one of the examples, on a `--graph` or under an adversary, with the faults
that it tolerates. A quarter do not wait: they have `--pace`, `--tick`, `--deadline` or `ambush`.
Each log is then replayed, so a run on any runtime must agree with `inline`.
A run on workers is repeated with no log, as they then chair most rounds, and must cost the same.
"""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from random import Random
from time import monotonic
from typing import NamedTuple

import click

from orientnet.coordinator.adversaries import ADVERSARIES
from orientnet.coordinator.adversaries.graphs import GRAPHS
from orientnet.nodes.catalogue import BUILT_IN_ORIENTATIONS, BUILT_IN_PROTOCOLS

MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent) if find_spec("mpi4py") else None
CASE_SECONDS = 300
TRACE = "soak.contacts"
ASYNC = [name for name in BUILT_IN_PROTOCOLS if name.startswith("async-")]
EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
NEED_ROUNDS = ("luby.py:Luby", "h_partition.py:HPartition", "colouring.py:LevelColouring")
STATIC = (*NEED_ROUNDS, "spanning_tree.py:Boruvka", "delayed_luby.py:PatientLuby")
PATHS, FLOOD = "shortest_paths.py:BellmanFord", "reliable_flood.py:ReliableFlood"
DYNAMIC = ("dynamic_independent_set.py:RandomRank", "leader.py:Leader", PATHS, FLOOD, FLOOD)
TEXTBOOK: dict[str, dict[str, object]] = {
    "bipartite-matching": {"graph": "bipartite"},
    "chang-roberts": {"graph": "directed-ring", "delay": 3},
    "cole-vishkin": {"graph": "directed-ring"},
    "echo": {"graph": "random", "delay": 5},
    "ghs": {"graph": "geometric", "delay": 5},
}


class Case(NamedTuple):
    flags: dict[str, object]
    ranks: int = 0
    trace: str = ""
    """The text of `TRACE`."""

    def spawn(self) -> list[str]:
        return [
            "spawn",
            *(str(each) for k, v in self.flags.items() for each in (f"--{k}", v)),
        ]

    def replay(self) -> list[str]:
        """A log never causes code to be imported, so a protocol's file is named again."""
        protocol = str(self.flags.get("protocol"))
        return ["replay", "soak.jsonl", *(["--protocol", protocol] if ":" in protocol else [])]


def example(rng: Random, seed: int) -> dict[str, object]:
    name, n = rng.choice((*STATIC, *DYNAMIC, *TEXTBOOK)), rng.choice((6, 12, 25, 60))
    if name in TEXTBOOK:
        ids = rng.choice(("sorted", "reversed", "random"))
        return {"protocol": name, "n": n, "seed": seed, "ids": ids, "check": "full"} | TEXTBOOK[
            name
        ]
    flags: dict[str, object] = {"protocol": f"{EXAMPLES}/{name}", "n": n, "seed": seed}
    if name in STATIC or (name != FLOOD and rng.random() < 0.4):  # A flood needs values to be set.
        flags["graph"] = rng.choice(list(GRAPHS))
    else:
        flags["adversary"] = rng.choice(("outages", "outages", "vertex-churn", "random", "planar"))
        flags |= {"alpha": 3, "updates": rng.choice((100, 300))}
    if name in DYNAMIC and rng.random() < 0.5:
        flags["batch"] = rng.choice((2, 7, 50, "all"))
    if name not in NEED_ROUNDS and rng.random() < 0.7:
        flags["delay"] = rng.choice((2, 5, 10))
    if name == FLOOD:
        flags |= {"loss": rng.choice((0.05, 0.3, 0.6)), "param": f"patience={rng.randint(1, 9)}"}
    if name == PATHS:
        flags["param"] = f"source={rng.randrange(n)}"
    if rng.random() < 0.3:
        flags["ids"] = rng.choice(("sorted", "reversed", "random"))
    return flags | {"check": "full"}


def built_in(rng: Random, seed: int) -> dict[str, object]:
    """Thresholds are small and graphs are crowded, since races need cascades."""
    protocol, orient = rng.choice(list(BUILT_IN_PROTOCOLS)), rng.choice(list(BUILT_IN_ORIENTATIONS))
    adversary = rng.choice(
        ["pressure", "pressure", "unmatch", *(a for a in ADVERSARIES if a != "ambush")]
    )
    unkind = adversary == "outages" or rng.random() < 0.4
    if unkind:
        takers = ["orientation", "labels", *(() if adversary == "outages" else ASYNC)]
        protocol, orient = rng.choice(takers), "shed"
    alpha = rng.choice((2, 2, 4) if adversary.startswith("blowup") else (1, 2, 2, 3))
    peel = 2 * alpha + rng.choice((0, 0, 1, 3))
    delta = peel + rng.choice((0, 1, 2, 7)) + (2 * alpha if orient == "truncated" else 0)
    if orient == "shed":
        peel = alpha + rng.choice((0, 0, 1, alpha))
        delta = peel + 2 * alpha + rng.choice((1, 1, 2, 7))
    built = adversary in ("chain", "far-flips", "blowup-tree", "blowup-cycles")
    n = (delta + 2) ** 2 * rng.choice((2, 3)) if built else rng.choice((6, 12, 25, 60, 150))
    flags: dict[str, object] = {
        "protocol": protocol,
        "orient": orient,
        "adversary": adversary,
        "n": n,
        "updates": rng.choice((200, 600, 1200)),
        "seed": seed,
        "alpha": alpha,
        "delta": delta,
        "peel": peel,
        "epsilon": rng.choice((0.5, 1, 9) if protocol == "matching-epsilon" else (0.2, 0.5, 9)),
        "check": "full",
    }
    if orient == "tight":
        flags["slack"] = rng.choice((0, 0, 0.5))
    if unkind and rng.random() < 0.7:
        flags["delay"] = rng.choice((2, 3, 10))
    if rng.random() < (0.6 if unkind else 0.1):
        flags["batch"] = rng.choice((2, 7, 50, "all"))
    return flags


def overlapping(rng: Random, seed: int) -> dict[str, object]:
    protocol = rng.choice(("orientation", "labels", "labels", "leader", "distance-vector"))
    flags: dict[str, object] = {"protocol": protocol, "seed": seed, "check": "full"}
    is_routing, luck = protocol == "distance-vector", rng.random()
    if luck < 0.05:
        protocol, graph = rng.choice((("token-ring", "ring"), ("flood-set", "complete")))
        return flags | {"protocol": protocol, "graph": graph, "n": 7, "pace": 1, "deadline": 14}
    if luck < 0.25:
        flags |= {"input": TRACE, "tick": rng.choice((0.5, 1, 7))}
    else:
        others = "outages", "vertex-churn", "random", "brim", "hubs"
        flags["adversary"] = "ambush" if luck < 0.65 else rng.choice(others)
        flags["n"] = rng.choice((6, 12) if is_routing else (6, 12, 25, 60))
        flags["updates"] = 60 if is_routing else rng.choice((200, 600, 1200))
        alpha = flags["alpha"] = rng.choice((1, 1, 2))
        if luck > 0.55:
            flags["pace"] = rng.choice((1, 1, 2, 5))
        if rng.random() < 0.3:
            flags["batch"] = rng.choice((2, 7))
        if protocol in ("orientation", "labels"):
            flags |= {"peel": alpha, "delta": 3 * alpha + 1}
    if protocol in ("orientation", "labels"):
        flags["orient"] = "shed"
    if is_routing:
        flags |= {"param": f"heartbeat={rng.randint(5, 15)}", "deadline": 600}
        flags |= {"loss": 0.1} if rng.random() < 0.5 else {}
    return flags | ({"delay": rng.choice((2, 3, 10))} if rng.random() < 0.7 else {})


def large(rng: Random, seed: int) -> dict[str, object]:
    """Enough edges to be admitted in bulk, and enough vertices for a sample of twins."""
    flags: dict[str, object] = {"graph": rng.choice(("random", "power-law", "grid")), "n": 4000}
    flags |= {"seed": seed, "protocol": rng.choice(("luby", "labels", "async-matching"))}
    if flags["protocol"] != "luby":
        flags |= {"orient": "shed", "batch": rng.choice((5500, "all"))}
    return flags


def contacts(rng: Random) -> str:
    lines = []
    for _ in range(60):
        (u, v), start = rng.sample(range(10), 2), rng.randrange(200)
        lines += [f"{start} CONN {u} {v} up\n", f"{start + rng.randint(1, 60)} CONN {u} {v} down\n"]
    return "".join(sorted(lines, key=lambda line: int(line.split()[0])))


def draw(seed: int) -> Case:
    rng = Random(seed)
    family = large if seed % 20 == 10 else (built_in, overlapping, built_in, example)[seed % 4]
    flags = family(rng, seed)
    if rng.random() < 0.8:
        flags["shuffle"] = rng.randrange(1000)
    if flags.get("delay") not in (None, 1) and rng.random() < 0.4:
        flags["schedule"] = "starve"
    runtime = rng.choices(("inline", "tasks", "processes", "mpi"), (4, 4, 3, 1))[0]
    workers = rng.choice((1, 2, 3, 7))
    flags["runtime"] = "processes" if runtime == "mpi" and not MPIEXEC else runtime
    if flags["runtime"] == "processes":
        flags |= {"workers": workers, "jitter": rng.choice((0, 0, 0.2))}
        flags["place"] = rng.choice(("blocks", "cyclic"))
    ranks = min(workers, 2) + 1 if flags["runtime"] == "mpi" else 0
    return Case(flags, ranks, contacts(rng) if "tick" in flags else "")


def failure_of(case: Case) -> str | None:
    """What went wrong, with the commands that show it; None if all held."""
    launcher = [str(MPIEXEC), "-n", str(case.ranks)] if case.ranks else []
    logged = ["--log", "soak.jsonl", "--table", "logged.csv"]
    commands = [(launcher, [*case.spawn(), *logged]), ([], case.replay())]
    if case.flags.get("runtime") in ("processes", "mpi"):
        commands.append((launcher, [*case.spawn(), "--table", "unlogged.csv"]))
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, TRACE).write_text(case.trace)
        for start, args in commands:
            if error := error_of([*start, sys.executable, "-m", "orientnet", *args], folder):
                break
        if not error and len({table.read_bytes() for table in Path(folder).glob("*.csv")}) > 1:
            error = "the two tables differ\n"
    lines = [f"  {shlex.join([*start, 'orientnet', *args])}\n" for start, args in commands]
    if case.trace:
        lines.insert(0, f"  echo {shlex.quote(case.trace)} > {TRACE}\n")
    return error and f"{error}To reproduce it:\n{''.join(lines)}"


def error_of(command: list[str], folder: str) -> str | None:
    try:
        done = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, timeout=CASE_SECONDS
        )
    except subprocess.TimeoutExpired:
        return f"no result in {CASE_SECONDS} s\n"
    return done.stderr or f"status {done.returncode}\n" if done.returncode else None


def work_through(seeds: Iterator[int], deadline: float) -> Counter[str]:
    tally = Counter[str]()
    while monotonic() < deadline:
        case = draw(next(seeds))
        failure = failure_of(case)
        tally.update([str(case.flags["runtime"]), "failed" if failure else "passed"])
        if failure:
            print(f"FAILED\n{failure}\n", flush=True)
    return tally


@click.command(help=__doc__)
@click.option("--seconds", type=click.FloatRange(0), default=1800, show_default=True)
@click.option("--seed", type=int, help="The first case's seed.  [default: random]")
@click.option("--jobs", type=click.IntRange(1), default=os.cpu_count() or 1, help="Cases at once.")
def main(seconds: float, seed: int | None, jobs: int) -> None:
    first = Random().randrange(10**9) if seed is None else seed
    print(f"Soaking for {seconds:g} s, from --seed {first}", flush=True)
    seeds, deadline = count(first), monotonic() + seconds
    with ThreadPoolExecutor(jobs) as pool:
        jobs_done = [pool.submit(work_through, seeds, deadline) for _ in range(jobs)]
        tally = sum((job.result() for job in jobs_done), Counter[str]())
    passed, failed = tally.pop("passed", 0), tally.pop("failed", 0)
    print(", ".join(f"{cases:,} on {runtime}" for runtime, cases in sorted(tally.items())))
    print(f"{passed} passed, {failed} failed")
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()
