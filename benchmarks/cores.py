"""Busy rounds: floods of a 150 × 150 grid on one core and on two, and on an unkind network.

Run it on an idle machine: python benchmarks/cores.py
"""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median

import click

FLOOD = Path(__file__).resolve().parent.parent / "examples" / "flood.py"
MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
SIDE = 150
TOLERANT = """
class Tolerant(Flood):
    tolerates = Tolerates.BATCHES | Tolerates.DELAY | Tolerates.LOSS
"""


def write_inputs(folder: Path, floods: int) -> None:
    """The flood takes its grid as one batch, so that little time goes to building it."""
    (folder / "flood.py").write_text(
        f"{FLOOD.read_text()}\nfrom orientnet import Tolerates{TOLERANT}"
    )
    cells = SIDE**2
    edges = [(cell, cell + 1) for cell in range(cells) if (cell + 1) % SIDE]
    edges += [(cell, cell + SIDE) for cell in range(cells - SIDE)]
    lines = ["{", *(f"+ {u} {v}" for u, v in sorted(edges)), "}"]
    (folder / "grid.updates").write_text("\n".join([*lines, *(f"= 0 {x}" for x in range(floods))]))


def rate(folder: Path, flags: Sequence[str]) -> tuple[float, float]:
    """Messages a second, by the difference from a run with no flood; and the share that crosses."""
    launcher = [str(MPIEXEC), "-n", "3"] if "mpi" in flags else []
    command = [*launcher, sys.executable, "-m", "orientnet", "spawn", "--json", *flags]
    command += ["--input", "grid.updates", "--protocol", "flood.py:Tolerant"]
    whole, grid = (
        json.loads(
            subprocess.run([*command, *more], cwd=folder, capture_output=True, check=True).stdout
        )
        for more in ([], ["--updates", "1"])
    )
    return whole["messages"] / (whole["seconds"] - grid["seconds"]), whole.get(
        "crossed", 0
    ) / whole["messages"]


def compare(title: str, folder: Path, runs: Mapping[str, str], repeats: int) -> None:
    """The runs take turns. Each is shown as a ratio to the first."""
    found = [[rate(folder, flags.split()) for flags in runs.values()] for _ in range(repeats)]
    print(title)
    rates = [median(turn[index][0] for turn in found) for index in range(len(runs))]
    for name, each, (_, crossed) in zip(runs, rates, found[0], strict=True):
        share = f"{crossed:>7.1%} cross" if crossed else ""
        print(
            f"  {name:<22}{each:>9,.0f} messages a second{each / rates[0]:>6.2f} times{share}",
            flush=True,
        )


@click.command(help=__doc__)
@click.option("--repeats", type=click.IntRange(1), default=3, show_default=True)
@click.option("--floods", type=click.IntRange(1), default=4, show_default=True)
def main(repeats: int, floods: int) -> None:
    workers = "--runtime processes --workers 2 --place"
    runs = {"tasks": "--runtime tasks", "processes": f"{workers} blocks"}
    runs |= {"mpi": "--runtime mpi --place blocks"} if MPIEXEC else {}
    runs |= {"tasks, --delay 5": "--delay 5", "tasks, --loss 0.1": "--loss 0.1"}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_inputs(folder, floods)
        compare("With default checks", folder, runs, repeats)
        runs |= {"processes, cyclic": f"{workers} cyclic", "processes, metis": f"{workers} metis"}
        unchecked = {name: f"{flags} --check off" for name, flags in runs.items()}
        compare("With --check off", folder, unchecked, repeats)


if __name__ == "__main__":
    main()
