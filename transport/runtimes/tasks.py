"""The `tasks` runtime: one trio task for each vertex.

A sleeping vertex is a parked task, which costs no time. The last vertex to finish a round runs the
barrier and wakes the next round's vertices itself, so a round is one pass of trio's scheduler.
At quiescence it also resumes the coordinator, which saves a pass for each update.
"""

import types
from collections.abc import AsyncIterator, Callable, Coroutine, Generator
from contextlib import asynccontextmanager
from typing import Any

import trio
from trio.lowlevel import Abort, Task, current_task, reschedule, wait_task_rescheduled

from orientnet.transport.host import Host
from orientnet.transport.inline import InlineRuntime
from orientnet.transport.ops import DELETE_VERTEX
from orientnet.transport.records import Injection, Observer


def _stay_parked(_: object) -> Abort:
    # A round is never left half done: cancellation takes effect between calls of `run`.
    return Abort.FAILED


class VertexTasks:
    """The tasks of one host's vertices."""

    def __init__(self, host: Host, nursery: trio.Nursery) -> None:
        self._host = host
        self._nursery = nursery
        self._tasks: dict[int, Task] = {}
        self._running = 0
        self._failure: BaseException | None = None

    async def run(self, advance: Callable[[], bool]) -> None:
        """Step the round that is open, and then each one that `advance` opens."""
        await trio.lowlevel.checkpoint_if_cancelled()
        self._advance, self._caller = advance, current_task()
        self._wake(None)
        await wait_task_rescheduled(_stay_parked)
        if self._failure is not None:
            raise self._failure

    def dismiss(self, vertex: int) -> None:
        """End the task of a deleted vertex. That may be the task that is running the barrier."""
        task = self._tasks.pop(vertex, None)
        if task is not None and task is not current_task():
            reschedule(task)

    def dismiss_all(self) -> None:
        for vertex in list(self._tasks):
            self.dismiss(vertex)

    def _wake(self, running: int | None) -> bool:
        """Schedule the vertices that are awake, and say whether the running one is among them."""
        awake, tasks = self._host.awake, self._tasks
        self._running = len(awake)
        for vertex in awake:
            if vertex not in tasks:
                self._nursery.start_soon(self._live, vertex, name="vertex")
            elif vertex != running:
                reschedule(tasks[vertex])
        return running in awake

    async def _live(self, vertex: int) -> None:
        tasks = self._tasks
        task = tasks[vertex] = current_task()
        while tasks.get(vertex) is task:
            try:
                self._host.step(vertex)
            except BaseException as error:  # A second Ctrl-C, in a handler that never returns.
                self._failure = error
            self._running -= 1
            if self._running or not (self._end_round(vertex) or tasks.get(vertex) is not task):
                await wait_task_rescheduled(_stay_parked)

    def _end_round(self, vertex: int) -> bool:
        try:
            if self._failure is None and self._advance():
                return self._wake(vertex)
        except BaseException as error:
            self._failure = error
        reschedule(self._caller)
        return False


@asynccontextmanager
async def open_vertex_tasks(host: Host) -> AsyncIterator[VertexTasks]:
    """Tasks for a host's vertices. An error in the body comes out as itself, not in a group."""
    failure = None
    async with trio.open_nursery() as nursery:
        tasks = VertexTasks(host, nursery)
        try:
            yield tasks
        except BaseException as error:
            failure = error
        tasks.dismiss_all()
    if failure is not None:
        raise failure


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
