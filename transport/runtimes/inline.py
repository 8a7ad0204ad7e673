"""The `inline` runtime: one host and a plain loop."""

from collections.abc import Sequence
from math import inf

from orientnet.transport.host.anonymous import host_for
from orientnet.transport.records import Fault, Injection, Observer, Setup
from orientnet.transport.runtime import Runtime, Unsettled

_ENDLESS = 2**64
"""Past the latest timer. A round is quicker to compare with an int than with infinity."""


class InlineRuntime(Runtime):
    needs_trio = False

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.host = host_for(setup)
        self.totals = self.host.totals

    def begin(self, injection: Injection) -> None:
        Runtime.begin(self, injection)  # `super()` would cost more than the call.
        self.host.inject(injection)

    async def advance(self, observe: Observer, until: float = inf) -> bool:
        self._observe, self._until = observe, until if until < inf else _ENDLESS
        if self.barrier():
            await self.run_rounds()
        return self._is_quiet

    def cut(self, round: int, links: Sequence[tuple[int, int]], crashed: Sequence[int]) -> bool:
        self.totals.lost += self.host.state.cut(links, crashed)
        return self.host.state.next_round() is None

    def finish(self, injection: Injection) -> None:
        self.host.retire(injection.unlinked, injection.gone)

    def audit(self) -> Fault | None:
        return self.host.audit()

    def watch(self, seconds: float) -> None:
        self.host.watchdog.look_from_afar(seconds)

    async def run_rounds(self) -> None:
        """Step the round that is open, and then each one that the barrier opens."""
        host, step, is_open = self.host, self.host.step, True
        while is_open:
            for vertex in host.awake:
                step(vertex)
            is_open = self.barrier()

    def barrier(self) -> bool:
        """Report the round that ended, and open the next if there is one to run."""
        host, state = self.host, self.host.state
        if host.steps:
            self._observe(state.round, host.take_steps())
        number = state.round + 1 if state.next else state.next_round()
        if number is None or number > self._until:
            self._is_quiet = number is None
            return False
        self.round = number
        awake = host.open_round(number)
        if number > self.last_round:
            raise Unsettled(number, min(awake))
        return True
