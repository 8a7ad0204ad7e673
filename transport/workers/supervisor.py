"""The process that forks the workers, reports their deaths, and clears up after a run.

It runs no protocol, so it cannot hang in one, and it outlives a coordinator that is killed. It and
the workers have a process group of their own: Ctrl-C reaches only the coordinator, which decides
when to stop.
"""

import gc
import os
import select
import shutil
import signal
import socket
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NoReturn

import trio

from orientnet.transport.runtime import Broken
from orientnet.transport.workers.frames import Kind
from orientnet.transport.workers.switchboard import frame
from orientnet.transport.workers.worker import describe

SUPERVISOR = -2
"""Its number as the sender of a frame."""

_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}
_REHEARSALS = 16
_WATCH_SECONDS = 0.1
_CLEAR_UP_SECONDS = 10.0
_LONGEST_TEMP_PATH = 70  # With the folder's name and a socket's, under macOS's 104 bytes.

Work = Callable[[Path, int], None]
"""The life of a worker, given the folder for sockets and its number."""


@contextmanager
def private_folder() -> Iterator[Path]:
    """A folder that only this user can enter, with a path short enough for sockets."""
    parent = "/tmp"
    try:
        if len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_TEMP_PATH:
            parent = tempfile.gettempdir()
        folder = Path(tempfile.mkdtemp(prefix="orientnet-", dir=parent))
    except OSError as error:
        raise Broken(
            f"cannot make a folder for sockets in {parent}: {error.strerror}. "
            "Set TMPDIR to another place."
        ) from None
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def supervised(work: Work, workers: int, folder: Path) -> Iterator[socket.socket]:
    """Run the workers, and yield a socket that brings a FAILURE frame for each one that ends.

    On leaving, they are all dead.
    """
    ours, theirs = socket.socketpair()
    with ours, theirs, ExitStack() as stack:
        with suppress(OSError, AttributeError):  # It may be full or closed.
            sys.stdout.flush()  # Or each worker would write its copy of the buffer.
        coordinator = os.getpid()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
        try:
            pid = os.fork()
            if pid == 0:
                ours.close()
                _Supervisor(theirs, coordinator, folder).live(work, workers)
            stack.callback(_dismiss, pid, ours)
            theirs.close()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        yield ours


def _dismiss(supervisor: int, line: socket.socket) -> None:
    with suppress(OSError):
        line.shutdown(socket.SHUT_WR)
        line.settimeout(_CLEAR_UP_SECONDS)
        while line.recv(4096):
            pass
    # This finds somebody alive only if the supervisor was itself killed or stopped.
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(supervisor, signal.SIGKILL)
    with suppress(ChildProcessError):
        os.waitpid(supervisor, 0)


async def _rehearse() -> None:
    async with trio.open_nursery() as nursery:
        nursery.start_soon(trio.lowlevel.checkpoint)


class _Supervisor:
    def __init__(self, line: socket.socket, coordinator: int, folder: Path) -> None:
        self._line = line
        self._coordinator = coordinator
        self._folder = folder
        self._workers: dict[int, int] = {}
        """The number of each live worker, by its pid."""
        self._poll = select.poll()
        self._poll.register(line, select.POLLIN)

    def live(self, work: Work, workers: int) -> NoReturn:
        try:
            os.setpgid(0, 0)
            signal.set_wakeup_fd(-1)
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            for number in _STOP_SIGNALS:  # They stay blocked here; workers unblock them.
                signal.signal(number, signal.SIG_DFL)
            # The thread that forked us may be inside `trio.run`, which does not nest.
            forker = threading.Thread(target=self._fork_all, args=(work, workers))
            forker.start()
            forker.join()
            while not self._dismissed(_WATCH_SECONDS):
                self._report_exits()
        finally:
            try:
                self._clear_up()
            finally:
                os._exit(0)

    def _dismissed(self, seconds: float) -> bool:
        # The line alone will not do: another child of the coordinator may hold its other end.
        return bool(self._poll.poll(seconds * 1000)) or os.getppid() != self._coordinator

    def _fork_all(self, work: Work, workers: int) -> None:
        # Each worker would otherwise pay for trio's first run, and copy the pages that it writes.
        for _ in range(_REHEARSALS if workers > _REHEARSALS else 0):
            trio.run(_rehearse)
        gc.freeze()  # A collection in a worker would copy every page that it visits.
        for number in range(workers):
            if self._dismissed(0):
                return
            try:
                # Python warns of the other thread, which only waits for this one.
                with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                    pid = os.fork()
            except OSError as error:
                text = (
                    f"{describe(error)}, at worker {number:,} of {workers:,}. Use fewer --workers."
                )
                self._line.sendall(frame(Kind.FAILURE, SUPERVISOR, text.encode()))
                return
            if pid == 0:
                self._become_worker(work, number)
            self._workers[pid] = number

    def _become_worker(self, work: Work, number: int) -> NoReturn:
        try:
            self._line.close()
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
            work(self._folder, number)
        finally:
            os._exit(1)  # Never into the coordinator's code, which would flush its log again.

    def _report_exits(self) -> None:
        while self._workers:
            pid, status = os.waitpid(-1, os.WNOHANG)
            if pid == 0:
                return
            code = os.waitstatus_to_exitcode(status)
            text = f"exited with status {code}"
            if code < 0:
                text = f"was killed by signal {-code} ({signal.strsignal(-code)})"
            self._line.sendall(frame(Kind.FAILURE, self._workers.pop(pid), text.encode()))

    def _clear_up(self) -> None:
        for pid in self._workers:
            os.kill(pid, signal.SIGKILL)
        for pid in self._workers:
            os.waitpid(pid, 0)
        shutil.rmtree(self._folder, ignore_errors=True)
