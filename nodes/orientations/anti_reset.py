"""The paper's orientation (§2.1.2): out-degree at most Δ + 1 in every round.

An edge is kept as offered. When that takes its tail to Δ + 1, the tail explores the heavy
vertices that it can reach (`exploration`), and their out-edges are oriented afresh by a cascade of
anti-resets (`peeling`), which leaves each of them with at most k.
"""

from collections.abc import Iterable, Iterator, Mapping

from orientnet.nodes.core.guarantees import AnswersAdjacency, Oriented
from orientnet.nodes.core.message import VertexId
from orientnet.nodes.core.orientation import Orientation
from orientnet.nodes.core.params import BadParameters
from orientnet.nodes.orientations.exploration import Echo, Exploration
from orientnet.nodes.orientations.peeling import Peeling, phases_needed


class AntiReset(Orientation):
    def __init__(self) -> None:
        super().__init__()
        self.require_safe_parameters()
        self.exploration = self.use(Exploration, self)
        self.peeling = self.use(Peeling, self)

    def require_safe_parameters(self) -> None:
        params = self.params
        if not params.delta >= params.peel >= 2 * params.alpha:
            raise BadParameters(
                f"anti-reset needs Δ ≥ k ≥ 2α, but --delta is {params.delta}, "
                f"--peel is {params.peel} and --alpha is {params.alpha}"
            )

    def is_heavy(self) -> bool:
        return len(self.out) > self.params.delta - self.params.peel

    def on_insert(self, other: VertexId, offered: bool) -> None:
        if offered:
            self.take(other)
            if len(self.out) > self.params.delta:
                self.note("cascade")
                self.explore()

    def explore(self) -> None:
        self.exploration.begin(onward=True)

    def on_explored(self, echo: Echo) -> None:
        self.count_down(echo.size, echo.height)

    def count_down(self, heavy: int, height: int) -> None:
        self.note("cascade_layers", height + 1)
        reached = heavy * (self.params.delta + 2)
        self.exploration.count_down(height, phases_needed(reached, self.params))

    def on_countdown(self, wait: int, phases: int) -> None:
        self.peeling.start(wait, phases)

    def out_bound(self) -> int:
        return self.params.delta + 1

    def memory_bound(self) -> int:
        return self.out_bound()

    def guarantees(self) -> Iterable[object]:
        return Oriented(self.params.delta, self.out_bound()), AnswersAdjacency()

    def parameters(self) -> Mapping[str, int]:
        return {"delta": self.params.delta, "peel": self.params.peel}

    def amortised_from(self) -> int:
        """The least Δ at which each cascade lowers the potential against a 2α-orientation."""
        return 2 * self.params.peel + 4 * self.params.alpha

    def notices(self) -> Iterator[str]:
        if self.params.delta < self.amortised_from():
            yield (
                f"Δ = {self.params.delta} is safe, but with k = {self.params.peel} the amortised "
                f"bound on messages follows only from Δ ≥ {self.amortised_from()}"
            )
