"""What a run measured: the object that `--json` prints and that ends a log."""

from dataclasses import dataclass, field, fields
from typing import Any

from orientnet.coordinator.errors import OrientnetError


@dataclass(frozen=True)
class Summary:
    ok: bool
    protocol: str
    orient: str | None
    """None if the protocol does not run over the chosen orientation."""
    runtime: str
    model: str
    check: str
    alpha: int
    delta: int | None
    vertices: int
    edges: int
    updates: int
    rounds: int
    messages: int
    flips: int
    cascades: int
    max_rounds: int
    max_messages: int
    peak_degree: int
    peak_outdegree: int
    outdegree_bound: int | None
    settled_outdegree: int
    """The largest out-degree at the end."""
    peak_state_words: int | None
    """None if the meter was off."""
    state_bound: int | None
    peak_link_words: int
    skipped: dict[str, int]
    notes: dict[str, dict[str, int]]
    """The `count` and the `max` value of each name passed to `Node.note`."""
    seconds: float
    error: OrientnetError | None = None
    extra: dict[str, Any] = field(default_factory=dict)
    """Keys that only some runs have: other parameters, sizes, and figures from checks."""

    def as_dict(self) -> dict[str, Any]:
        plain = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "extra"}
        plain["error"] = self.error and self.error.as_dict()
        return plain | {key: value for key, value in self.extra.items() if key not in plain}
