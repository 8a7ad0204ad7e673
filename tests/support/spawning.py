"""Many runs of `orientnet spawn` in one process, since starting Python and MPI costs the most.

As a script it takes a JSON file that lists the arguments of each run.
"""

import json
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from orientnet.cli import main


def spawn(*args):
    """Run the command in this process, and return its exit status."""
    return main(["spawn", *map(str, args)], standalone_mode=False) or 0


def mpiexec(ranks):
    """The start of a command that runs Python on so many ranks."""
    launcher = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
    if launcher is None or find_spec("mpi4py") is None:
        pytest.skip("needs mpi4py and an mpiexec")
    return [launcher, "-n", str(ranks), sys.executable]


def spawn_on_mpi(runs, folder):
    listing = folder / "runs.json"
    listing.write_text(json.dumps([list(map(str, args)) for args in runs]))
    job = subprocess.run(
        [*mpiexec(3), __file__, listing], capture_output=True, text=True, timeout=600
    )
    assert job.returncode == 0, job.stderr


if __name__ == "__main__":
    for arguments in json.loads(Path(sys.argv[1]).read_text()):
        spawn(*arguments, "--runtime", "mpi")
