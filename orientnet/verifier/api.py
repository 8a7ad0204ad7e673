"""`verify` from Python, and what the command shares with it."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from glob import glob
from pathlib import Path
from re import sub
from tempfile import TemporaryDirectory, mkdtemp
from time import monotonic
from typing import Any

from orientnet.coordinator.base.errors import InputError, OrientnetError
from orientnet.coordinator.base.files import FilePath, validate_paths
from orientnet.coordinator.checks import check_name
from orientnet.coordinator.checks.assumptions import Assumptions
from orientnet.coordinator.config.loading import file_of
from orientnet.coordinator.engine.coordinator import Coordinator
from orientnet.nodes.core.node import Model
from orientnet.present.progress import progress_line
from orientnet.run.api import for_caller
from orientnet.run.job import KEYWORDS, Job, with_keywords
from orientnet.run.pool import Died, run_apart, silence
from orientnet.verifier.bounds import ALLOWABLE, TIMEOUT_SECONDS, Bounds
from orientnet.verifier.confirming import FILES, confirmed
from orientnet.verifier.coverage import Coverage
from orientnet.verifier.searching import Effort, Searching
from orientnet.verifier.verdict import Verified
from orientnet.verifier.workers import Report

OF_SPAWN = {
    name: row
    for name, row in KEYWORDS.items()
    if row.group in ("protocol", "file")
    or name
    in (
        "n",
        "updates",
        "graph",
        "batch",
        "seed",
        "delay",
        "loss",
        "deadline",
        "timeout",
        "max_rounds",
    )
}
"""The options of `spawn` that `verify` takes."""
_LOADING_SECONDS = 15


def verify(
    protocol: Any = None,
    *,
    allow: str | Iterable[str] | None = None,
    search: str | None = None,
    budget: float | None = None,
    jobs: int | None = None,
    memory: float | None = None,
    output: FilePath | None = None,
    **options: Any,
) -> Any:
    """Look for any run in which a protocol breaks a rule or a guarantee, or never settles.

    Each keyword is the flag of `orientnet verify` with the same name. It returns a `Verified`, or
    raises the failure as `spawn` does, with that as its `verified`. For a list of protocols it
    returns a list, and raises no failure.
    """
    effort, is_many = Effort.of(search, budget, jobs, memory), isinstance(protocol, list | tuple)
    with progress_line() as show:
        if is_many:
            return list(verify_each(protocol, options, allow, effort, output, show))
        verified = verify_one(
            Job.of({**options, "protocol": protocol}, OF_SPAWN), allow, effort, output, show
        )
    if verified.error is not None:
        error = for_caller(verified.error)
        error.add_note(repr(verified))
        vars(error)["verified"] = verified
        raise error
    return verified


verify.__signature__ = with_keywords(verify, OF_SPAWN)  # type: ignore[attr-defined]


def expanded(protocols: Iterable[Any]) -> list[Any]:
    """With a protocol for each file that a pattern such as `solutions/*.py:Luby` matches."""
    found: list[Any] = []
    for each in protocols:
        file = file_of(each) if isinstance(each, str) else None
        matches = sorted(glob(file)) if file and not Path(file).exists() else []
        found += [f"{match}:{each.rpartition(':')[2]}" for match in matches] or [each]
    return found


def verify_each(
    protocols: Iterable[Any],
    options: Mapping[str, Any],
    allow: str | Iterable[str] | None,
    effort: Effort,
    output: FilePath | None,
    show: Callable[[str], None],
) -> Iterator[Verified]:
    """A protocol that cannot be loaded or searched has failed, and the others go on."""
    taken: set[str] = set()
    for protocol in expanded(protocols):
        job = Job.of({**options, "protocol": protocol}, OF_SPAWN)
        name = job.settings.protocol_name
        slug = sub(r"[^\w-]+", "-", name.replace(".py:", "-")).strip("-")
        while slug in taken:
            slug += "_"
        taken.add(slug)
        try:
            folder = None if output is None else Path(output, slug)
            verified = verify_one(job, allow, effort, folder, show)
        except OrientnetError as error:
            verified = Verified(name, ok=False, error=error)
        yield verified
        if verified.stopped == "interrupt":
            return


def verify_one(
    job: Job,
    allow: str | Iterable[str] | None,
    effort: Effort,
    output: FilePath | None,
    show: Callable[[str], None],
) -> Verified:
    started = monotonic()
    if file_of(job.settings.protocol_name):
        _validate_loading(job)
    bounds = Bounds.of(job, allow)
    if output is not None and Path(output).exists():
        if not Path(output).is_dir():
            raise InputError(f"-o takes a folder, and {os.fspath(output)} is a file")
        validate_paths(job.reads(), {f"-o's {name}": Path(output, name) for name in FILES})
    coordinator = Coordinator(bounds.settings)
    verified = Verified(job.settings.protocol_name, notices=list(coordinator.notices))
    verified.allow = [name for name in ALLOWABLE if name in bounds]
    blueprint = coordinator.blueprint
    verified.declared += [str(blueprint.model)] * (blueprint.model is not Model.CONGEST)
    verified.declared += (f"assumes {name}" for name in Assumptions(blueprint.guarantees).names())
    checks = *coordinator.checks.all, *coordinator.always.all
    verified.checks = list(dict.fromkeys(map(check_name, checks)))
    with TemporaryDirectory() as scratch:
        reports = Searching(bounds, effort, verified, show).run(scratch)
        verified.seconds = monotonic() - started
        verified.bounds = bounds.in_words(coordinator)
        if any(each.skips_pauses for each in verified.sizes):
            verified.bounds.append("self.round starts again at 1 whenever the network is quiet")
        reached = set().union(*(report.reached for report in reports))
        verified.unreached = [n for n in Coverage(blueprint).unreached() if n not in reached]
        for report in reports:
            if report.suspect is not None and verified.ok:
                _confirm(bounds, report, verified, _folder(output), effort, show)
    is_empty = verified.sizes and not (verified.states or verified.runs)
    if verified.ok and is_empty and verified.stopped != "interrupt":
        text = "no graph that was tried is within the bounds, so nothing was checked"
        raise InputError(f"{text}: {'; '.join(verified.bounds)}")
    return verified


def _validate_loading(job: Job) -> None:
    """A file may hang or exit as it is imported, so it is first tried in another process."""

    seconds = (
        _LOADING_SECONDS if job.settings.timeout is None else job.settings.timeout + TIMEOUT_SECONDS
    )
    [(_, outcome)] = run_apart(_load, [job], 1, seconds=lambda _: seconds)
    if isinstance(outcome, Died):
        raise InputError(f"importing {file_of(job.settings.protocol_name)} {outcome}")


def _load(job: Job) -> None:
    silence()
    job.settings.load()


def _folder(output: FilePath | None) -> Path:
    try:
        folder = Path(mkdtemp(prefix="orientnet-") if output is None else output)
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {error.filename}: {error.strerror}") from None
    return folder


def _confirm(
    bounds: Bounds,
    report: Report,
    verified: Verified,
    folder: Path,
    effort: Effort,
    show: Callable[[str], None],
) -> None:
    assert report.suspect is not None
    failure = confirmed(
        bounds, report.suspect, folder, effort.budget - verified.seconds, effort.jobs, show
    )
    verified.complete = False
    if failure is None:
        seen = f" ({report.suspect.error})" if report.suspect.error else ""
        verified.notices.append(
            f"a search stopped at a failure{seen} that a fresh, ordinary run does not repeat. The "
            "protocol or a check may keep something from one run to the next"
        )
        return
    lines = [line for update in failure.shrunk.updates for line in update.line().split("\n")]
    verified.ok, verified.error, verified.stopped = False, failure.error, None
    verified.updates, verified.command, verified.folder = lines, failure.shrunk.command, str(folder)
    verified.notices += failure.notices
