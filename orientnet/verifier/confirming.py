"""From a search's suspicion to a failure that an ordinary run has shown, shrunk and drawn."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from orientnet.coordinator.base.errors import InputError, OrientnetError, RuleBroken, RuntimeFailed
from orientnet.coordinator.log.reader import Log
from orientnet.debug.shrinking.result import Shrunk, shrink_log
from orientnet.debug.shrinking.search import UNREPEATED
from orientnet.nodes.core.log_versions import NEWEST_LOG_VERSION
from orientnet.run.job import Job
from orientnet.run.pool import Died, run_apart, silence
from orientnet.run.runner import Runner
from orientnet.run.sources import Source, open_source
from orientnet.transport.records import TIMEOUT
from orientnet.verifier.bounds import Bounds
from orientnet.verifier.traces import Counterexample
from orientnet.viewer.making import make_page

FILES = ("failure.updates", "failure.log", "failure.html")
_GO_ON = f"`orientnet shrink` can go on from {FILES[1]}"
_SHRINKING_SECONDS = 10
"""The least that it gets, if half of what is left of the budget is less."""


class Suspect(NamedTuple):
    log: str | None
    """Of an ordinary run that fails, or None if that run passed."""
    error: OrientnetError | None
    is_cycle: bool = False
    """Whether it goes on only for as long as its `~` lines do."""


class Confirmed(NamedTuple):
    error: OrientnetError
    shrunk: Shrunk
    notices: list[str]


def logged(bounds: Bounds, found: Counterexample, log: str) -> Suspect:
    """Put what the exhaustive search found through an ordinary run, with the fewest flags."""
    settings = replace(bounds.settings, log_version=NEWEST_LOG_VERSION)
    more: dict[str, Any]
    for more in {}, {"max_rounds": found.max_rounds}, {"check": "full"}:
        if None in more.values():
            continue
        error = Runner(Source(replace(settings, **more), found.updates), Job(log=log)).run().error
        if error is not None and bounds.blames_protocol(error):
            if error.rule != TIMEOUT:
                plain = replace(settings, **more, timeout=bounds.job.settings.timeout)
                Runner(Source(plain, found.updates), Job(log=log)).run()
            return Suspect(log, error, "max_rounds" in more)
    return Suspect(None, None)


def confirmed(
    bounds: Bounds,
    suspect: Suspect,
    folder: Path,
    seconds: float,
    jobs: int,
    show: Callable[[str], None],
) -> Confirmed | None:
    """Shrink it in fresh processes, and write its files. None if it does not fail there."""
    if suspect.log is None:
        return None
    given, updates = bounds.job.settings, str(folder / FILES[0])
    log = Log(suspect.log, given.protocol, given.orient, given.guarantees)
    try:
        budget = None if suspect.is_cycle else round(max(seconds / 2, _SHRINKING_SECONDS))
        shrunk = shrink_log(log, updates, budget, jobs, show, bounds.job.input is None, _GO_ON)
    except InputError as error:
        if error.rule != UNREPEATED:
            raise
        return None
    show("drawing the page")
    [(_, outcome)] = run_apart(_repeated, [(shrunk.options, folder)], 1)
    if isinstance(outcome, Died):
        raise RuntimeFailed(f"the run of {updates} {outcome}")
    if outcome is None:
        return None
    if isinstance(outcome, InputError):
        text = f"{outcome.message} But the graph is within α, so the protocol is at fault."
        place = {key: getattr(outcome, key) for key in ("rule", "update", "round", "vertex")}
        outcome = RuleBroken(text, **place)
    notices = list(shrunk.notices)
    if shrunk.stopped == "interrupt":
        notices.append(f"shrinking was interrupted; {_GO_ON}")
    if suspect.is_cycle:
        notices.append(
            "the network comes back to an earlier state with no message lost or held back, so it "
            "can go on for ever; the ~ lines keep it in that cycle for --max-rounds"
        )
    return Confirmed(outcome, shrunk, notices)


def _repeated(task: tuple[dict[str, object], Path]) -> OrientnetError | None:
    """Run the file as its command does, and draw the log."""
    silence()
    options, folder = task
    updates, log, page = (str(folder / name) for name in FILES)
    job = Job.of({**options, "input": updates, "format": "updates", "log": log})
    with open_source(job) as source:
        error = Runner(source, job).run().error
    if error is not None:
        settings = job.settings
        code = (
            ()
            if error.rule == TIMEOUT
            else (settings.protocol, settings.orient, settings.guarantees)
        )
        make_page(Log(log, *code), page, None, "html")
    return error
