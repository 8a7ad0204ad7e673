"""`orientnet generate`: save an adversary's updates."""

import sys
from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any

import click

from orientnet.cli.options import adversary_options, given, protocol_options
from orientnet.coordinator.adversaries.play import play
from orientnet.coordinator.engine.coordinator import Coordinator
from orientnet.coordinator.engine.run import run
from orientnet.coordinator.files import replacing, vet_paths
from orientnet.coordinator.loading import file_of
from orientnet.coordinator.settings import Settings
from orientnet.coordinator.updates import Update
from orientnet.coordinator.world import printable


@click.command("generate")
@adversary_options
@protocol_options
@click.option("-o", "--output", metavar="FILE", help="[default: standard output]")
def command(
    adversary: str | None, updates: int | None, seed: int | None, output: str | None, **options: Any
) -> None:
    """Save an adversary's updates, in the format that `spawn --input` reads.

    An adaptive adversary reacts to the protocol, so the protocol runs too, unchecked.
    """
    adversary, seed, output = adversary or "pressure", seed or 0, None if output == "-" else output
    settings = Settings(**given(options), runtime="inline", check="off")
    sources = {"the protocol's file": settings.protocol_name, "the adversary's file": adversary}
    vet_paths({what: file_of(name) for what, name in sources.items()}, {"-o": output})
    coordinator = Coordinator(settings)
    moves = play(adversary, coordinator, updates, seed)
    flags = {"adversary": adversary, "seed": seed, **given(options), "alpha": settings.alpha}
    header = " ".join(f"--{name} {value}" for name, value in flags.items())

    with nullcontext(sys.stdout.buffer) if output is None else replacing(output) as file:
        file.write(f"# orientnet generate {printable(header)}\n".encode())

        def saved() -> Iterator[Update]:
            for move in moves:
                yield move
                file.write(f"{move.line()}\n".encode())

        summary = run(coordinator, saved())
        if summary.error is not None:
            raise summary.error
