"""The rounds of the gallery's protocols, as the table of docs/figures.md."""

from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import mean
from typing import Any

import click
import networkx as nx

from orientnet import Network, Update, spawn
from orientnet.coordinator.adversaries.graphs import make_graph

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
SIZES = (20, 200, 2_000)
DELETIONS = 20
STATIC: list[tuple[str, str, dict[str, Any], str]] = [
    ("luby.py:Luby", "random", {}, "O(log n), with high probability"),
    ("h_partition.py:HPartition", "power-law", {}, "O(log n)"),
    ("colouring.py:LevelColouring", "power-law", {}, "O((α + log n) log n), with high probability"),
    ("shortest_paths.py:BellmanFord", "geometric", {}, "n + 1"),
    ("spanning_tree.py:Boruvka", "geometric", {}, "O(n log n)"),
    ("delayed_luby.py:PatientLuby", "random", {"delay": 5}, "O(d log n), under `--delay d`"),
]
DYNAMIC = [
    ("dynamic_independent_set.py:RandomRank", "O(1), in expectation"),
    ("leader.py:Leader", "O(D), for the diameter D"),
]


def deletions(protocol: str, n: int, seed: int) -> Iterator[int]:
    graph: nx.Graph[int] = make_graph("random", n, seed)
    with Network(protocol=protocol, n=n, seed=seed, runtime="inline", check="off") as network:
        network.batch(Update.insert(u, v) for u, v in graph.edges)
        for u, v in Random(seed).sample(list(graph.edges), DELETIONS):
            before = network.summary().rounds
            network.delete(u, v)
            yield network.summary().rounds - before


def row(protocol: str, graph: str, rounds: list[float], bound: str) -> None:
    cells = [f"`{protocol.partition(':')[2]}`", f"`{graph}`", *(f"{r:,.1f}" for r in rounds), bound]
    print("|", " | ".join(cells), "|", flush=True)


@click.command(help=__doc__)
@click.option("--seeds", type=click.IntRange(1), default=3, show_default=True)
def main(seeds: int) -> None:
    for name, graph, options, bound in STATIC:
        options = {"protocol": f"{EXAMPLES}/{name}", "runtime": "inline", "check": "off", **options}
        rounds = [
            mean(spawn(graph=graph, n=n, seed=s, **options).summary.rounds for s in range(seeds))
            for n in SIZES
        ]
        row(name, graph, [*rounds], bound)
    for name, bound in DYNAMIC:
        rounds = [
            mean(each for s in range(seeds) for each in deletions(f"{EXAMPLES}/{name}", n, s))
            for n in SIZES
        ]
        row(name, "random", [*rounds], bound)


if __name__ == "__main__":
    main()
