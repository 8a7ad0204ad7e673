"""`orientnet verify`: look for any run in which a protocol fails."""

import sys
from contextlib import redirect_stdout
from typing import Any

import click

from orientnet.cli import notice, show_error
from orientnet.cli.options import flags, keywords_of
from orientnet.coordinator.base.errors import Interrupted
from orientnet.coordinator.base.json_text import for_terminal
from orientnet.coordinator.graph.world import printable
from orientnet.present.progress import progress_line
from orientnet.run.job import Job
from orientnet.verifier.api import OF_SPAWN, expanded, verify_each, verify_one
from orientnet.verifier.bounds import ALLOWABLE
from orientnet.verifier.searching import BUDGET_SECONDS, MEMORY_MIB, SEARCHES, Effort
from orientnet.verifier.verdict import Verified

_CUT_SHORT_STATUS = 4
_REWORDED = ("protocol", "n", "updates", "delay", "timeout", "alpha")


@click.command("verify")
@click.option(
    "--protocol",
    "protocols",
    metavar="NAME",
    multiple=True,
    help="A name, or FILE.py:Class, where FILE may have a *. It may repeat.  "
    "[default: orientation]",
)
@click.option(
    "--allow",
    metavar="LIST",
    help=f"What may happen, of {', '.join(ALLOWABLE)}.  "
    "[default: all that it handles and tolerates]",
)
@click.option("--n", type=int, metavar="N", help="Vertices.  [default: 2, then 3, and so on]")
@click.option(
    "--updates", type=int, metavar="T", help="The most in a run.  [default: until no state is new]"
)
@click.option(
    "--delay", type=int, metavar="D", help="The bound on delay, where one is needed.  [default: 2]"
)
@click.option(
    "--alpha",
    type=int,
    metavar="A",
    help="The most arboricity.  [default: 2 with an orientation, or else any]",
)
@click.option(
    "--search",
    type=click.Choice(SEARCHES),
    help="Every run within the bounds; many larger ones.  [default: both]",
)
@click.option(
    "--budget",
    type=float,
    metavar="SECONDS",
    help=f"For each protocol.  [default: {BUDGET_SECONDS}]",
)
@click.option("--jobs", type=int, metavar="J", help="Processes at once.  [default: one a core]")
@click.option(
    "--memory",
    type=float,
    metavar="MIB",
    help=f"The exhaustive search stops at so much.  [default: {MEMORY_MIB}]",
)
@click.option(
    "--timeout", type=float, metavar="SECONDS", help="Give up on a handler.  [default: 5]"
)
@click.option(
    "-o",
    "--output",
    metavar="DIR",
    help="For a failure's updates, log and page.  [default: a temporary folder]",
)
@flags(*(name for name in OF_SPAWN if name not in _REWORDED))
@click.option(
    "--json", is_flag=True, help="Print the verdict as one JSON object, or several as a list."
)
def command(
    protocols: tuple[str, ...], allow: str | None, output: str | None, json: bool, **options: Any
) -> None:
    """Look for any run in which a protocol breaks a rule or a guarantee, or never settles.

    --graph and --input fix the updates, so that only schedules vary. The status is 1 if a failure
    is found, and 4 if `--search exhaustive` is cut short. Ctrl-C gives the verdict so far.
    """
    effort = Effort.of(*(options.pop(name) for name in ("search", "budget", "jobs", "memory")))
    named, keywords, out = expanded(protocols or ["orientation"]), keywords_of(options), sys.stdout
    is_many = named != list(protocols[:1] or named)
    verdicts: list[Verified] = []
    with progress_line() as show, redirect_stdout(sys.stderr):  # A protocol may print.
        if is_many:
            width = max(len(printable(name)) for name in named)
            for verified in verify_each(named, keywords, allow, effort, output, show):
                show("")
                verdicts.append(verified)
                if not json:
                    click.echo(_row(verified, width), file=out)
        else:
            verdicts.append(
                verify_one(Job.of({**keywords, "protocol": named[0]}), allow, effort, output, show)
            )
    first = verdicts[0]
    for text in () if is_many else first.notices:
        notice(text)
    if json:
        click.echo(
            for_terminal([each.as_dict() for each in verdicts] if is_many else first.as_dict())
        )
    elif not is_many:
        click.echo(repr(first))
    if first.error is not None and not is_many:
        show_error(first.error)
    if not all(each.ok for each in verdicts):
        sys.exit(1)
    if verdicts[-1].stopped == "interrupt":
        raise Interrupted("interrupted")
    if effort.search == "exhaustive" and not all(each.complete for each in verdicts):
        sys.exit(_CUT_SHORT_STATUS)


def _row(verified: Verified, width: int) -> str:
    result = click.style("ok    ", fg="green") if verified.ok else click.style("failed", fg="red")
    where = f" (see {verified.folder})" if verified.folder else ""
    name, text = printable(verified.protocol), printable(verified.in_short() + where)
    return f"{name:{width}}  {result}  {text}"
