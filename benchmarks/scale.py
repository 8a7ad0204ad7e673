"""A large run: memory for each vertex, and the cost of an update.

It takes several minutes and about 5 GiB. Run it on an idle Linux machine.
"""

import json
import os
import subprocess
import sys

import click


def spawn(n: int, updates: int, adversary: str, runtime: str) -> tuple[float, float, int]:
    """The seconds of an update, the process's peak memory in KiB, and the vertices it ends with."""
    flags = ["--n", str(n), "--updates", str(updates), "--adversary", adversary, "--json"]
    command = [sys.executable, "-m", "orientnet", "spawn", *flags, "--runtime", runtime]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        assert child.stdout is not None
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise click.ClickException(f"spawn {' '.join(flags)} failed")
    summary = json.loads(output)
    return summary["seconds"] / summary["updates"], usage.ru_maxrss, summary["vertices"]


@click.command(help=__doc__)
@click.option("--n", type=click.IntRange(100), default=1_000_000, show_default=True)
@click.option("--adversary", default="pressure", show_default=True)
@click.option(
    "--runtime", type=click.Choice(["tasks", "inline"]), default="tasks", show_default=True
)
def main(n: int, adversary: str, runtime: str) -> None:
    cost, memory, vertices = spawn(n, 2 * n, adversary, runtime)
    print(f"--n {n} --updates {2 * n}: {vertices:,} vertices, {cost * 1e6:.0f} µs an update")
    print(f"  peak memory, all told: {memory / vertices:.2f} KiB a vertex")
    # A short run spends more of its updates on creating vertices, so both lengths are shown.
    for updates in (20_000, 100_000):
        small = sorted(spawn(10_000, updates, adversary, runtime)[0] for _ in range(3))[1]
        print(
            f"  against {small * 1e6:.0f} µs at --n 10000 --updates {updates}: "
            f"{cost / small:.2f} times (target: at most 2)"
        )


if __name__ == "__main__":
    main()
