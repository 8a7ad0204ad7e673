"""What batches cost under `shed`: real graphs, a hub, a million edges, and the size of a batch.

Run it on an idle machine: python benchmarks/batches.py DATA, with the files of docs/figures.md.
"""

from collections.abc import Iterator
from pathlib import Path
from random import Random

import click

from orientnet import Summary, Update, spawn

OPTIMA = {
    "as20000102.txt": 9,
    "munmun_digg.undo.0.1.seq": 8,
    "CollegeMsg.txt": 17,
    "out.unicodelang": 4,
    "power.graph": 4,
    "Kdl.graphml": 2,
    "flights-airport.csv": 21,
    "Haggle4-Cam-Imote.csv": 0,
}
"""The least out-degree of each file's final graph."""
SIZES = (1, 4, 16, 64, 256, 1024, 4096, 16384)


def real_graphs(folder: Path) -> None:
    print("Each file as one batch, with α one above its optimum, k = α and Δ = 4α")
    for name, optimum in OPTIMA.items():
        alpha = optimum + 1
        summary = spawn(
            folder / name, batch="all", orient="shed", alpha=alpha, peel=alpha, delta=4 * alpha
        ).summary
        each = summary.messages / max(1, summary.edges)
        cost = f"{summary.rounds:>4} rounds{each:>6.2f} messages an edge"
        print(f"  {name:<26}{summary.edges:>7,} edges{cost}")


def hub(leaves: int) -> None:
    star = Update.batch(Update.insert("hub", leaf) for leaf in range(leaves))
    comes, goes = (
        spawn(moves, orient="shed", alpha=1).summary
        for moves in ([star], [star, Update.delete("hub")])
    )
    print(
        f"A hub of {leaves:,} edges, α = 1: it arrives in {comes.rounds} rounds, and goes in "
        f"{goes.rounds - comes.rounds}, at {goes.peak_state_words} words"
    )


def forests(edges: int, alpha: int = 5) -> Iterator[tuple[int, int]]:
    """Each vertex has an edge from α earlier ones, which are often the earliest."""
    rng = Random(0)
    for vertex in range(alpha, alpha + edges // alpha):
        earlier: set[int] = set()
        while len(earlier) < alpha:
            earlier.add(int(vertex * rng.random() ** 2))
        yield from ((other, vertex) for other in sorted(earlier))


def loading(edges: int) -> None:
    print(f"Loading {edges:,} edges with checks on")
    graph = list(forests(edges))
    for runtime, workers in ("tasks", None), ("processes", 2):
        singly, whole = (
            spawn(
                graph, batch=batch, orient="shed", alpha=5, runtime=runtime, workers=workers
            ).summary.seconds
            for batch in (None, "all")
        )
        times = f"{singly:>7.1f} s one by one{whole:>7.1f} s as one batch"
        print(f"  {runtime:<10}{times}{singly / whole:>6.1f} times", flush=True)


def plot_sizes(path: Path) -> None:
    from matplotlib.figure import Figure

    edges = list(forests(SIZES[-1] * 2, alpha=2))

    def run(orient: str, batch: int | None) -> Summary:
        return spawn(edges, orient=orient, batch=batch, alpha=2, runtime="inline").summary

    shed, paper = [run("shed", size) for size in SIZES], run("anti-reset", None)
    figure = Figure(figsize=(8, 3), layout="constrained")
    for axes, key in zip(figure.subplots(1, 2), ("rounds", "messages"), strict=True):
        axes.plot(SIZES, [getattr(each, key) / each.changes for each in shed], "o-", label="shed")
        singly = getattr(paper, key) / paper.changes
        axes.axhline(singly, color="C1", linestyle="--", label="anti-reset, one by one")
        axes.set(xscale="log", xlabel="changes in a batch", ylabel=f"{key} a change")
        axes.set(**{"yscale": "log"} if key == "rounds" else {"ylim": (0, None)})
    axes.legend()
    figure.savefig(path, dpi=110)
    print(f"Wrote {path}")


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--edges", type=click.IntRange(0), default=1_000_000, show_default=True, help="0 skips it."
)
@click.option("--plot", type=click.Path(path_type=Path), default="batches.png", show_default=True)
def main(data: Path, edges: int, plot: Path) -> None:
    real_graphs(data)
    hub(100_000)
    plot_sizes(plot)
    if edges:
        loading(edges)


if __name__ == "__main__":
    main()
