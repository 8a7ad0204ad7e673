"""What the cores buy: a sweep beside the same runs in turn, and a failure that cannot be shrunk."""

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from tempfile import TemporaryDirectory
from time import perf_counter

import orientnet

RUNS, HUB = 40, 301


class Hub(orientnet.Node):
    def __init__(self) -> None:
        self.degree = 0

    def on_insert(self, other: orientnet.VertexId, offered: bool) -> None:
        self.degree += 1
        if self.degree == HUB:
            raise ValueError


def timed(label: str, work: Callable[[], object]) -> float:
    """CPU time is printed too, since it shows whether other programs had the cores."""
    wall, cpu = perf_counter(), sum(os.times()[:4])
    work()
    wall, cpu = perf_counter() - wall, sum(os.times()[:4]) - cpu
    print(f"{label}: {wall:.1f} s, with {cpu:.1f} s of CPU time", flush=True)
    return wall


def main(folder: str) -> None:
    orientnet.spawn(n=100)
    before = sum(os.times()[:2])
    orientnet.spawn(n=1000)
    n = round(1000 / (sum(os.times()[:2]) - before))  # A run of about a second.

    def in_turn(seeds: range) -> None:
        for seed in seeds:
            orientnet.spawn(n=n, seed=seed)

    flags = ["sweep", "--n", str(n), "--seeds", str(RUNS), "-o", folder]
    sweep = partial(subprocess.run, [sys.executable, "-m", "orientnet", *flags], check=True)
    # Half before and half after, as the machine's speed drifts.
    alone = timed("half of the runs in turn", partial(in_turn, range(RUNS // 2)))
    together = timed("the sweep, with its start-up and report", sweep)
    alone += timed("the other half", partial(in_turn, range(RUNS // 2, RUNS)))
    print(f"the sweep takes {together / alone:.2f} of the time")

    log = f"{folder}/hub.log"
    with suppress(orientnet.ProtocolCrashed):
        orientnet.spawn([("hub", leaf) for leaf in range(HUB)], protocol=Hub, log=log)
    timed(f"shrinking {HUB} updates", partial(orientnet.shrink, log, protocol=Hub))


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(scratch)
