import sys
import tempfile
from pathlib import Path

import pytest
from harness import AWKWARD
from jobs import Job, alive


@pytest.fixture
def start(tmp_path):
    jobs = []
    with tempfile.TemporaryDirectory() as temp:  # tmp_path can be too long for sockets.

        def start(*args, python=(sys.executable,)):
            jobs.append(Job(args, python, Path(temp), tmp_path / "run.jsonl"))
            return jobs[-1]

        yield start
        for job in jobs:
            job.process.kill()
            for process in filter(alive, job.family):
                process.kill()


@pytest.fixture
def awkward(tmp_path):
    """The flags of a run whose third update has c send to b, on another worker."""
    (tmp_path / "three.updates").write_text("+ a b\n+ b c\n= c 1\n+ c d\n")
    return lambda name: ("--input", tmp_path / "three.updates", "--protocol", f"{AWKWARD}:{name}")
