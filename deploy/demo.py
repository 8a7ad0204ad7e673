"""Watch one cascade cross between OS processes, round by round, in the terminal."""

import os
import time
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from rich import box
from rich.console import Console
from rich.table import Table

from orientnet import Network, OrientnetError, Update, read_log

DELTA = 4
CHILDREN = {"a": "bcde", "b": "fghi", "f": "jklm"}
"""A tree in which three vertices have Δ out-edges each."""
NAMES = "nabcdefghijklm"
OVERFLOW = Update.insert("a", "n")
COLOURS = ("cyan", "magenta", "green", "yellow", "blue", "red")

console = Console(highlight=False)


class Workers:
    """Which process hosts each vertex of a network."""

    def __init__(self, network: Network) -> None:
        self.pids = list(dict.fromkeys(map(network.pid, NAMES)))
        self.of = {name: self.pids.index(network.pid(name)) for name in NAMES}

    def painted(self, names: Iterable[str]) -> str:
        words = [f"[{COLOURS[self.of[name] % len(COLOURS)]}]{name}[/]" for name in sorted(names)]
        return " ".join(words) or "nobody"

    def table(self, network: Network) -> Table:
        table = Table("process", "pid", "hosts", "out-edges", box=box.SIMPLE_HEAD)
        table.add_row("coordinator", str(os.getpid()))
        for worker, pid in enumerate(self.pids):
            hosted = [name for name in NAMES if self.of[name] == worker]
            edges = [
                f"{self.painted([name])}: {self.painted(out)}"
                for name in hosted
                if (out := network.output(name)["out"])
            ]
            table.add_row(f"worker {worker}", str(pid), self.painted(hosted), "   ".join(edges))
        return table


def play(log: Path, update: int, workers: Workers, pause: float) -> None:
    """Show an update's messages and outputs, from the log."""
    round = crossed = stayed = 0
    for record in read_log(log):
        if record.event == "send" and record.update == update:
            source, target = workers.of[record.src], workers.of[record.dst]
            crosses = source != target
            crossed, stayed = crossed + crosses, stayed + (not crosses)
            text = (
                f"{workers.painted([record.src])} {'⇒' if crosses else '→'} "
                f"{workers.painted([record.dst])}  {record.kind:<12}"
                f"[dim]worker {source}{f' to {target}' if crosses else ''}[/]"
            )
        elif record.event == "output" and record.update == update:
            out = workers.painted(record.value["out"])
            text = f"{workers.painted([record.vertex])} now points to {out}"
        else:
            continue
        lead = "" if record.round == round else f"round {record.round}"
        time.sleep(pause if lead else 0)
        round = record.round
        console.print(f"{lead:<10}{text}")
    console.print(
        f"\nSettled in {round} rounds. Messages between processes: {crossed}; within one: {stayed}."
    )


def demonstrate(log: Path, count: int, pause: float) -> None:
    with Network(
        alpha=1, delta=DELTA, peel=2, runtime="processes", workers=count, place="cyclic", log=log
    ) as network:
        network.insert("n")
        for parent, children in CHILDREN.items():
            for child in children:
                network.insert(parent, child)
        workers = Workers(network)
        console.print(workers.table(network))
        console.print(
            f"[bold]{OVERFLOW}[/] takes a past Δ = {DELTA} out-edges, and starts a cascade.\n"
            "⇒ crosses a Unix socket between two workers; → stays inside one.\n"
        )
        network.apply(OVERFLOW)
        after, summary = workers.table(network), network.summary()
    play(log, summary.updates, workers, pause)
    console.print(after)
    console.print(
        f"Peak out-degree {summary.peak_outdegree}, of Δ + 1 = {summary.outdegree_bound} allowed. "
        "All rules and checks held."
    )


@click.command(help=__doc__)
@click.option("--workers", type=click.IntRange(1, 14), default=4, show_default=True)
@click.option("--pause", type=click.FloatRange(0, 60), help="Seconds a round.  [0.4 on a terminal]")
def main(workers: int, pause: float | None) -> None:
    try:
        with TemporaryDirectory() as folder:
            seconds = 0.4 * os.isatty(1) if pause is None else pause
            demonstrate(Path(folder, "demo.log"), workers, seconds)
    except OrientnetError as error:
        click.echo(f"error: {error}", err=True)
        raise SystemExit(error.status) from None


if __name__ == "__main__":
    main()
