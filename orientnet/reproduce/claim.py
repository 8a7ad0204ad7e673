"""Claims, the experiments that test them, and the verdicts."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any, NamedTuple


@dataclass(frozen=True)
class Claim:
    id: str
    source: str
    """Where it is made."""
    statement: str
    quantity: str
    """What is measured."""
    test: str
    """The bound that it is held to, with any constant chosen for an O(·), and on which inputs."""
    at_least: bool = False
    """Whether the bound is a lower one."""
    linear_in_n: bool = False
    """Whether the bound grows like n, and so needs a logarithmic axis as n has."""

    @property
    def relation(self) -> str:
        return ">=" if self.at_least else "<="

    @property
    def rank(self) -> tuple[int, str]:
        """Sorts 2b before 10a."""
        return int(self.id.rstrip(ascii_lowercase)), self.id

    def reading(self, series: str, n: int, measured: float, bound: float) -> "Reading":
        return Reading(self, series, n, measured, bound)


class Reading(NamedTuple):
    claim: Claim
    series: str
    n: int
    measured: float
    bound: float

    @property
    def holds(self) -> bool:
        return self.measured >= self.bound if self.claim.at_least else self.measured <= self.bound

    @property
    def tightness(self) -> float:
        """1 at the bound, and more beyond it."""
        used, allowed = self.measured, self.bound
        if self.claim.at_least:
            used, allowed = allowed, used
        return used / allowed if allowed else math.inf if used else 1.0


class Position(NamedTuple):
    """Where an orientation stands, on one input, between few messages and low out-degree."""

    adversary: str
    n: int
    orient: str
    messages_per_update: float
    peak_outdegree: int
    optimum: int


Finding = Reading | Position


@dataclass(frozen=True)
class Experiment:
    """Runs that test some claims. `measure` takes n, and is called in a worker process."""

    measure: Callable[[int], Iterable[Finding]]
    claims: Sequence[Claim]
    quick: Sequence[int] = (128, 256, 512)
    larger: Sequence[int] = (1024, 4096)
    """The sizes that a full run adds to the `quick` ones."""


@dataclass(frozen=True)
class Verdict:
    claim: Claim
    readings: Sequence[Reading]
    errors: Sequence[str]
    """Why runs that should have given readings stopped."""

    @property
    def holds(self) -> bool:
        return bool(self.readings) and not self.errors and all(r.holds for r in self.readings)

    @property
    def worst(self) -> Reading | None:
        """The reading nearest to its bound, or farthest beyond it."""
        return max(self.readings, key=lambda r: (not r.holds, r.tightness, r.n), default=None)

    def comparison(self) -> str:
        if self.worst is None:
            return "not measured"
        sign = ("<≥" if self.claim.at_least else ">≤")[self.worst.holds]
        return f"{_short(self.worst.measured)} {sign} {_short(self.worst.bound)}"

    def as_dict(self) -> dict[str, Any]:
        worst = self.worst
        return {
            "id": self.claim.id,
            "claim": self.claim.statement,
            "source": self.claim.source,
            "quantity": self.claim.quantity,
            "test": self.claim.test,
            "series": worst and worst.series,
            "n": worst and worst.n,
            "measured": worst and worst.measured,
            "relation": self.claim.relation,
            "bound": worst and worst.bound,
            "holds": self.holds,
            "errors": list(self.errors),
        }


def _short(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"
