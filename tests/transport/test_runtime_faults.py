"""Real processes that are killed, hang or run short of something."""

import os
import resource
import signal
import stat
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import trio
from harness import Run, cli
from spawning import mpiexec

PROCESSES = ("--runtime", "processes", "--workers", "3")
LONG_RUN = ("--adversary", "random", "--n", "60", "--updates", "100000000")


@pytest.mark.parametrize(
    ("number", "told"),
    [
        (signal.SIGKILL, "was killed by signal 9"),
        (signal.SIGTERM, "was killed by signal 15"),
        (signal.SIGSTOP, "has not answered for 1 s."),
    ],
)
def test_a_worker_that_is_killed_or_stopped_is_named(start, number, told):
    timeout = 1 if number == signal.SIGSTOP else 60
    job = start(*LONG_RUN, *PROCESSES, "--timeout", timeout, "--jitter", 0.2).under_way()
    victim = job.family[-1]
    victim.send_signal(number)
    assert job.ended() == 3
    assert f"update {job.whole_log()['updates'] + 1}: worker " in job.err
    assert f"(pid {victim.pid}) {told}" in job.err
    assert "Traceback" not in job.err


@pytest.mark.parametrize(
    ("protocol", "told"),
    [("Escapes", "failed with GeneratorExit"), ("Dies", "killed")],
)
def test_a_worker_that_fails_inside_a_handler_is_named(start, awkward, protocol, told):
    job = start(*awkward(protocol), *PROCESSES)
    assert job.ended() == 3
    assert "update 3: worker 1 (pid " in job.err
    assert told in job.err
    assert job.whole_log()["updates"] == 2


def test_a_delay_longer_than_the_timeout_is_no_hang():
    Run("+ a b", runtime="processes", workers=2, jitter=100, timeout=0.001).passed()


def test_a_killed_supervisor_leaves_no_worker(start):
    job = start(*LONG_RUN, *PROCESSES).under_way()
    job.family[0].kill()
    assert job.ended() == 3
    assert "supervisor was killed" in job.err
    job.whole_log()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_the_foreground_group_stops_cleanly(start, number):
    job = start(*LONG_RUN, *PROCESSES).under_way()
    (folder,) = job.temp.iterdir()
    assert stat.S_IMODE(folder.stat().st_mode) == 0o700
    assert len(job.family) == 4
    os.killpg(job.process.pid, number)
    assert job.ended() == 130
    assert "Traceback" not in job.err
    assert job.whole_log()["error"]["kind"] == "interrupted"


def test_a_second_ctrl_c_ends_a_handler_that_never_returns(start, awkward):
    job = start(*awkward("Spins"), *PROCESSES).spinning()
    job.process.send_signal(signal.SIGINT)
    time.sleep(0.3)
    job.process.send_signal(signal.SIGINT)
    assert job.ended() == 130
    assert job.whole_log()["updates"] == 2


def test_a_killed_coordinator_leaves_not_even_a_spinning_worker(start, awkward):
    job = start(*awkward("Spins"), *PROCESSES).spinning()
    job.process.kill()
    assert job.ended() == -signal.SIGKILL


def test_an_exception_in_a_worker_keeps_its_traceback(start, awkward):
    job = start(*awkward("Raises"), *PROCESSES)
    assert job.ended() == 1
    assert 'awkward.py", line' in job.err
    assert 'update 3, round 2: vertex "b" raised ValueError: no such luck' in job.err


def test_what_a_protocol_prints_comes_out_once(start, awkward):
    job = start(*awkward("Prints"), *PROCESSES)
    assert job.ended() == 0
    assert job.out.count("heard 1\n") == 1


def with_files(soft, hard):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (soft, hard))}


def test_a_low_soft_limit_on_files_is_raised_and_a_hard_one_explained():
    command = ("spawn", "--n", 40, "--updates", 60, "--runtime", "processes", "--workers", 40)
    assert cli(*command, **with_files(32, 200)).returncode == 0
    refused = cli(*command, **with_files(32, 32))
    assert refused.returncode == 3
    assert "the limit is 32. Raise `ulimit -n`" in refused.stderr


def test_a_worker_out_of_file_descriptors_says_so(tmp_path, awkward):
    failed = cli("spawn", *awkward("Hoards"), *PROCESSES, **with_files(64, 64))
    assert failed.returncode == 3
    assert "update 3: worker 2 (pid " in failed.stderr
    assert "ran out of file descriptors" in failed.stderr


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_a_plain_error():
    failed = cli("spawn", *LONG_RUN, *PROCESSES, "--log", "/dev/full")
    assert failed.returncode == 3
    assert "No space left on device" in failed.stderr
    assert "Traceback" not in failed.stderr


def test_a_long_temporary_path_does_not_break_sockets(tmp_path, monkeypatch):
    (tmp_path / ("x" * 120)).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / ("x" * 120)))
    assert Run("+ a b", runtime="processes").passed().output("a") == {"out": ["b"]}


async def test_workers_can_be_forked_inside_trio_and_from_a_thread():
    def run():
        return Run("+ a b", runtime="processes").passed().output("a")

    await trio.lowlevel.checkpoint()
    assert run() == {"out": ["b"]}
    with ThreadPoolExecutor() as pool:
        assert pool.submit(run).result() == {"out": ["b"]}


@pytest.mark.parametrize(
    ("protocol", "status", "told"),
    [
        ("Raises", 1, 'vertex "b" raised ValueError'),
        ("Escapes", 3, "update 3: rank 2 (on "),
        ("Spins", 3, 'update 3, round 2: vertex "b" has spent 1 s in one call of Spins.on_hop'),
    ],
)
def test_trouble_on_one_rank_ends_the_job_with_its_log(start, awkward, protocol, status, told):
    timeout = 1 if protocol == "Spins" else 60
    job = start(*awkward(protocol), "--runtime", "mpi", "--timeout", timeout, python=mpiexec(3))
    assert job.ended() == status
    assert told in job.err
    assert job.whole_log()["updates"] == 2


def test_a_signal_to_mpiexec_stops_every_rank_with_the_log_whole(start):
    job = start(*LONG_RUN, "--runtime", "mpi", python=mpiexec(2)).under_way()
    job.process.send_signal(signal.SIGINT)
    job.ended()
    assert job.whole_log()["error"]["kind"] == "interrupted"


def test_bad_input_on_rank_0_releases_the_others(start):
    job = start("--input", "absent.updates", "--runtime", "mpi", python=mpiexec(2))
    assert job.ended() == 2
    assert job.err.count("absent.updates") == 1


def test_mpi_without_mpiexec_says_how_to_start(start):
    mpiexec(1)
    job = start("--runtime", "mpi")
    assert job.ended() == 2
    assert "mpiexec -n 4 orientnet spawn" in job.err


@pytest.mark.filterwarnings("error:forked from a thread")
def test_workers_start_though_warnings_are_errors(monkeypatch):
    """From 3.12, Python warns of a fork beside another thread, and the supervisor's is one."""
    fork, coordinator = os.fork, os.getpid()

    def warning_fork():
        if os.getpid() != coordinator:
            warnings.warn("forked from a thread", DeprecationWarning, stacklevel=1)
        return fork()

    monkeypatch.setattr(os, "fork", warning_fork)
    Run("+ a b", runtime="processes", workers=2, timeout=5).passed()
