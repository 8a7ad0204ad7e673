"""The `tasks` runtime: one trio task for each vertex.

At quiescence the last vertex to have run resumes the coordinator itself, which saves a pass of
trio's scheduler for each update.
"""

import types
from collections.abc import AsyncIterator, Coroutine, Generator
from contextlib import asynccontextmanager
from contextvars import copy_context
from typing import Any

from trio.lowlevel import disable_ki_protection, enable_ki_protection

from orientnet.transport.host.vertex_tasks import open_vertex_tasks
from orientnet.transport.records import Injection
from orientnet.transport.runtimes.inline import InlineRuntime


@types.coroutine
def _quiescence() -> Generator[None, None, None]:
    """Suspend the coroutine that `drive` holds, without trio's knowledge."""
    yield


class TasksRuntime(InlineRuntime):
    needs_trio = True
    _work: Coroutine[Any, Any, None] | None = None

    @asynccontextmanager
    @enable_ki_protection
    async def running(self) -> AsyncIterator[None]:
        async with open_vertex_tasks(self.host) as self._tasks:
            yield

    @enable_ki_protection
    async def drive(self, work: Coroutine[Any, Any, None]) -> None:
        # Any vertex's task may resume it, but a user's generator must see one context throughout.
        self._work, self._context = work, copy_context()
        try:
            if self._advance_work():
                await self._tasks.run(self._advance_work)
        finally:
            self._work = None

    def retire(self, injection: Injection) -> None:
        super().retire(injection)
        for vertex in injection.gone:
            self._tasks.dismiss(vertex)

    async def run_rounds(self) -> None:
        if self._work is None:
            if self.advance():
                await self._tasks.run(self.advance)
        else:
            await _quiescence()

    @disable_ki_protection
    def _advance_work(self) -> bool:
        """Open the next round, of this update or of a later one. False when the work is done."""
        assert self._work is not None
        try:
            while True:
                try:
                    if self.advance():
                        return True
                except BaseException as error:
                    self._context.run(self._work.throw, error)
                else:
                    self._context.run(self._work.send, None)
        except StopIteration:
            return False
