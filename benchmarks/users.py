"""What users run, with default flags, beside another version and beside SimPy.

Each time is the wall clock's for the whole command, and the median of trials that take turns.
A ratio is the median of those within each turn, since a machine's speed drifts. Install both
versions in the same way, and run it on an idle machine: python benchmarks/users.py --other PYTHON
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

import click
import simulated
from speed import against, row

GALLERY = Path(__file__).resolve().parent.parent / "orientnet" / "gallery"
"""Its files use only the public API, so any version can take them as a user's own."""
WORKERS = "--runtime", "processes", "--workers", "2"
HOPS = 300_000

SMALL_RUNS = """
import sys, time, networkx, orientnet
graph, protocol, runtime = networkx.cycle_graph(6), sys.argv[1], sys.argv[2]
orientnet.spawn(graph, protocol=protocol, runtime=runtime)
started = time.perf_counter()
for seed in range(300):
    orientnet.spawn(graph, protocol=protocol, runtime=runtime, seed=seed)
print((time.perf_counter() - started) / 300)
"""


class Cost(NamedTuple):
    seconds: float
    mebibytes: float
    """The peak of its largest process."""
    printed: Any


def run(python: str, *args: object) -> Cost:
    """With -P, each Python finds its own orientnet and not the one in this folder."""
    started = perf_counter()
    command = [python, "-P", *map(str, args)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as job:
        assert job.stdout is not None
        printed = job.stdout.read()
        _, status, usage = os.wait4(job.pid, 0)
    if status:
        raise click.ClickException(f"this failed: {' '.join(command)}")
    return Cost(perf_counter() - started, usage.ru_maxrss / 1024, json.loads(printed))


def in_turns(commands: Mapping[str, Sequence[Any]], repeats: int) -> dict[str, list[Cost]]:
    found: dict[str, list[Cost]] = {name: [] for name in commands}
    for _ in range(repeats):
        for name, command in commands.items():
            cost = run(*command)
            timed_itself = isinstance(cost.printed, float)
            found[name].append(cost._replace(seconds=cost.printed) if timed_itself else cost)
    return found


def speed_ratio(slow: Sequence[Cost], fast: Sequence[Cost]) -> float:
    return median(a.seconds / b.seconds for a, b in zip(slow, fast, strict=True))


def compare(
    title: str, other: str, args: Sequence[object], repeats: int, least: float, workers: float = 0
) -> dict[str, Cost]:
    """`least` is the target for the speed, and `workers` that of two workers beside `tasks`."""
    commands = {"other": [other, *args], "this": [sys.executable, *args]}
    if workers:
        commands |= {f"{name}, two workers": [*each, *WORKERS] for name, each in commands.items()}
    trials = in_turns(commands, repeats)
    costs = {name: sorted(each)[len(each) // 2] for name, each in trials.items()}
    counts = {each.printed.get("messages") for each in costs.values() if type(each.printed) is dict}
    if len(counts) > 1:
        raise click.ClickException(f"the runs of {title} sent different numbers of messages")
    print(title)
    for name, cost in costs.items():
        row(name, f"{cost.seconds:.4g} s", f"{cost.mebibytes:,.0f} MiB")
    row("times as fast", "", against(speed_ratio(trials["other"], trials["this"]), least=least))
    if workers:
        ratio = speed_ratio(trials["this"], trials["this, two workers"])
        row("two workers, to tasks", "", against(ratio, least=workers))
    return costs


def write_graph(path: Path, vertices: int) -> None:
    """Three edges for each vertex, between ends drawn at random."""
    rng = Random(0)
    edges: dict[tuple[int, int], None] = {}
    while len(edges) < 3 * vertices:
        u, v = rng.randrange(vertices), rng.randrange(vertices)
        if u != v and (v, u) not in edges:
            edges[u, v] = None
    path.write_text("".join(f"{u} {v}\n" for u, v in edges))


def large_runs(other: str, folder: Path, vertices: int, repeats: int) -> None:
    write_graph(folder / "graph.txt", vertices)
    spawn = "-m", "orientnet", "spawn", "--json", "--input", folder / "graph.txt"
    luby = *spawn, "--protocol", f"{GALLERY / 'luby.py'}:Luby"
    costs = compare("Luby's algorithm", other, luby, repeats, 2, workers=1.5)
    this = costs["this"]
    row("memory", "", against(this.mebibytes / costs["other"].mebibytes, most=0.67))
    rate = this.printed["messages"] / this.seconds
    simpy = median(n / seconds for n, seconds in (simulated.ring(1000, [HOPS]) for _ in range(3)))
    row("messages a second", f"{rate:,.0f}", f"{rate / simpy:.2f} of SimPy's ring, at {simpy:,.0f}")
    batch = *spawn, "--orient", "shed", "--batch", "all"
    compare("One batch under shed", other, batch, repeats, 2, workers=1.1)


def small_runs(other: str, repeats: int) -> None:
    for name, protocol in ("Luby", f"{GALLERY / 'luby.py'}:Luby"), ("matching", "matching"):
        for runtime in "tasks", "inline":
            title = f"Six vertices from Python: {name} on {runtime}"
            compare(title, other, ("-c", SMALL_RUNS, protocol, runtime), repeats, 3)


def long_runs(other: str, folder: Path, repeats: int) -> None:
    spawn, log, moves = ("-m", "orientnet", "spawn", "--json"), folder / "log", folder / "a.updates"
    compare("spawn --n 3000", other, (*spawn, "--n", 3000), repeats, 1)
    run(other, *spawn, "--n", 3000, "--log", log)
    compare("Its replay", other, ("-m", "orientnet", "replay", log, "--json"), repeats, 1)
    moves.write_text("".join(f"+ {v} {(v + 1) % 1000}\n" for v in range(1000)) + f"= 0 {HOPS}\n")
    ring = *spawn, "--input", moves, "--protocol", f"{GALLERY / 'ring.py'}:Ring", "--check", "off"
    for runtime in "tasks", "inline":
        args = *ring, "--max-rounds", 2 * HOPS, "--runtime", runtime
        compare(f"The ring on {runtime}, with --check off", other, args, repeats, 1)


@click.command(help=__doc__)
@click.option("--other", metavar="PYTHON", required=True, help="One that has the other version.")
@click.option("--n", type=click.IntRange(10), default=100_000, show_default=True)
@click.option("--repeats", type=click.IntRange(1), default=3, show_default=True)
@click.option("--only", type=click.Choice(["large", "small", "long"]))
def main(other: str, n: int, repeats: int, only: str | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        if only in (None, "small"):
            small_runs(other, repeats)
        if only in (None, "long"):
            long_runs(other, Path(folder), repeats)
        if only in (None, "large"):  # Last, as a child's peak memory starts from its parent's.
            large_runs(other, Path(folder), n, repeats)


if __name__ == "__main__":
    main()
