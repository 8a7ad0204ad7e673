"""How soon the live page is usable and answers a click, and how soon a large view is drawn.

It needs Linux, Chromium and the dev extra. Run it on an idle machine.
"""

import shutil
import signal
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

import click
import psutil
from playwright.sync_api import Page, sync_playwright

COMMAND = [sys.executable, "-m", "orientnet"]
LUBY = f"{Path(__file__).parents[1] / 'examples' / 'luby.py'}:Luby"
PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
STOPWATCH = """() => {
  const finish = (done, waited) => {
    document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "End", bubbles: true }));
    done(waited); // The play has stopped, or its frames would count.
  };
  const start = ({ timeStamp }) => {
    const shown = document.getElementById("update").textContent;
    window.waited = new Promise((done) => {
      const look = () => {
        const isNew = document.getElementById("update").textContent !== shown;
        if (!isNew || !document.querySelector("#messages path")) requestAnimationFrame(look);
        else setTimeout(() => finish(done, performance.now() - timeStamp));
      };
      look();
    });
  };
  addEventListener("pointerup", start, { once: true, capture: true });
}"""


class Cost(NamedTuple):
    waited: float
    cpu: float


def cpu_seconds() -> float:
    """Of the command with its workers, and of Chromium. The kernel counts it in nanoseconds."""
    total = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error, OSError):
            if "run-driver" not in process.cmdline():  # That one is Playwright's.
                tasks = Path(f"/proc/{process.pid}/task").glob("*/schedstat")
                total += sum(int(task.read_text().split()[0]) for task in tasks)
    return total / 1e9


def painting(page: Page, act: Callable[[], object]) -> Cost:
    cpu, started = cpu_seconds(), perf_counter()
    act()
    page.evaluate(PAINTED)
    return Cost(perf_counter() - started, cpu_seconds() - cpu)


def live(page: Page) -> Iterator[tuple[str, Cost]]:
    flags = ["live", "--no-browser", "--n", "42"]  # With the spare ones, 50 processes.
    cpu, started = cpu_seconds(), perf_counter()
    with subprocess.Popen(
        [*COMMAND, *flags], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            assert server.stdout is not None
            page.goto(server.stdout.readline())
            page.evaluate(PAINTED)
            yield (
                "from the command to the page",
                Cost(perf_counter() - started, cpu_seconds() - cpu),
            )
            for name in "the first overfill", "a later overfill":
                page.evaluate(STOPWATCH)
                page.hover("#overfill")
                page.mouse.down()
                page.wait_for_timeout(1000)
                cpu = cpu_seconds()
                page.mouse.up()
                yield name, Cost(page.evaluate("window.waited") / 1000, cpu_seconds() - cpu)
        finally:
            server.send_signal(signal.SIGINT)


def large_view(page: Page, folder: Path) -> Iterator[tuple[str, Cost]]:
    log, html = folder / "run.log", folder / "run.html"
    source = ["--protocol", LUBY, "--graph", "grid", "--n", "10000", "--check", "off"]
    for flags in ["spawn", *source, "--log", str(log)], ["view", str(log), "-o", str(html)]:
        subprocess.run([*COMMAND, *flags], check=True, capture_output=True)
    page.goto("about:blank")
    page.wait_for_timeout(2000)  # A process that ends takes its count with it.
    yield "10,000 vertices, to open", painting(page, lambda: page.goto(html.as_uri()))
    yield "10,000 vertices, another round", painting(page, lambda: page.keyboard.press("Home"))


@click.command(help=__doc__)
@click.option("--runs", type=click.IntRange(1), default=5, show_default=True)
def main(runs: int) -> None:
    costs: defaultdict[str, list[Cost]] = defaultdict(list)
    with sync_playwright() as playwright, TemporaryDirectory() as folder:
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.set_default_timeout(300_000)
        for name, cost in chain(*(live(page) for _ in range(runs)), large_view(page, Path(folder))):
            costs[name].append(cost)
    for name, each in costs.items():
        waited, cpu = map(median, zip(*each, strict=True))
        click.echo(f"{name}: {waited:.2f} s, and {cpu:.2f} s of CPU")


if __name__ == "__main__":
    main()
