"""`orientnet view`: turn a log into a page, or into a trace for Perfetto."""

import click

from orientnet.cli import notice
from orientnet.cli.replay import orient_option, parse_range, showing_divergence
from orientnet.coordinator.errors import InputError
from orientnet.coordinator.files import replacing, vet_paths
from orientnet.coordinator.loading import file_of
from orientnet.coordinator.log.reader import Log
from orientnet.debug.history import History
from orientnet.debug.perfetto import write_trace
from orientnet.viewer.content import Content
from orientnet.viewer.page import render
from orientnet.viewer.span import choose_span


@click.command("view")
@click.argument("path", metavar="LOG")
@click.option("-o", "--output", metavar="FILE", required=True, help="Such as run.html.")
@click.option("--update", "updates", metavar="A[-B]", help="Only these.  [default: all that fit]")
@click.option(
    "--format", type=click.Choice(["html", "perfetto"]), default="html", show_default=True
)
@click.option(
    "--protocol",
    metavar="NAME",
    help="The log's protocol, or FILE.py:Class: replay it, and add each vertex's full state.",
)
@orient_option
def command(
    path: str,
    output: str,
    updates: str | None,
    format: str,
    protocol: str | None,
    orient: str | None,
) -> None:
    """Turn a log into one page that works offline, and plays each update round by round.

    With --format perfetto it writes a Chrome trace, with an arrow for each message.
    """
    vet_paths({"the log": path, "the protocol's file": file_of(protocol or "")}, {"-o": output})
    wanted = None if updates is None else parse_range(updates)
    log = Log(path, protocol, orient)
    if format == "perfetto":
        if protocol is not None:
            raise InputError("--protocol adds states to a page; a trace has none, so leave it out")
        with replacing(output) as file:
            write_trace(log, wanted, file)
        notices = [*log.notices(), f"wrote {output}; open it at ui.perfetto.dev"]
    else:
        content = Content(log, choose_span(log, wanted))
        if protocol is not None or orient is not None:
            with showing_divergence(), History(log) as history:
                content.add_states(history)
        with replacing(output) as file:
            file.write(render(content.as_dict()))
        notices = [
            *content.notices,
            f"wrote {output}, which opens on update {content.span.opening}",
        ]
    for text in notices:
        notice(text)
