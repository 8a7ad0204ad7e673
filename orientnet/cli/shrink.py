"""`orientnet shrink`: cut a failing run down to a few updates."""

import shlex
import sys
from collections.abc import Iterator
from dataclasses import fields, replace

import click

from orientnet.cli import notice
from orientnet.cli.replay import protocol_option
from orientnet.coordinator.errors import Interrupted
from orientnet.coordinator.files import replacing, vet_paths
from orientnet.coordinator.loading import file_of
from orientnet.coordinator.log.reader import Log
from orientnet.coordinator.settings import Settings
from orientnet.coordinator.world import printable
from orientnet.debug.shrink import Shrinker
from orientnet.debug.wording import counted


@click.command("shrink")
@click.argument("path", metavar="LOG")
@click.option("-o", "--output", metavar="FILE", required=True, help="Such as small.updates.")
@protocol_option
def command(path: str, output: str, protocol: str | None, orient: str | None) -> None:
    """Cut a failing run down to a few updates that fail in the same way.

    It prints the command that shows the failure. Ctrl-C saves the smallest found so far.
    """
    vet_paths({"the log": path, "the protocol's file": file_of(protocol or "")}, {"-o": output})
    log = Log(path, protocol, orient)
    shrinker = Shrinker(log)
    for text in log.notices():
        notice(text)
    finished = _shrink(shrinker)
    for old, new in shrinker.rename_for_file().items():
        notice(f"the name {old!r} cannot stand in an updates file; there it is {new}")

    flags = _flags(shrinker.settings, with_n=shrinker.needs_n())
    source = ["--input", f"./{output}" if output.startswith("-") else output]
    if not output.endswith(".updates"):
        source += ["--format", "updates"]
    shows_it = printable(shlex.join(["orientnet", "spawn", *source, *flags]))
    failure = printable(shrinker.failure.message)
    lines = [f"# {shows_it}", f"# {failure}", *(update.line() for update in shrinker.updates)]
    with replacing(output) as file:
        file.writelines(f"{line}\n".encode(errors="surrogateescape") for line in lines)
    click.echo(f"Cut {counted(shrinker.original, 'update')} down to {len(shrinker.updates):,}.")
    click.echo(f"It fails at {failure}\nSee it with:\n  {shows_it}")
    if not finished:
        raise Interrupted(f"interrupted; {output} has the smallest found so far")


def _shrink(shrinker: Shrinker) -> bool:
    """False if the user interrupted it."""

    def show(text: str) -> None:
        if sys.stderr.isatty():
            click.echo(f"\r\x1b[K{text}", err=True, nl=False)

    try:
        shrinker.shrink(
            lambda: show(f"{len(shrinker.updates):,} updates, trial {shrinker.trials:,}")
        )
    except KeyboardInterrupt:
        return False
    finally:
        show("")
    return True


def _flags(settings: Settings, with_n: bool) -> Iterator[str]:
    """The flags that give these settings. A file's α has no fixed default, so it is always said."""
    defaults = Settings()
    if replace(settings, peel=None).params() == settings.params():
        settings = replace(settings, peel=None)
    settings = replace(settings, runtime=defaults.runtime, edition=defaults.edition)
    for field in fields(settings):
        value = getattr(settings, field.name)
        if field.name == "constants":
            yield from (
                word for pair in value.items() for word in ("--param", "{}={}".format(*pair))
            )
            continue
        differs = value != getattr(defaults, field.name)
        if {"alpha": True, "n": with_n}.get(field.name, differs):
            yield from (f"--{field.name.replace('_', '-')}", str(value))
