"""A shrunk run as users get it: a file of updates, and a command that has been seen to fail."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from math import inf
from pathlib import Path
from time import monotonic

from orientnet.coordinator.base.errors import RuntimeFailed
from orientnet.coordinator.base.files import replacing, validate_paths
from orientnet.coordinator.config.options import valid_number
from orientnet.coordinator.config.settings import Settings
from orientnet.coordinator.engine.process_state import stop_signals_to
from orientnet.coordinator.formats.survey import survey
from orientnet.coordinator.formats.updates import parse
from orientnet.coordinator.graph.updates import Update
from orientnet.coordinator.graph.world import printable
from orientnet.coordinator.log.reader import Log
from orientnet.debug.flags import command_line, flag, settings_flags
from orientnet.debug.shrinking.search import Shrinker
from orientnet.debug.shrinking.trials import DIED, STUCK, Case, OutOfTime, Trials, varied, way
from orientnet.debug.shrinking.units import Move, updates_of
from orientnet.debug.wording import counted
from orientnet.nodes.core.log_versions import LOG_REVISION, LOG_VERSION, NEWEST_LOG_VERSION
from orientnet.run.pool import FORKS, count_workers, interrupt
from orientnet.run.sources import told_degree
from orientnet.transport.records import TIMEOUT

BUDGET_SECONDS = 120
_OTHER_SEEDS = 300
_SEEDS_SECONDS = 20


@dataclass(frozen=True)
class Shrunk:
    updates: list[Update]
    failure: str
    """The error that they end in."""
    command: str
    """The command that shows it, given the file of these updates."""
    options: dict[str, object]
    """The same for Python: `spawn(shrunk.updates, **shrunk.options)`."""
    original: list[Update]
    stopped: str | None
    """Why it may go smaller: "budget" or "interrupt". None if the search came to its end."""
    notices: list[str]

    def __repr__(self) -> str:
        before, after = _size(self.original), _size(self.updates)
        if "(" not in before + after:
            after = after.partition(" ")[0]
        fails = "It fails at" if self.failure.startswith("update ") else "It fails:"
        return (
            f"Cut {before} down to {after}.\n{fails} {printable(self.failure)}\n"
            f"See it with:\n  {self.command}"
        )


def shrink_log(
    log: Log,
    output: str | None,
    budget: float | None,
    jobs: int | None,
    show: Callable[[str], None],
    renumbers: bool = False,
    advice: str = "a larger --budget may find a smaller run",
) -> Shrunk:
    """Shrink it, and write `output` if there is one. `show` is given a line of progress.

    With no `budget`, the run is only repeated and written as it is. With `renumbers`, its
    vertices are numbered from 0 if it then fails alike. `advice` is for a spent budget.
    """
    validate_paths(log.files(), {"-o": output})
    is_kept = budget is None
    budget = valid_number("budget", budget or 0, 0, inf, whole=False)
    trials, stopped = Trials(count_workers(jobs)), None
    with stop_signals_to(interrupt):
        trials.on_wait = lambda: show("running it again")
        shrinker = Shrinker(log, trials)
        trials.deadline = monotonic() + budget
        trials.on_wait = lambda: show(
            f"{counted(len(shrinker.moves), 'change')} left, trial {trials.count:,}, "
            f"at most {max(0, trials.deadline - monotonic()):,.0f} s more"
        )
        notices = [] if shrinker.best.failure.kind == RuntimeFailed.kind else list(log.notices())
        try:
            if not is_kept:
                shrinker.shrink()
                if renumbers:
                    shrinker.renumber()
        except OutOfTime:
            stopped = "budget"
            notices.append(f"shrinking stopped after {budget:g} s; {advice}")
        except KeyboardInterrupt:
            stopped = "interrupt"
        trials.deadline, trials.on_wait = inf, lambda: show("trying the command")
        shrunk = _presented(shrinker, output, stopped, notices)
    if output is not None:
        comments = [f"# {shrunk.command}", f"# {printable(shrunk.failure)}"]
        _write(output, [*comments, *(update.line() for update in shrunk.updates)])
    return shrunk


def _presented(
    shrinker: Shrinker, output: str | None, stopped: str | None, notices: list[str]
) -> Shrunk:
    original, beside = updates_of(shrinker.original.moves), None
    fitted, renamed = _for_file(shrinker.best.case, rename=output is not None)
    notices += [
        f"the name {old!r} cannot stand in an updates file; there it is {new}"
        for old, new in renamed.items()
    ]
    if fitted != shrinker.best.case and not _carry_over(shrinker, fitted, notices) and output:
        names = (f"{output}{f'.{number}' if number else ''}.log" for number in count())
        beside = next(name for name in names if not Path(name).exists())
        shrinker.trials.one(shrinker.best.case._replace(log=beside))
        notices.append(f"{output} does not fail as it is written, so {beside} has the small run")
    case, failure, _ = shrinker.best
    n = max(1, survey((move.update for move in case.moves), False).vertices)
    needs_n = not _fails_alike(shrinker, varied(case, n=n))
    degree = told_degree(case.settings, (move.update for move in case.moves))
    settings = _for_users(case.settings, failure.rule, shrinker.timeout)
    if _fails_alike(shrinker, varied(case, n=case.settings.n if needs_n else n, max_degree=degree)):
        settings = replace(settings, max_degree=None)
    elif settings.max_degree is None:
        notices.append("it fails only while `params.max_degree` is None, and a file gives a number")
    if beside is None:
        flags = settings_flags(settings, always={"alpha", *["n"] * needs_n}, never="n")
        command = command_line("spawn", [*_source(output or "small.updates"), *flags])
    else:
        code = [*flag("protocol", settings.protocol), *flag("orient", settings.orient)]
        command = command_line("replay", [_path(beside), *code])
    options = {"alpha": settings.alpha, "n": settings.n} | settings.chosen()
    updates = updates_of(fitted.moves if beside else case.moves)
    return Shrunk(updates, failure.message, command, options, original, stopped, notices)


def _fails_alike(shrinker: Shrinker, case: Case) -> bool:
    """For the best case, with a setting that `spawn` would take from its file."""
    best = shrinker.best
    again = best if case == best.case else shrinker.trials.one(case)
    return again is not None and (way(again.failure), again.case) == (way(best.failure), case)


def _for_file(case: Case, rename: bool) -> tuple[Case, dict[str, str]]:
    """The case as `spawn` would read it, and the names that an updates file cannot hold."""
    is_timed = any(move.lasts or move.dictated for move in case.moves)
    version = NEWEST_LOG_VERSION if is_timed else LOG_VERSION
    case = varied(case, log_version=version, log_revision=LOG_REVISION)
    if not rename:
        return case, {}
    dictated = (name for move in case.moves for each in move.dictated for name in each.names)
    names = dict.fromkeys(map(str, [*(end for move in case.moves for end in move.ends), *dictated]))
    renamed: dict[str, str] = {}
    for name in names:
        new = re.sub(r"\s|^#|^$", "_", name)
        if new != name:
            while new in names or new in renamed.values():
                new += "_"
            renamed[name] = new

    def reread(move: Move) -> Move:
        move = move.renamed(lambda name: renamed.get(str(name), str(name)))
        if not move.ends:
            return move
        return move._replace(update=next(parse([move.update.line()], "the result")))

    return case._replace(moves=[reread(move) for move in case.moves]), renamed


def _carry_over(shrinker: Shrinker, fitted: Case, notices: list[str]) -> bool:
    """Draws and fates go by names, so under new names it may take another seed to fail."""
    if shrinker.adopt([fitted]) is not None:
        return True
    found = None
    shrinker.trials.deadline = monotonic() + _SEEDS_SECONDS
    with suppress(OutOfTime):
        found = shrinker.adopt(varied(fitted, seed=seed) for seed in range(_OTHER_SEEDS))
    shrinker.trials.deadline = inf
    if found is not None:
        notices.append(f"the new names change what is drawn, so the command has --seed {found}")
    return found is not None


def _for_users(settings: Settings, rule: str | None, timeout: float | None) -> Settings:
    """Without what only the trials needed. It takes another process to report a handler's death."""
    if replace(settings, peel=None).vertex_params() == settings.vertex_params():
        settings = replace(settings, peel=None)
    return replace(
        settings,
        runtime="processes" if rule in (DIED, STUCK) and FORKS else Settings.runtime,
        workers=1 if rule in (DIED, STUCK) and FORKS else None,
        timeout=settings.timeout if rule in (TIMEOUT, STUCK) else timeout,
    )


def _source(output: str) -> list[str]:
    return ["--input", _path(output), *["--format", "updates"] * (not output.endswith(".updates"))]


def _path(name: str) -> str:
    return f"./{name}" if name.startswith("-") else name


def _size(updates: list[Update]) -> str:
    changes = sum(len(update.changes) for update in updates)
    inside = f" ({counted(changes, 'change')})" if changes != len(updates) else ""
    return counted(len(updates), "update") + inside


def _write(path: str, lines: list[str]) -> None:
    with replacing(path) as file:
        file.writelines(f"{line}\n".encode(errors="surrogateescape") for line in lines)
