"""What the protocols cost in messages, rounds and words, as the tables of docs/figures.md.

These are counts, and the same on any machine. DATA is a folder with the public files named there.
"""

from collections.abc import Callable, Iterable, Iterator
from math import log2
from pathlib import Path
from typing import Any

import click

from orientnet import Summary, Update, spawn
from orientnet.reproduce.inputs import closing_run, heavy_tree

AS, DIGG = "as20000102.txt", "munmun_digg.undo.0.1.seq"
APPLICATIONS = (
    "labels",
    "representation",
    "matching",
    "matching-three-halves",
    "matching-epsilon",
    "vertex-cover",
)
ADVERSARIES = ("pressure", "random", "hubs", "planar", "vertex-churn", "chain")

Rows = Iterator[dict[str, object]]


def measured(source: Path | Iterable[Update] | None = None, **options: Any) -> Summary:
    return spawn(source, runtime="inline", **options).summary


def each(total: int, summary: Summary) -> str:
    return f"{total / summary.updates:,.2f}"


def pressure(data: Path) -> Rows:
    for n in (1000, 10_000, 100_000):
        run = measured(n=n)
        yield {
            "n": n,
            "messages an update": each(run.messages, run),
            "flips an update": each(run.flips, run),
            "messages a flip": f"{run.messages / run.flips:.2f}",
            "cascades": run.cascades,
            "layers in the deepest": run.notes["cascade_layers"]["max"],
            "peak out-degree": run.peak_outdegree,
        }


def stars(data: Path) -> Rows:
    for protocol in ("orientation", *APPLICATIONS):
        row: dict[str, object] = {"protocol": f"`{protocol}`"}
        for leaves in (500, 100_000):
            for way, step in (("outwards", 1), ("inwards", -1)):
                ends = (("hub", leaf)[::step] for leaf in range(leaves))
                star = (Update.insert(u, v) for u, v in ends)
                run = measured(star, protocol=protocol, alpha=1)
                row[f"{leaves:,} leaves, {way}"] = run.peak_state_words
        yield row


def applications(data: Path) -> Rows:
    for file in (AS, DIGG):
        for protocol in ("orientation", *APPLICATIONS):
            run = measured(data / file, protocol=protocol)
            size = run.extra.get("cover_size" if "cover" in protocol else "matching_size", "")
            yield {
                "file": file,
                "protocol": f"`{protocol}`",
                "messages an update": each(run.messages, run),
                "rounds an update": each(run.rounds, run),
                "peak words": run.peak_state_words,
                "size": size,
            }


def tight(data: Path) -> Rows:
    for file in (AS, "power.graph", DIGG, "CollegeMsg.txt"):
        for label, options in (
            ("`anti-reset`", {}),
            ("`tight`", {"orient": "tight"}),
            ("`tight --slack 0.5`", {"orient": "tight", "slack": 0.5}),
        ):
            run = measured(data / file, **options)
            yield {
                "file": file,
                "`--orient`": label,
                "out-degree at the end": run.settled_outdegree,
                "messages an update": each(run.messages, run),
            }


def truncated(data: Path) -> Rows:
    for adversary in ADVERSARIES:
        for n in (1000, 10_000, 100_000):
            full, cut = (
                measured(adversary=adversary, n=n, orient=orient, updates=3 * n, check="off")
                for orient in ("anti-reset", "truncated")
            )
            yield {
                "adversary": f"`{adversary}`",
                "n": n,
                "longest update, `anti-reset`": full.max_rounds,
                "longest update, `truncated`": cut.max_rounds,
                "ratio of messages": f"{cut.messages / full.messages:.2f}" if full.messages else "",
            }


def worst_rounds(data: Path) -> Rows:
    for name, updates, alpha in (
        *((f"binary tree of depth {depth}", heavy_tree(depth), 1) for depth in range(6, 16)),
        *(
            (f"closing run at depth {i}", closing_run(i, 64 if i > 6 else 7), 2)
            for i in (6, 12, 24)
        ),
    ):
        options = {"alpha": alpha, "delta": 4 * alpha, "peel": 2 * alpha, "check": "off"}
        run = measured([Update(*each) for each in updates], orient="truncated", **options)
        ratio = f"{run.max_rounds / log2(run.vertices):.1f}"
        yield {"input": name, "n": run.vertices, "rounds": run.max_rounds, "over log₂ n": ratio}


TABLES: dict[str, Callable[[Path], Rows]] = {
    table.__name__: table
    for table in (pressure, stars, applications, tight, truncated, worst_rounds)
}


def line(cells: Iterable[object]) -> None:
    texts = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("tables", type=click.Choice(list(TABLES)), nargs=-1)
def main(data: Path, tables: tuple[str, ...]) -> None:
    for name in tables or TABLES:
        print(f"\n{name}\n")
        for index, row in enumerate(TABLES[name](data)):
            if index == 0:
                line(row)
                line(["---"] * len(row))
            line(row.values())


if __name__ == "__main__":
    main()
