"""Frames over Unix sockets, for one process that talks to many.

No call blocks but `receive`, which also reads, writes and accepts for every connection. So two
processes that send each other more than the kernel will buffer cannot deadlock.
"""

import heapq
import selectors
import socket
import struct
from collections import deque
from contextlib import suppress
from pathlib import Path
from random import Random
from time import monotonic

from orientnet.transport.workers.frames import Frame, Kind

_HEADER = struct.Struct("<QBi")  # The payload's length, the kind, the sender.
_READ_BYTES = 1 << 16
_REDIAL_SECONDS = 0.005
_LONGEST_SELECT_SECONDS = 3600.0


def frame(kind: Kind, sender: int, payload: bytes = b"") -> bytes:
    return _HEADER.pack(len(payload), kind, sender) + payload


class _Connection:
    __slots__ = ("peer", "received", "socket", "unsent")

    def __init__(self, sock: socket.socket, peer: int | None) -> None:
        self.socket = sock
        self.peer = peer
        """Unknown for a caller, until its first frame."""
        self.received = bytearray()
        self.unsent = bytearray()


class Switchboard:
    """Each process has a number, and listens on the socket of that name in a shared folder."""

    def __init__(self, folder: Path, number: int, jitter_seconds: float = 0.0) -> None:
        self._folder = folder
        self._number = number
        self._jitter = jitter_seconds
        self._random = Random() if jitter_seconds else None
        self._selector = selectors.DefaultSelector()
        self._routes: dict[int, _Connection] = {}
        self._held: list[tuple[float, int, bytes]] = []
        """A heap of the frames to send later, each with its time and its peer."""
        self._arrived: deque[Frame] = deque()

    def listen(self, backlog: int = socket.SOMAXCONN) -> None:
        listener = socket.socket(socket.AF_UNIX)
        self._selector.register(listener, selectors.EVENT_READ)
        listener.setblocking(False)
        listener.bind(f"{self._folder}/{self._number}")
        listener.listen(backlog)
        self._listener = listener

    def attach(self, sock: socket.socket, peer: int | None) -> None:
        """Take over a socket that is connected already."""
        sock.setblocking(False)
        connection = _Connection(sock, peer)
        self._selector.register(sock, selectors.EVENT_READ, connection)
        if peer is not None:
            self._routes[peer] = connection

    def send(self, peer: int, kind: Kind, payload: bytes = b"") -> None:
        """Send what can go at once, and leave the rest to `receive`. A dead peer gets nothing."""
        self._write(peer, frame(kind, self._number, payload))

    def send_jittered(self, peer: int, kind: Kind, payload: bytes) -> None:
        """Send after a random delay, which lets frames overtake each other."""
        data = frame(kind, self._number, payload)
        if self._random is None:
            self._write(peer, data)
        else:
            self._hold(self._random.uniform(0, self._jitter), peer, data)

    def receive(self, seconds: float = float("inf")) -> Frame | None:
        """The next whole frame from anyone, or None if none comes in time."""
        arrived, held = self._arrived, self._held
        now = monotonic()
        deadline = now + seconds
        while not arrived:
            while held and held[0][0] <= now:
                self._write(*heapq.heappop(held)[1:])
            wait = (min(deadline, held[0][0]) if held else deadline) - now
            for key, events in self._selector.select(min(wait, _LONGEST_SELECT_SECONDS)):
                if key.data is None:
                    with suppress(BlockingIOError, ConnectionError):
                        self.attach(self._listener.accept()[0], None)
                    continue
                if events & selectors.EVENT_WRITE:
                    self._flush(key.data)
                if events & selectors.EVENT_READ:
                    self._read(key.data)
            if wait <= 0 and not arrived:
                return None
            now = monotonic()
        return arrived.popleft()

    def close(self) -> None:
        for key in list(self._selector.get_map().values()):
            assert isinstance(key.fileobj, socket.socket)
            key.fileobj.close()
        self._selector.close()

    def _hold(self, seconds: float, peer: int, data: bytes) -> None:
        heapq.heappush(self._held, (monotonic() + seconds, peer, data))

    def _dial(self, peer: int) -> bool:
        sock = socket.socket(socket.AF_UNIX)
        sock.setblocking(False)
        try:
            sock.connect(f"{self._folder}/{peer}")
        except OSError as error:
            sock.close()
            # A full backlog is the first on Linux and the second on macOS.
            if isinstance(error, BlockingIOError | ConnectionRefusedError):
                return False
            raise
        self.attach(sock, peer)
        return True

    def _write(self, peer: int, data: bytes) -> None:
        if peer not in self._routes and not self._dial(peer):
            self._hold(_REDIAL_SECONDS, peer, data)
            return
        connection = self._routes[peer]
        if not connection.unsent:
            data = data[_send_some(connection.socket, data) :]
            if not data:
                return
            events = selectors.EVENT_READ | selectors.EVENT_WRITE
            self._selector.modify(connection.socket, events, connection)
        connection.unsent += data

    def _flush(self, connection: _Connection) -> None:
        del connection.unsent[: _send_some(connection.socket, connection.unsent)]
        if not connection.unsent:
            self._selector.modify(connection.socket, selectors.EVENT_READ, connection)

    def _read(self, connection: _Connection) -> None:
        try:
            data = connection.socket.recv(_READ_BYTES)
        except BlockingIOError:
            return
        except ConnectionError:
            data = b""
        if not data:
            self._hang_up(connection)
            return
        received = connection.received
        received += data
        while len(received) >= _HEADER.size:
            length, kind, sender = _HEADER.unpack_from(received)
            end = _HEADER.size + length
            if len(received) < end:
                break
            self._arrived.append((kind, sender, bytes(received[_HEADER.size : end])))
            del received[:end]
            if connection.peer is None:
                connection.peer = sender
                self._routes.setdefault(sender, connection)

    def _hang_up(self, connection: _Connection) -> None:
        """Drop a connection, and with it any frame that its peer did not live to finish."""
        self._selector.unregister(connection.socket)
        connection.socket.close()
        if connection.peer is not None:
            if self._routes.get(connection.peer) is connection:
                del self._routes[connection.peer]
            self._arrived.append((Kind.CLOSED, connection.peer, b""))


def _send_some(sock: socket.socket, data: bytes | bytearray) -> int:
    """Send without waiting, and return how many bytes need no further care."""
    try:
        return sock.send(data)
    except BlockingIOError:
        return 0
    except ConnectionError:
        return len(data)
