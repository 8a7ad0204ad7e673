"""The report's plots, as SVG."""

import io
from collections.abc import Sequence
from textwrap import fill
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from orientnet.reproduce.claim import Position, Reading, Verdict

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
_PLAIN = FuncFormatter(lambda value, _: f"{value:,.6g}")


def against_bound(verdict: Verdict) -> bytes:
    """Each series over n, with its bound dashed. Where all share one, its wrong side is shaded."""
    claim = verdict.claim
    series: dict[str, list[Reading]] = {}
    for reading in verdict.readings:
        series.setdefault(reading.series, []).append(reading)
    bounds = {name: [(r.n, r.bound) for r in readings] for name, readings in series.items()}
    shared = len({tuple(points) for points in bounds.values()}) == 1
    values = [value for r in verdict.readings for value in (r.measured, r.bound)]
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(5.2, 3.3))
        figure.subplots_adjust(left=0.15, right=0.95, top=0.96, bottom=0.35)
        axes = figure.add_subplot(xlabel="n", ylabel=fill(claim.quantity, 28))
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_locator(LogLocator(base=2, numticks=7))
        axes.xaxis.set_major_formatter(_PLAIN)
        if claim.linear_in_n:
            axes.set_yscale("log")
            axes.set_ylim(1, 2 * max(2, *values))
            axes.yaxis.set_major_formatter(_PLAIN)
        else:
            axes.set_ylim(0, 1.2 * max(values) or 1)
        for index, (name, readings) in enumerate(series.items()):
            sizes, style = [r.n for r in readings], _look(index, len(series))
            axes.plot(sizes, [r.measured for r in readings], label=name, linewidth=1, **style)
            if index == 0 or not shared:
                limits = [r.bound for r in readings]
                axes.plot(
                    sizes, limits, "--", color="black" if shared else style["color"], zorder=3
                )
                if shared:
                    beyond = axes.get_ylim()[0 if claim.at_least else 1]
                    axes.fill_between(sizes, limits, beyond, color="#f6e3e1", linewidth=0)
        label = f"{'lower' if claim.at_least else 'upper'} bound{'' if shared else ' of each'}"
        axes.plot([], [], "--", color="black" if shared else "grey", label=label)
        figure.legend(loc="upper center", bbox_to_anchor=(0.53, 0.22), ncols=2, fontsize=8)
        return _svg(figure)


def side_by_side(positions: Sequence[Position]) -> bytes:
    """Peak out-degree against messages, with a panel for each adversary at its largest n."""
    largest = {each.adversary: each.n for each in sorted(positions, key=lambda each: each.n)}
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(10.4, 3.6), layout="constrained")
        panels = figure.subplots(1, len(largest), sharey=True, squeeze=False)[0]
        for axes, (adversary, n) in zip(panels, largest.items(), strict=True):
            axes.set(title=f"{adversary}, n = {n:,}", xlabel="messages an update", yscale="log")
            _panel(axes, [each for each in positions if (each.adversary, each.n) == (adversary, n)])
        first = panels[0]
        first.set_ylim(1, 2 * max(1, *(each.peak_outdegree for each in positions)))
        first.set_ylabel("peak out-degree")
        first.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        first.yaxis.set_major_formatter(_PLAIN)
        first.yaxis.set_minor_formatter(NullFormatter())
        figure.legend(*first.get_legend_handles_labels(), loc="outside lower center", ncols=4)
        return _svg(figure)


def _panel(axes: Axes, positions: Sequence[Position]) -> None:
    width = max(each.messages_per_update for each in positions) or 1
    axes.set_xlim(-0.1 * width, 1.15 * width)
    near: dict[str, Any] = {"textcoords": "offset points", "fontsize": 8}
    for index, each in enumerate(positions):
        point = each.messages_per_update, each.peak_outdegree
        axes.plot(*point, linestyle="", label=each.orient, **_look(index, len(positions), 7))
        if all(each.peak_outdegree != earlier.peak_outdegree for earlier in positions[:index]):
            axes.annotate(f"{each.peak_outdegree:,}", point, (0, 10), ha="center", **near)
    optimum = positions[0].optimum
    axes.axhline(optimum, linestyle="--", color="black", linewidth=1)
    axes.annotate(f"optimum: {optimum}", (0, optimum), (0, -11), **near)


def _look(index: int, count: int, smallest: float = 4) -> dict[str, Any]:
    """Hollow markers of falling size, so that series which coincide all stay visible."""
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": smallest + 1.5 * (count - 1 - index),
        "fillstyle": "none",
    }


def _svg(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", metadata={"Date": None})
    return buffer.getvalue()
