"""The `tasks` runtime: one trio task for each vertex.

At quiescence the last vertex to have run resumes the coordinator itself, which saves a pass of
trio's scheduler for each update.
"""

import types
from collections.abc import AsyncIterator, Coroutine, Generator
from contextlib import asynccontextmanager
from typing import Any

from orientnet.transport.host.vertex_tasks import open_vertex_tasks
from orientnet.transport.ops import DELETE_VERTEX
from orientnet.transport.records import Injection, Observer
from orientnet.transport.runtimes.inline import InlineRuntime


@types.coroutine
def _quiescence() -> Generator[None, None, None]:
    """Suspend the coroutine that `drive` holds, without trio's knowledge."""
    yield


class TasksRuntime(InlineRuntime):
    needs_trio = True
    _work: Coroutine[Any, Any, None] | None = None

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        async with open_vertex_tasks(self.host) as self._tasks:
            yield

    async def drive(self, work: Coroutine[Any, Any, None]) -> None:
        self._work = work
        try:
            if self._advance_work():
                await self._tasks.run(self._advance_work)
        finally:
            self._work = None

    async def settle(self, injection: Injection, observe: Observer) -> None:
        await InlineRuntime.settle(self, injection, observe)
        if injection.op is DELETE_VERTEX:
            self._tasks.dismiss(injection.u)

    async def run_rounds(self) -> None:
        if self._work is None:
            self.advance()
            await self._tasks.run(self.advance)
        else:
            await _quiescence()

    def _advance_work(self) -> bool:
        """Open the next round, of this update or of a later one. False when the work is done."""
        assert self._work is not None
        try:
            while True:
                try:
                    if self.advance():
                        return True
                except BaseException as error:
                    self._work.throw(error)
                else:
                    self._work.send(None)
        except StopIteration:
            return False
