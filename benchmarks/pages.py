"""How soon the live page is usable and answers a click, and how soon a large view is drawn.

It needs Chromium and the dev extra. Run it on an idle machine.
"""

import shutil
import signal
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import click
import psutil
from playwright.sync_api import Page, sync_playwright

COMMAND = [sys.executable, "-m", "orientnet"]
LUBY = f"{Path(__file__).parents[1] / 'examples' / 'luby.py'}:Luby"
PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
STOPWATCH = """() => {
  const start = ({ timeStamp }) => {
    const shown = document.getElementById("update").textContent;
    window.waited = new Promise((done) => {
      const look = () => {
        const isNew = document.getElementById("update").textContent !== shown;
        if (!isNew || !document.querySelector("#messages path")) requestAnimationFrame(look);
        else setTimeout(() => done(performance.now() - timeStamp));
      };
      look();
    });
  };
  addEventListener("pointerup", start, { once: true, capture: true });
}"""


def live(page: Page, clicks: int) -> tuple[float, float, list[float]]:
    """Seconds until the page is painted, those of CPU, and each click's wait in milliseconds."""
    started = perf_counter()
    flags = ["live", "--no-browser", "--n", "42"]  # With the spare ones, 50 processes.
    with subprocess.Popen(
        [*COMMAND, *flags], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        try:
            assert server.stdout is not None
            page.goto(server.stdout.readline())
            page.evaluate(PAINTED)
            usable, waits = perf_counter() - started, []
            command = psutil.Process(server.pid)
            cpu = sum(sum(each.cpu_times()[:2]) for each in (command, *command.children(True)))
            for _ in range(clicks):
                page.evaluate(STOPWATCH)
                page.click("#overfill")
                waits.append(page.evaluate("window.waited"))
                page.keyboard.press("End")
        finally:
            server.send_signal(signal.SIGINT)
    return usable, cpu, waits


def large_view(page: Page, folder: Path) -> tuple[float, float]:
    """Seconds until Luby's algorithm on 10,000 vertices is painted, and then for a step back."""
    log, html = folder / "run.log", folder / "run.html"
    source = ["--protocol", LUBY, "--graph", "grid", "--n", "10000", "--check", "off"]
    for flags in ["spawn", *source, "--log", str(log)], ["view", str(log), "-o", str(html)]:
        subprocess.run([*COMMAND, *flags], check=True, capture_output=True)
    started = perf_counter()
    page.goto(html.as_uri())
    page.evaluate(PAINTED)
    drawn = perf_counter()
    page.keyboard.press("Home")
    page.evaluate(PAINTED)
    return drawn - started, perf_counter() - drawn


@click.command(help=__doc__)
@click.option("--runs", type=click.IntRange(1), default=5, show_default=True)
def main(runs: int) -> None:
    with sync_playwright() as playwright, TemporaryDirectory() as folder:
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        results = [live(page, clicks=4) for _ in range(runs)]
        for name, values in {
            "live page usable, s": [usable for usable, _, _ in results],
            "the command's CPU until then, s": [cpu for _, cpu, _ in results],
            "first overfill to its first message, ms": [waits[0] for *_, waits in results],
            "later overfills, ms": [wait for *_, waits in results for wait in waits[1:]],
        }.items():
            click.echo(f"{name}: median {median(values):.1f}, at most {max(values):.1f}")
        drawn, stepped = large_view(page, Path(folder))
        click.echo(f"10,000 vertices: drawn in {drawn:.1f} s, another round in {stepped:.1f} s")


if __name__ == "__main__":
    main()
