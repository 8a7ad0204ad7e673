"""Frames arrive whole or not at all, whatever the sockets do."""

import socket
from contextlib import ExitStack, closing

import pytest

from orientnet.transport.workers.frames import Kind
from orientnet.transport.workers.supervisor import private_folder
from orientnet.transport.workers.switchboard import Switchboard, frame


@pytest.fixture
def board():
    with ExitStack() as stack:
        folder = stack.enter_context(private_folder())
        yield lambda number: stack.enter_context(closing(Switchboard(folder, number)))


def test_a_frame_in_pieces_waits_and_a_truncated_one_is_dropped(board):
    receiver, (ours, theirs) = board(0), socket.socketpair()
    receiver.attach(theirs, 7)
    data = frame(Kind.PARCEL, 7, b"whole")
    with ours:
        for byte in data[:-1]:
            ours.send(bytes([byte]))
            assert receiver.receive(0) is None
        ours.send(data[-1:] + data[:-1])
    assert receiver.receive(5) == (Kind.PARCEL, 7, b"whole")
    assert receiver.receive(5) == (Kind.CLOSED, 7, b"")


def test_a_full_backlog_only_delays(board):
    hub, callers = board(0), [board(number) for number in range(1, 7)]
    hub.listen(backlog=1)
    for caller in callers:
        caller.send(0, Kind.PARCEL)
    heard = []
    while arrival := hub.receive(0.02):
        heard.append(arrival[1])
    assert len(heard) < 6
    for caller in callers[len(heard) :]:
        caller.receive(0)
        heard.append(hub.receive(5)[1])
    assert sorted(heard) == [1, 2, 3, 4, 5, 6]
