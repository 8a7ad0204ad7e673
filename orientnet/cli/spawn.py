"""`orientnet spawn`: run a protocol."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import islice
from typing import Any

import click
import orjson

from orientnet.api import files_read, fitted
from orientnet.cli import notice
from orientnet.cli.options import adversary_options, given, protocol_options
from orientnet.cli.report import describe_skipped, print_answer, print_summary, progress_bar
from orientnet.coordinator.adversaries.play import UPDATES_PER_VERTEX, play
from orientnet.coordinator.engine.coordinator import Coordinator
from orientnet.coordinator.engine.failures import runtime_errors
from orientnet.coordinator.engine.run import run
from orientnet.coordinator.errors import InputError, Interrupted
from orientnet.coordinator.files import vet_paths
from orientnet.coordinator.formats import open_input
from orientnet.coordinator.formats.density import broken_promise
from orientnet.coordinator.loading import load_protocol
from orientnet.coordinator.log.writer import open_log
from orientnet.coordinator.settings import CHECK_MODES, Settings
from orientnet.coordinator.state import write_state
from orientnet.coordinator.updates import Update
from orientnet.coordinator.world import Change
from orientnet.transport.ops import Op
from orientnet.transport.runtime import RUNTIMES


@dataclass(frozen=True)
class _Job:
    """The flags that say where updates come from and where results go."""

    adversary: str | None
    updates: int | None
    seed: int | None
    input: str | None
    format: str | None
    columns: str | None
    window: float | None
    log: str | None
    state: str | None
    json: bool


@click.command("spawn")
@adversary_options
@click.option("--input", metavar="FILE", help="Read a graph or updates; - is standard input.")
@click.option("--format", metavar="NAME", help="The input's format.  [default: detected]")
@click.option("--columns", metavar="LIST", help="The input's columns, such as time,u,v.")
@click.option("--window", type=float, metavar="T", help="Delete an edge T after it was last seen.")
@protocol_options
@click.option("--runtime", type=click.Choice(list(RUNTIMES)), help="[default: tasks]")
@click.option("--workers", type=int, metavar="W", help="Processes, for --runtime processes.")
@click.option("--shuffle", type=int, metavar="SEED", help="Permute delivery within each round.")
@click.option("--jitter", type=float, metavar="MS", help="Delay frames between processes.")
@click.option(
    "--timeout", type=float, metavar="SECONDS", help="Give up on a silent worker.  [default: 20]"
)
@click.option("--check", type=click.Choice(CHECK_MODES), help="[default: update]")
@click.option("--max-rounds", type=int, metavar="R", help="Of one update.  [default: 10,000 + 10n]")
@click.option("--log", metavar="FILE", help="Write the log, gzipped if FILE ends in .gz.")
@click.option("--state", metavar="FILE", help="Write the final outputs: JSON, .graphml or .dot.")
@click.option("--json", is_flag=True, help="Print the summary as one JSON object.")
def command(**options: Any) -> None:
    """Run a protocol against an adversary or a file of updates.

    `orientnet list` describes the names that the flags take.
    """
    job = _Job(**{name: options.pop(name) for name in _Job.__dataclass_fields__})
    _refuse_conflicts(job, options)
    settings = Settings(**given(options))
    protocol = load_protocol(settings.protocol)
    with runtime_errors(), settings.runtime_class().job(protocol) as leading:
        if leading:
            _spawn(job, settings, options)


def _refuse_conflicts(job: _Job, options: dict[str, Any]) -> None:
    flags = given(vars(job) | options)
    if job.input is None:
        stray = [name for name in ("format", "columns", "window") if name in flags]
        if stray:
            raise InputError(f"--{stray[0]} describes a file; add --input FILE")
    elif "adversary" in flags:
        raise InputError("--adversary and --input are two sources of updates; give one")


def _spawn(job: _Job, settings: Settings, options: dict[str, Any]) -> None:
    choose_alpha = options["alpha"] is None
    reads = files_read(job.input, settings, job.adversary)
    vet_paths(reads, {"--log": job.log, "--state": job.state})
    updates: Iterable[Update]
    with ExitStack() as stack:
        if job.input is None:
            source = None
            coordinator = Coordinator(settings)
            total = UPDATES_PER_VERTEX * settings.n if job.updates is None else job.updates
            adversary, seed = job.adversary or "pressure", job.seed or 0
            updates = play(adversary, coordinator, total, seed)
            origin: dict[str, Any] = {"adversary": adversary, "seed": seed}
        else:
            source = stack.enter_context(
                open_input(job.input, format=job.format, columns=job.columns, window=job.window)
            )
            survey = source.survey(degeneracy=choose_alpha)
            settings = fitted(settings, survey, options)
            notice(f"read {source.label} as {source.format}")
            if choose_alpha:
                notice(f"α = {settings.alpha}, the degeneracy of all the input's edges together")
            coordinator = Coordinator(settings)
            total = survey.updates if job.updates is None else min(survey.updates, job.updates)
            updates = islice(source, total)
            origin = {"input": job.input, "input_format": source.format}
        for text in [*(source.notices if source else ()), *coordinator.blueprint.notices]:
            notice(text)
        coordinator.origin = origin
        if job.log is not None:
            coordinator.recorder = stack.enter_context(open_log(job.log))

        with progress_bar(total) as advance:

            def watch(update: Update, change: Change | None) -> None:
                advance()
                if source and not job.json and change and change.op in (Op.QUERY, Op.ADJACENT):
                    print_answer(update, coordinator.world.named(change.answer))

            summary = run(coordinator, updates, watch)

    if source and not choose_alpha and not isinstance(summary.error, Interrupted):
        for text in broken_promise(coordinator.world.neighbours, settings.alpha):
            notice(text)
    if summary.skipped:
        notice(describe_skipped(summary.skipped))
    if job.json:
        click.echo(orjson.dumps(summary.as_dict(), option=orjson.OPT_NON_STR_KEYS))
    elif not isinstance(summary.error, InputError):
        print_summary(summary)
    if summary.error is not None:
        if job.state is not None:
            notice(f"the run did not finish, so {job.state} was not written")
        raise summary.error
    if job.state is not None:
        write_state(coordinator.world, job.state)
