"""A large graph over the two hosts of deploy/two-hosts.sh: each rank's memory and CPU time."""

import json
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import click
import psutil
from batches import forests

SCRIPT = Path(__file__).resolve().parent.parent / "deploy" / "two-hosts.sh"


@click.command(help=__doc__)
@click.option("--n", type=click.IntRange(10), default=1_000_000, show_default=True)
def main(n: int) -> None:
    ranks: dict[int, tuple[int, float]] = {}
    with tempfile.NamedTemporaryFile("w", suffix=".updates") as file:
        file.writelines(f"+ {u} {v}\n" for u, v in forests(2 * n, alpha=2))
        file.flush()
        flags = ["--input", file.name, "--alpha", "2", "--orient", "shed", "--batch", "50000"]
        with subprocess.Popen(
            [SCRIPT, *flags, "--timeout", "600", "--json"], stdout=subprocess.PIPE
        ) as job:
            while job.poll() is None:
                for process in psutil.Process(job.pid).children(recursive=True):
                    with suppress(psutil.Error):
                        rank = int(process.environ().get("PMI_RANK", -1))
                        memory = max(process.memory_info().rss, ranks.get(rank, (0, 0))[0])
                        if rank >= 0 and memory:
                            ranks[rank] = memory, sum(process.cpu_times()[:2])
                time.sleep(1)
            assert job.stdout is not None
            summary = json.loads(job.stdout.read())
    print(
        {key: summary[key] for key in ("ok", "vertices", "edges", "rounds", "messages", "seconds")}
    )
    for rank, (memory, seconds) in sorted(ranks.items()):
        print(f"  rank {rank}: {memory / 2**20:,.0f} MiB, {seconds:,.0f} s of processor time")


if __name__ == "__main__":
    main()
