"""What a run looks like on a terminal: a progress bar, answers, and the summary's table."""

from collections.abc import Iterator, Mapping
from math import floor
from typing import Any

from orientnet.coordinator.base.errors import Interrupted
from orientnet.coordinator.base.json_text import dumps, json_safe
from orientnet.coordinator.engine.summary import Summary
from orientnet.coordinator.engine.verdict import verdict
from orientnet.coordinator.graph.updates import Update
from orientnet.coordinator.graph.world import printable
from orientnet.debug.wording import counted
from orientnet.transport.host.mail import LINK_WORDS

_SYMBOLS = {"delta": "Δ", "peel": "k", "epsilon": "ε", "sparsifier_degree": "D", "slack": "slack"}
_SIZES = {
    "matching_size": "edges in the matching",
    "cover_size": "vertices in the cover",
    "farthest_woken": "farthest vertex woken, hops",
    "correct_share": "share of rounds with guarantees held",
    "longest_recovery": "rounds in the longest recovery",
}
_FIGURE_WIDTH = 40
_SKIPS = {
    "self_loop": "self-loops",
    "duplicate_edge": "insertions of a live edge",
    "absent_edge": "deletions of an absent edge",
    "duplicate_vertex": "insertions of a live vertex",
    "absent_vertex": "updates at an absent vertex",
    "not_taken_by_protocol": "queries or values that this protocol does not take",
    "undone_in_batch": "changes that others in their batch undo",
}


def describe_skipped(skipped: Mapping[str, int]) -> str:
    return "skipped " + "; ".join(f"{_SKIPS[why]}: {count:,}" for why, count in skipped.items())


def print_answer(update: Update, answer: Any) -> None:
    text = dumps(json_safe(answer)).decode()
    print(printable(f"{update} -> {text}"))  # Not click.echo, which would pass by a progress bar.


def print_summary(summary: Summary) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    keys = summary.as_dict()
    title = printable(summary.protocol) + (
        f" over {printable(summary.orient)}" if summary.orient else ""
    )
    parameters = [f"{symbol} = {keys[key]:g}" for key, symbol in _SYMBOLS.items() if keys.get(key)]
    if summary.orient not in ("tight", None) or keys.get("delta") or "sparsifier_degree" in keys:
        parameters.insert(0, f"α = {summary.alpha}")
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    table.add_column("")
    table.add_column("measured", justify="right", style="bold")
    table.add_column("bound", justify="right")
    for label, measured, bound in _rows(summary, keys):
        table.add_row(printable(label), printable(measured), bound)

    of_changes = f" of {summary.changes:,} changes" * (summary.changes != summary.updates)
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    console.print(f"{title}, on {summary.runtime}", style="bold", end="")
    console.print(f" ({', '.join([summary.model, *parameters])})")
    console.print(
        f"{counted(summary.updates, 'update')}{of_changes} in {summary.seconds:.2f} s, "
        f"leaving {summary.vertices:,} {'vertex' if summary.vertices == 1 else 'vertices'} "
        f"and {counted(summary.edges, 'edge')}"
    )
    console.print(table)
    if summary.ok:
        for sentence in verdict(summary.check, summary.checked, summary.twinned):
            console.print(printable(sentence), style="green" if summary.checked else "yellow")
    elif not isinstance(summary.error, Interrupted):
        console.print("The run failed.", style="red")


def _rows(summary: Summary, keys: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
    def limit(bound: int | None) -> str:
        return "none" if bound is None else f"{bound:,}"

    yield "largest degree", f"{summary.peak_degree:,}", ""
    if summary.peak_outdegree:
        yield "peak out-degree", f"{summary.peak_outdegree:,}", limit(summary.outdegree_bound)
        if summary.outdegree_bound is None:
            yield "out-degree at the end", f"{summary.settled_outdegree:,}", ""
    if summary.peak_state_words is not None:
        yield "peak state, words", f"{summary.peak_state_words:,}", limit(summary.state_bound)
    link_bound = LINK_WORDS if summary.model != "LOCAL" else None
    yield "peak link load, words", f"{summary.peak_link_words:,}", limit(link_bound)
    updates = max(1, summary.updates)
    yield "messages an update", f"{summary.messages / updates:,.2f}", ""
    if summary.changes != summary.updates:
        yield "messages a change", f"{summary.messages / max(1, summary.changes):,.2f}", ""
    if summary.lost:
        yield "messages lost", f"{summary.lost:,}", ""
    if summary.crossed is not None and summary.messages:
        yield "messages between workers", f"{summary.crossed / summary.messages:.1%}", ""
    yield "rounds an update", f"{summary.rounds / updates:,.2f}", ""
    yield "rounds in the longest", f"{summary.max_rounds:,}", ""
    if summary.peak_outdegree:
        yield "flips", f"{summary.flips:,}", ""
        yield "cascades", f"{summary.cascades:,}", ""
    if "cascade_layers" in summary.notes:
        yield "layers in the deepest", f"{summary.notes['cascade_layers']['max']:,}", ""
    for key, label in _SIZES.items():
        if key in keys:
            is_share = key == "correct_share" and type(keys[key]) is float
            yield label, _percentage(keys[key]) if is_share else _figure(keys[key]), ""
    for key in summary.figures:
        if key not in _SIZES and key != "outdegree_bound":
            yield key, _figure(summary.extra[key]), ""


def _percentage(share: float) -> str:
    """Rounded down, so that only all is 100%."""
    return f"{floor(round(1000 * share, 6)) / 1000:.1%}"


def _figure(value: Any) -> str:
    if type(value) in (int, float):
        return f"{value:,}" if type(value) is int else f"{value:,.6g}"
    text = value if isinstance(value, str) else dumps(json_safe(value)).decode()
    return text if len(text) <= _FIGURE_WIDTH else f"{text[: _FIGURE_WIDTH - 1]}…"
