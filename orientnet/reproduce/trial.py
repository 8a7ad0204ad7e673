"""Runs every experiment at every size, and gives each claim its verdict."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from orientnet.coordinator.errors import OrientnetError
from orientnet.reproduce.claim import Experiment, Finding, Position, Reading, Verdict
from orientnet.reproduce.runner import run_all


class Job(NamedTuple):
    experiment: Experiment
    n: int


@dataclass(frozen=True)
class Results:
    verdicts: list[Verdict]
    positions: list[Position]

    def headline(self) -> str:
        failing = [verdict.claim.id for verdict in self.verdicts if not verdict.holds]
        if failing:
            return f"Of {len(self.verdicts)} claims, these fail: {', '.join(failing)}."
        return f"All {len(self.verdicts)} claims hold, and every control misses its bound."


def plan(experiments: Iterable[Experiment], quick: bool) -> list[Job]:
    return [
        Job(each, n) for each in experiments for n in (*each.quick, *(() if quick else each.larger))
    ]


def reproduce(jobs: Sequence[Job], advance: Callable[[], None] = lambda: None) -> Results:
    """Test the claims of these jobs. `advance` is called as each one ends."""
    outcomes = run_all(_run_one, jobs, size=lambda job: job.n, advance=advance)
    findings = [each for found in outcomes if not isinstance(found, str) for each in found]
    claims = {claim for job in jobs for claim in job.experiment.claims}
    verdicts = [
        Verdict(
            claim,
            [each for each in findings if isinstance(each, Reading) and each.claim == claim],
            [
                outcome
                for job, outcome in zip(jobs, outcomes, strict=True)
                if isinstance(outcome, str) and claim in job.experiment.claims
            ],
        )
        for claim in sorted(claims, key=lambda claim: claim.rank)
    ]
    return Results(verdicts, [each for each in findings if isinstance(each, Position)])


def _run_one(job: Job) -> list[Finding] | str:
    """What a job found, or why it stopped."""
    try:
        return list(job.experiment.measure(job.n))
    except OrientnetError as error:
        return f"{job.experiment.claims[0].axis} = {job.n:,}: {error}"
