"""CPU time and memory to read a graph, by format and size. Both should grow linearly.

    python benchmarks/reading.py [EDGES ...]

Each reading runs in a process of its own and does what `orientnet spawn` does: one pass that
checks the file and finds its degeneracy, then one that streams the updates.
"""

import gzip
import resource
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from time import process_time

from orientnet.coordinator.formats import open_input

STEPS = (1, 7, 101, 1009, 5003)
CASES = ["a.updates", "a.txt", "a.txt.gz", "weights.txt", "a.csv", "operations.csv", "window.txt"]
CASES += ["a.graph", "a.graphml", "a.gml", "a.gexf", "a.dot", "a.json", "a.net"]


def lines(case: str, n: int) -> Iterator[str]:
    """A circulant graph on n vertices, which can be written without holding it."""
    edges = ((u, (u + step) % n) for u in range(n) for step in STEPS)
    if case == "a.updates":
        yield from (f"+ {u} {v}" for u, v in edges)
    elif case == "a.csv":
        yield "source,target,weight"
        yield from (f'"town {u}","town {v}",1.5' for u, v in edges)
    elif case == "weights.txt":
        yield from (f"{u} {v} {1 + at % 9}" for at, (u, v) in enumerate(edges))
    elif case == "operations.csv":
        yield "time,source,target,op"
        for at, (u, v) in enumerate(edges):
            yield f"{at},{u},{v},add" if at % len(STEPS) != 1 else f"{at},{u},{(u + 1) % n},remove"
    elif case == "window.txt":
        yield from (f"{u} {v} {10**9 + at * 7919 % n}" for at, (u, v) in enumerate(edges))
    elif case == "a.graph":
        yield f"{n} {len(STEPS) * n}"
        for u in range(n):
            yield " ".join(str((u + way * step) % n + 1) for step in STEPS for way in (1, -1))
    elif case == "a.graphml":
        yield "<graphml><graph>"
        yield from (f'<node id="{u}"/>' for u in range(n))
        yield from (f'<edge source="{u}" target="{v}"/>' for u, v in edges)
        yield "</graph></graphml>"
    elif case == "a.gml":
        yield "graph ["
        yield from (f"node [ id {u} ]" for u in range(n))
        yield from (f"edge [ source {u} target {v} ]" for u, v in edges)
        yield "]"
    elif case == "a.gexf":
        yield "<gexf><graph><edges>"
        yield from (f'<edge source="{u}" target="{v}"/>' for u, v in edges)
        yield "</edges></graph></gexf>"
    elif case == "a.dot":
        yield "graph {"
        yield from (f"{u} -- {v};" for u, v in edges)
        yield "}"
    elif case == "a.json":
        yield '{"links": ['
        for at, (u, v) in enumerate(edges):
            yield f'{"," * bool(at)}{{"source": {u}, "target": {v}}}'
        yield "]}"
    elif case == "a.net":
        yield f"*Vertices {n}\n*Edges"
        yield from (f"{u + 1} {v + 1}" for u, v in edges)
    else:
        yield from (f"{u}\t{v}" for u, v in edges)


def peak_mib() -> float:
    unit = 1 << 20 if sys.platform == "darwin" else 1 << 10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def measure(path: Path, edges: int) -> tuple[float, float]:
    before, started = peak_mib(), process_time()
    with open_input(str(path), window=edges / 50 if path.stem == "window" else None) as source:
        found = source.survey(degeneracy=True)
        assert sum(1 for _ in found.edges or source) == found.updates >= edges
    return process_time() - started, peak_mib() - before


def main(sizes: list[int]) -> None:
    print("| file |" + "".join(f" {edges:,} edges |" for edges in sizes))
    print("|---|" + "---|" * len(sizes))
    for case in CASES:
        cells = []
        for edges in sizes:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, case)
                with (gzip.open if path.suffix == ".gz" else open)(path, "wt") as file:
                    file.writelines(line + "\n" for line in lines(case, -(-edges // len(STEPS))))
                with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                    seconds, memory = pool.submit(measure, path, edges).result()
            cells.append(f" {seconds:.1f} s, {memory:.0f} MiB |")
        print(f"| {case} |" + "".join(cells), flush=True)


if __name__ == "__main__":
    main([int(edges) for edges in sys.argv[1:]] or [100_000, 1_000_000])
