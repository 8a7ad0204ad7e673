"""Handlers that do not return, signals at any moment, and messages without end."""

import asyncio
import contextvars
import gc
import gzip
import os
import signal
import subprocess
import sys
import threading
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

import pytest
import trio
import trio.testing
from harness import AWKWARD, Run, cli
from jobs import after, wait_until
from spawning import mpiexec

from orientnet import InputError, Node, RuntimeFailed, Update, open_network, spawn

MOVES = "+ a b; + b c; = c 1"
RUNTIMES = ["inline", "tasks", "processes"]


@pytest.mark.parametrize("runtime", RUNTIMES)
@pytest.mark.parametrize("protocol", ["Spins", "Sleeps"])
def test_a_handler_that_does_not_return_is_placed(protocol, runtime):
    error = Run(MOVES, protocol=f"{AWKWARD}:{protocol}", runtime=runtime, timeout=0.2).error
    assert isinstance(error, RuntimeFailed)
    assert (error.update, error.round, error.vertex, error.rule) == (3, 2, "b", "timeout")
    assert f"{protocol}.on_hop, and is at line" in str(error)
    line = int(str(error).split("at line ")[1].split()[0])
    assert AWKWARD.read_text().splitlines()[line - 1].split("(")[0].strip() in (
        "while True:",
        "pass",
        "time.sleep",
    )


def test_an_init_that_does_not_return_is_placed():
    class Stuck(Node):
        def __init__(self):
            while True:
                pass

    with pytest.raises(RuntimeFailed, match=r"each vertex has spent 0.2 s in .*Stuck.__init__"):
        spawn(protocol=Stuck, timeout=0.2)


def test_a_hang_ends_outside_the_main_thread_and_only_once_a_round():
    with ThreadPoolExecutor() as pool:
        moves = "; ".join([*(f"+ hub {leaf}" for leaf in range(2000)), "= hub 1"])
        run = pool.submit(Run, moves, protocol=f"{AWKWARD}:Spins", timeout=0.2).result(60)
    assert run.error.rule == "timeout"


@pytest.mark.parametrize("runtime", ["tasks", "processes"])
def test_a_long_round_that_makes_progress_is_no_hang(runtime, monkeypatch):
    monkeypatch.setattr("orientnet.transport.workers.barrier.ROLL_CALL_SECONDS", 0.4)
    Run("+ a b; = a 1", protocol=f"{AWKWARD}:Dawdles", runtime=runtime, timeout=0.4).passed()


def test_a_pause_in_the_debugger_is_no_hang(awkward):
    command = [sys.executable, "-m", "orientnet", "spawn", *awkward("Pauses"), "--timeout", "0.1"]
    with subprocess.Popen(command, 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        while process.stdout.read(1) not in (b"-", b""):
            pass
        time.sleep(0.6)
        assert process.communicate(b"c\n", timeout=60)[0].count(b"(Pdb)") == 1
    assert process.returncode == 0


@pytest.mark.parametrize(
    ("number", "runtime"), [(signal.SIGTERM, "tasks"), (signal.SIGHUP, "processes")]
)
def test_one_signal_ends_a_hung_run_with_its_log(start, awkward, number, runtime):
    python = after("from orientnet.run import loop; loop._GRACE_SECONDS = 0.3")
    job = start(*awkward("Spins"), "--runtime", runtime, "--timeout", 99, python=python).spinning()
    job.process.send_signal(number)
    assert job.ended() == 130
    assert job.whole_log()["updates"] == 2


@pytest.mark.parametrize("name", ["log", "log.gz"])
def test_finished_updates_reach_the_disk_while_the_run_is_held_up(tmp_path, name):
    def written():
        data = (tmp_path / name).read_bytes()
        return zlib.decompressobj(31).decompress(data) if name.endswith("gz") else data

    def slow():
        yield 0, 1
        wait_until(lambda: b'"quiet"' in written())

    spawn(slow(), alpha=1, log=tmp_path / name)
    assert name == "log" or gzip.decompress((tmp_path / name).read_bytes()) == written()


@pytest.mark.parametrize("protocol", ["Doubles", "Swells"])
def test_messages_that_multiply_are_stopped(protocol):
    error = Run("+ a b; = a 1", protocol=f"{AWKWARD}:{protocol}", check="off").error
    assert (error.rule, error.status) == ("limit", 1)


def storm(kind):
    """Interrupt many runs at random moments. It runs in a process of its own."""
    rng, due = Random(0), []

    def ctrl_c(_number, frame):
        due.pop()
        if due:
            signal.setitimer(signal.ITIMER_REAL, due[-1])
        signal.getsignal(signal.SIGINT)(signal.SIGINT, frame)

    def endless():
        due[:] = [rng.random() / 5000] * (kind == "spawn") + [1e-4 + rng.random() / 500]
        signal.setitimer(signal.ITIMER_REAL, due[-1])
        while True:
            yield from (Update.insert(0, leaf) for leaf in range(1, 40))
            yield Update.delete(0)

    async def main():
        async with open_network() as network:
            for update in endless():
                await network.apply(update)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGALRM, ctrl_c)
    for _ in range(150):
        with pytest.raises(KeyboardInterrupt):
            try:
                spawn(endless(), alpha=1) if kind == "spawn" else trio.run(main)
            finally:
                signal.setitimer(signal.ITIMER_REAL, 0)


