"""Anti-reset with a bounded worst case: O(log² n) rounds an update.

The paper says that the exploration can be cut short, and omits how. Here it goes one layer at a
time, and stops at the first depth i within which there are at most 2^i heavy vertices, so
i ≤ log₂ n + 1. Those at depth i are closed, `closing` closes whoever else must be, and peeling
leaves the edges into closed vertices alone.

With Δ ≥ k + 2α the root is never closed: each closed vertex above depth i has over 2α edges to
closed ones, so by the arboricity they would more than double with each layer.
"""

from orientnet.nodes.core.params import BadParameters
from orientnet.nodes.orientations.anti_reset import AntiReset
from orientnet.nodes.orientations.closing import Closing
from orientnet.nodes.orientations.exploration import Echo


class Truncated(AntiReset):
    def __init__(self) -> None:
        super().__init__()
        least = self.params.peel + 2 * self.params.alpha
        if self.params.delta < least:
            raise BadParameters(
                f"truncated needs Δ ≥ k + 2α = {least}, but --delta is {self.params.delta}"
            )
        self.closing = self.use(Closing, self, self.exploration)

    def explore(self) -> None:
        self.exploration.begin(onward=False)

    def on_explored(self, echo: Echo) -> None:
        if echo.unfinished and echo.size > 2**echo.height:
            self.exploration.grow()
            return
        if echo.unfinished:
            self.note("truncated", echo.height)
        if echo.unfinished and echo.crowded:
            self.closing.begin()
        else:
            self.count_down(echo.size, echo.height)
