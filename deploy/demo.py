"""Watch one cascade cross between OS processes, round by round. `make demo` runs this."""

import os
import time
from collections.abc import Iterable, Iterator
from typing import Any

import click
from rich import box
from rich.console import Console
from rich.table import Table

from orientnet import OrientnetError, Update
from orientnet.cli import show_error
from orientnet.coordinator.engine.coordinator import Coordinator
from orientnet.coordinator.engine.run import run
from orientnet.coordinator.log.writer import Recorder
from orientnet.coordinator.settings import Settings
from orientnet.transport.runtimes.processes import ProcessRuntime

DELTA = 4
CHILDREN = {"a": "bcde", "b": "fghi", "f": "jklm"}
"""A tree in which three vertices have Δ out-edges each."""
OVERFLOW = Update.insert("a", "n")
COLOURS = ("cyan", "magenta", "green", "yellow", "blue", "red")


class Demo:
    def __init__(self, workers: int, pause: float) -> None:
        self.workers = workers
        self.pause = pause
        self.console = Console(highlight=False)
        settings = Settings(
            alpha=1, delta=DELTA, peel=2, runtime="processes", workers=workers, place="cyclic"
        )
        self.coordinator = Coordinator(settings, Recorder(self.record))
        self.world = self.coordinator.world
        self.showing = False
        self.round = self.crossed = self.stayed = 0

    def updates(self) -> Iterator[Update]:
        yield Update.insert("n")
        for parent, children in CHILDREN.items():
            for child in children:
                yield Update.insert(parent, child)
        self.show_processes()
        self.console.print(
            f"[bold]{OVERFLOW}[/] takes a past Δ = {DELTA} out-edges, and starts a cascade.\n"
            "⇒ crosses a Unix socket between two workers; → stays inside one.\n"
        )
        self.showing = True
        yield OVERFLOW
        self.console.print(
            f"\nSettled in {self.coordinator.runtime.round} rounds. Messages between processes: "
            f"{self.crossed}; within one: {self.stayed}."
        )
        self.show_processes()

    def record(self, event: str, **keys: Any) -> None:
        if not self.showing or event not in ("send", "output"):
            return
        lead = ""
        if keys["round"] != self.round:
            self.round = keys["round"]
            lead = f"round {self.round}"
            time.sleep(self.pause)
        if event == "output":
            text = (
                f"{self.vertex(keys['vertex'])} now points to {self.vertices(keys['value']['out'])}"
            )
        else:
            source, target = self.home(keys["src"]), self.home(keys["dst"])
            crosses = source != target
            self.crossed += crosses
            self.stayed += not crosses
            text = (
                f"{self.vertex(keys['src'])} {'⇒' if crosses else '→'} {self.vertex(keys['dst'])}  "
                f"{keys['kind']:<12}[dim]worker {source}{f' to {target}' if crosses else ''}[/]"
            )
        self.console.print(f"{lead:<10}{text}")

    def show_processes(self) -> None:
        runtime = self.coordinator.runtime
        assert isinstance(runtime, ProcessRuntime)
        table = Table("process", "pid", "hosts", "out-edges", box=box.SIMPLE_HEAD)
        table.add_row("coordinator", str(os.getpid()))
        for worker, pid in runtime.pids.items():
            hosted = [v for v in self.world.neighbours if self.home(v) == worker]
            edges = [
                f"{self.vertex(v)}: {self.vertices(out)}"
                for v in hosted
                if (out := self.world.out(v))
            ]
            table.add_row(f"worker {worker}", str(pid), self.vertices(hosted), "   ".join(edges))
        self.console.print(table)

    def home(self, vertex: int) -> int:
        return vertex % self.workers

    def vertex(self, vertex: int) -> str:
        colour = COLOURS[self.home(vertex) % len(COLOURS)]
        return f"[{colour}]{self.world.names[vertex]}[/]"

    def vertices(self, vertices: Iterable[int]) -> str:
        return " ".join(map(self.vertex, sorted(vertices))) or "nobody"


@click.command(help=__doc__)
@click.option("--workers", type=click.IntRange(1, 14), default=4, show_default=True)
@click.option("--pause", type=click.FloatRange(0, 60), help="Seconds a round.  [0.4 on a terminal]")
def main(workers: int, pause: float | None) -> None:
    demo = Demo(workers, 0.4 * os.isatty(1) if pause is None else pause)
    try:
        summary = run(demo.coordinator, demo.updates())
        if summary.error is not None:
            raise summary.error
    except OrientnetError as error:
        show_error(error)
        raise SystemExit(error.status) from None
    demo.console.print(
        f"Peak out-degree {summary.peak_outdegree}, of Δ + 1 = {summary.outdegree_bound} allowed. "
        "All rules and checks held."
    )


if __name__ == "__main__":
    main()
