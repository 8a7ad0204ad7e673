"""A run's thread may serve the next run, but never outstays its use."""

import os
import threading
from queue import Queue

from jobs import wait_until

from orientnet.coordinator.engine.ticker import ticking


def thread_of_a_run(timeout=0.4):
    ticks = Queue()
    with ticking([lambda seconds: ticks.put((threading.current_thread(), seconds))], timeout):
        thread, seconds = ticks.get(timeout=60)
    assert seconds == timeout / 4
    return thread, ticks


def test_the_next_run_takes_the_thread_over():
    assert any(thread_of_a_run()[0] is thread_of_a_run()[0] for _ in range(20))


def test_a_thread_without_a_run_calls_nothing_and_ends():
    thread, ticks = thread_of_a_run()
    called = ticks.qsize()
    wait_until(lambda: not thread.is_alive())
    assert ticks.qsize() == called and thread_of_a_run()[0] is not thread


def test_a_run_with_another_timeout_gets_its_own_pace():
    first, _ = thread_of_a_run()
    assert thread_of_a_run(0.1)[0] is not first and not first.is_alive()


def test_a_fork_finds_no_idle_thread():
    thread, _ = thread_of_a_run()
    if (child := os.fork()) == 0:
        os._exit(0)
    assert not thread.is_alive()
    os.waitpid(child, 0)
