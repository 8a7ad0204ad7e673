"""The report's plots, as SVG."""

import io
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from orientnet.coordinator.reproduce.claim import Position, Reading, Verdict

# Okabe and Ito's colours, which most colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = "os^Dv<"
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "orientnet",  # The same data gives the same file.
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_PLAIN = FuncFormatter(lambda value, _: f"{value:,g}")


def against_bound(verdict: Verdict) -> bytes:
    """Each series over n, with its bound dashed: in black where all series share it."""
    series: dict[str, list[Reading]] = {}
    for reading in verdict.readings:
        series.setdefault(reading.series, []).append(reading)
    bounds = {name: [(r.n, r.bound) for r in readings] for name, readings in series.items()}
    shared = len({tuple(points) for points in bounds.values()}) == 1
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(5.2, 3.4))
        figure.subplots_adjust(left=0.14, right=0.95, top=0.96, bottom=0.35)
        axes = figure.add_subplot(xlabel="n", ylabel=verdict.claim.quantity)
        for index, (name, readings) in enumerate(series.items()):
            colour, marker = _COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)]
            sizes, values = [r.n for r in readings], [r.measured for r in readings]
            axes.plot(sizes, values, color=colour, marker=marker, fillstyle="none", label=name)
            if index == 0 or not shared:
                limits = [r.bound for r in readings]
                axes.plot(sizes, limits, "--", color="black" if shared else colour)
        side = "lower" if verdict.claim.at_least else "upper"
        axes.plot([], [], "--", color="black" if shared else "grey", label=f"{side} bound")
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter(_PLAIN)
        axes.set_ylim(0, 1.1 * max(max(r.measured, r.bound) for r in verdict.readings))
        figure.legend(loc="upper center", bbox_to_anchor=(0.53, 0.22), ncols=2, fontsize=8)
        return _svg(figure)


def side_by_side(positions: Sequence[Position]) -> bytes:
    """Peak out-degree against messages, with a panel for each adversary at its largest n."""
    largest = {each.adversary: each.n for each in sorted(positions, key=lambda each: each.n)}
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(10.4, 3.4), layout="constrained")
        panels = figure.subplots(1, len(largest), sharey=True, squeeze=False)[0]
        for axes, (adversary, n) in zip(panels, largest.items(), strict=True):
            here = [each for each in positions if (each.adversary, each.n) == (adversary, n)]
            for each, colour, marker in zip(here, _COLOURS, _MARKERS, strict=False):
                point = each.messages_per_update, each.peak_outdegree
                style: dict[str, Any] = {"fillstyle": "none", "markersize": 9, "clip_on": False}
                axes.plot(*point, marker, color=colour, label=each.orient, **style)
            axes.axhline(here[0].optimum, linestyle="--", color="black", label="optimum")
            title = f"{adversary}, n = {n:,}"
            axes.set(title=title, xlabel="messages an update", yscale="log")
            axes.set_xlim(0, 1.15 * max(each.messages_per_update for each in here) or 1)
        first = panels[0]
        first.set_ylabel("peak out-degree")
        first.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        first.yaxis.set_major_formatter(_PLAIN)
        first.yaxis.set_minor_formatter(NullFormatter())
        figure.legend(*first.get_legend_handles_labels(), loc="outside lower center", ncols=5)
        return _svg(figure)


def _svg(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", metadata={"Date": None})
    return buffer.getvalue()
