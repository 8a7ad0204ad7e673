"""The scripts in deploy/ do what they say."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from harness import ROOT
from spawning import mpiexec, spawn


def test_the_demo_shows_a_cascade_between_distinct_processes():
    demo = [sys.executable, ROOT / "deploy" / "demo.py"]
    shown = subprocess.run(demo, capture_output=True, text=True, timeout=120, check=True).stdout
    assert len(set(re.findall(r"(?:coordinator|worker \d) +(\d+)", shown))) == 5
    assert f"between processes: {shown.count('⇒') - 1};" in shown
    assert re.search(r"a ⇒ b +explore +worker 1 to 2", shown)


def test_two_hosts_write_the_log_of_tasks(tmp_path):
    mpiexec(4)
    probe = "command -v ip && unshare --map-root-user --net --mount ip link add type veth"
    if subprocess.run(probe, shell=True, capture_output=True).returncode:
        pytest.skip("needs iproute2, and leave to make network namespaces")
    flags = ["--n", "30", "--updates", "60", "--protocol", "matching", "--log"]
    job = subprocess.run(
        [ROOT / "deploy" / "two-hosts.sh", *flags, tmp_path / "mpi.jsonl"],
        env={**os.environ, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert job.returncode == 0, job.stderr
    assert spawn(*flags, tmp_path / "tasks.jsonl") == 0
    mpi, tasks = ((tmp_path / f"{x}.jsonl").read_bytes().splitlines() for x in ("mpi", "tasks"))
    assert mpi[1:-1] == tasks[1:-1]
    updates = sum(b'"quiet"' in line for line in tasks)
    assert int(re.search(r"sent (\d+) packets", job.stderr)[1]) > updates