@pytest.mark.parametrize("kind", ["spawn", "open_network"])
def test_ctrl_c_at_any_moment_is_a_keyboard_interrupt(kind):
    env = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(
        [sys.executable, __file__, kind], capture_output=True, timeout=60, env=env
    )
    assert done.returncode == 0, done.stderr.decode()


async def test_leaving_a_network_waits_for_another_tasks_update(nursery):
    refusals = []

    async def feed(network):
        try:
            for leaf in range(1, 10**6):
                await network.insert(0, leaf)
        except InputError as error:
            refusals.append(str(error))

    for delay in range(8):
        async with open_network(alpha=1, delta=2) as network:
            nursery.start_soon(feed, network)
            for _ in range(10 + delay):
                await trio.lowlevel.checkpoint()
        assert network.summary().ok
    await trio.testing.wait_all_tasks_blocked()
    assert refusals == ["this network is closed"] * 8


@pytest.mark.parametrize("as_adversary", [True, False])
def test_a_generator_keeps_its_context(as_adversary):
    variable = contextvars.ContextVar("mine")

    def moves(*_):
        token = variable.set(7)
        for u in range(5):
            yield Update.insert(u, u + 1)
            assert variable.get() == 7
        variable.reset(token)

    result = spawn(adversary=moves) if as_adversary else spawn(moves(), alpha=1)
    assert result.summary.edges == 5


@pytest.mark.filterwarnings("error")
def test_spawn_leaves_asyncio_its_signals():
    def moves():
        yield 0, 1
        os.kill(os.getpid(), signal.SIGTERM)
        yield 1, 2

    async def main():
        heard = asyncio.Event()
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, heard.set)
        assert spawn(moves(), alpha=1).summary.edges == 2
        await asyncio.wait_for(heard.wait(), 10)

    if threading.current_thread() is not threading.main_thread():
        pytest.skip("signals need the main thread")
    asyncio.run(main())


def test_overlapping_runs_give_back_the_collectors_thresholds():
    before = gc.get_threshold()
    first_in, second_in, first_out = (threading.Event() for _ in range(3))

    def moves(arrived, leave):
        arrived.set()
        assert leave.wait(30)
        yield 0, 1

    with ThreadPoolExecutor() as pool:
        first = pool.submit(spawn, moves(first_in, second_in), alpha=1)
        first_in.wait(30)
        second = pool.submit(spawn, moves(second_in, first_out), alpha=1)
        first.result()
        first_out.set()
        second.result()
    assert gc.get_threshold() == before


def test_a_rank_that_lacks_the_protocols_file_is_named(tmp_path):
    for folder in "has", "lacks":
        (tmp_path / folder).mkdir()
    (tmp_path / "has" / "mine.py").write_text(Path(AWKWARD).read_text())
    launcher, *_, python = mpiexec(1)
    flags = ["-m", "orientnet", "spawn", "--runtime", "mpi", "--protocol", "mine.py:Gossip"]
    ranks = [["-n", "1", "-wdir", tmp_path / folder, python, *flags] for folder in ("has", "lacks")]
    done = subprocess.run(
        [launcher, *ranks[0], ":", *ranks[1]], capture_output=True, text=True, timeout=100
    )
    assert done.returncode == 2
    assert "on rank 1 (on " in done.stderr and "there is no file mine.py" in done.stderr


def test_a_replay_under_another_hash_seed_gives_the_hint(awkward, tmp_path):
    def under(seed, *args):
        return cli(*args, env={**os.environ, "PYTHONHASHSEED": seed})

    under("1", "spawn", *awkward("Walks"), "--log", tmp_path / "log")
    replayed = under("2", "replay", tmp_path / "log", *awkward("Walks")[2:])
    assert replayed.returncode == 1
    assert "PYTHONHASHSEED" in replayed.stderr


if __name__ == "__main__":
    storm(sys.argv[1])
