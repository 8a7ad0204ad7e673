"""`orientnet spawn`: run a protocol."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from typing import Any, TextIO

import click

from orientnet.cli import notice
from orientnet.cli.options import SPAWN_GROUPS, flags, job_of
from orientnet.cli.report import describe_skipped, print_answer, print_summary
from orientnet.cli.streams import files_first
from orientnet.coordinator.base.errors import InputError
from orientnet.coordinator.base.json_text import for_terminal
from orientnet.coordinator.engine.failures import runtime_errors
from orientnet.coordinator.engine.process_state import patient_collector
from orientnet.coordinator.graph.updates import Update
from orientnet.coordinator.graph.world import Change
from orientnet.present.progress import progress_bar
from orientnet.run.job import Job
from orientnet.run.runner import Runner
from orientnet.run.sources import open_source
from orientnet.transport.ops import QUERIES

_LARGE = 2000

json_flag = click.option("--json", is_flag=True, help="Print the summary as one JSON object.")


@click.command("spawn")
@flags(*SPAWN_GROUPS)
@json_flag
def command(json: bool, **options: Any) -> None:
    """Run a protocol against an adversary, a made graph or a file of updates.

    `orientnet list` describes the names that the flags take.
    """
    job, json_to = job_of(options), sys.stdout if json else None
    with (
        files_first(),
        redirect_stdout(sys.stderr) if json else nullcontext(),  # A protocol may print.
        command_of(job) as leading,
        patient_collector(),
    ):
        if leading:
            _spawn(job, json_to)


@contextmanager
def command_of(job: Job) -> Iterator[bool]:
    """Wrap a command that runs a job, and yield whether this process is its coordinator."""
    settings = job.settings
    with runtime_errors(), settings.runtime_class().job(settings.code) as leading:
        yield leading


def _spawn(job: Job, json_to: TextIO | None) -> None:
    with open_source(job) as source:
        runner = Runner(source, job)
        coordinator, account = runner.coordinator, Account(runner)
        answers = source.is_file and json_to is None
        is_grouped = source.batch_size is not None or coordinator.blueprint.starts
        with progress_bar(source.total, hidden=source.is_stream) as advance:

            def watch(update: Update, change: Change | None) -> None:
                advance(len(update.changes) if is_grouped else 1)
                if answers and change and change.op in QUERIES:
                    print_answer(update, coordinator.world.named(change.answer))
                if source.is_stream:
                    sys.stdout.flush()
                    if change is None and update.op in QUERIES:
                        notice(f"`{update}` is skipped, and has no answer")

            runner.run(watch=watch)
    if len(coordinator.world.names) > _LARGE and _holds_no_file(runner):
        gc.freeze()  # Taking it apart, object by object, would be a tenth of the command's time.
    account.close(json_to)


def _holds_no_file(runner: Runner) -> bool:
    """Whether no object of a user's may have a file that only a collection would close."""
    coordinator = runner.coordinator
    is_plain = coordinator.blueprint.is_built_in or runner.summary.twinned is not None
    return is_plain and coordinator.runs_only_layers


class Account:
    """What a command says and saves, before a run and after it."""

    def __init__(self, runner: Runner) -> None:
        self._runner, self._said = runner, runner.notices()
        for text in (*runner.source.remarks, *self._said):
            notice(text)

    def close(self, json_to: TextIO | None) -> None:
        """Raises the run's error, if it has one."""
        runner, job, summary = self._runner, self._runner.job, self._runner.summary
        try:
            runner.save()
        finally:
            for text in runner.notices():
                if text not in self._said:
                    notice(text)
            if summary.skipped:
                notice(describe_skipped(summary.skipped))
            if json_to is not None:
                crossed = {"crossed": summary.crossed} if "place" in job.given else {}
                twinned = {} if summary.twinned is None else {"twinned": summary.twinned}
                print(for_terminal(summary.as_dict() | crossed | twinned), file=json_to)
            elif not isinstance(summary.error, InputError):
                print_summary(summary)
        if summary.error is not None:
            if job.state is not None:
                notice(f"the run did not finish, so {job.state} was not written")
            raise summary.error
