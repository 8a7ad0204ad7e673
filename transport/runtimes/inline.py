"""The `inline` runtime: one host and a plain loop."""

from orientnet.transport.host.host import Host
from orientnet.transport.records import Fault, Injection, Observer, Setup
from orientnet.transport.runtime import Runtime, Unsettled


class InlineRuntime(Runtime):
    needs_trio = False

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        self.host = Host(setup)
        self.totals = self.host.totals

    async def settle(self, injection: Injection, observe: Observer) -> None:
        self._observe = observe
        self.round, self.last_round = injection.first_round - 1, injection.last_round
        self.host.inject(injection)
        await self.run_rounds()
        if injection.unlinked or injection.gone:
            self.retire(injection)

    def retire(self, injection: Injection) -> None:
        self.host.retire(injection.unlinked, injection.gone)

    def audit(self) -> Fault | None:
        return self.host.audit()

    def watch(self, seconds: float) -> None:
        self.host.watchdog.look_from_afar(seconds)

    async def run_rounds(self) -> None:
        host, step, advance = self.host, self.host.step, self.advance
        while advance():
            for vertex in host.awake:
                step(vertex)

    def advance(self) -> bool:
        """The round barrier: report the round that ended, and open the next if there is one."""
        host = self.host
        if host.steps:
            self._observe(host.round, host.take_steps())
        number = host.round + 1 if host.mailroom.next else host.next_round()
        if number is None:
            return False
        self.round = number
        awake = host.open_round(number)
        if number > self.last_round:
            raise Unsettled(number, min(awake))
        return True
