"""Commands that run in the background, to be signalled and killed."""

import os
import subprocess
import sys
import time
from contextlib import suppress

import psutil
from harness import read_log


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def after(prelude, python=(sys.executable,)):
    """The start of a command that runs this code, and then does as `python -m ...` would."""
    rest = "import runpy, sys; del sys.argv[:2]; runpy.run_module(sys.argv[0], run_name='__main__')"
    return [*python, "-c", f"{prelude}; {rest}"]


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Job:
    """A command in a session of its own, with its own folder for temporary files."""

    def __init__(self, args, python, temp, log):
        self.temp, self.log, self.family = temp, log, []
        self.process = subprocess.Popen(
            [*python, "-m", "orientnet", "spawn", *map(str, args), "--log", log],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            env={**os.environ, "TMPDIR": str(temp)},
        )

    def meet_family(self):
        self.family = psutil.Process(self.process.pid).children(recursive=True)

    def under_way(self):
        wait_until(lambda: self.log.exists() and b'"quiet"' in self.log.read_bytes())
        self.meet_family()
        return self

    def spinning(self):
        assert self.process.stdout.readline() == "spinning\n"
        self.meet_family()
        return self

    def ended(self):
        """Its status, once nothing is left of it."""
        self.out, self.err = self.process.communicate(timeout=60)
        wait_until(lambda: not any(map(alive, self.family)))
        assert not list(self.temp.glob("orientnet-*"))
        return self.process.returncode

    def whole_log(self):
        """The last record, having checked that every finished update is there."""
        *body, end = read_log(self.log)
        quiet = [record["update"] for record in body if record["event"] == "quiet"]
        assert end["event"] == "end"
        assert quiet == list(range(1, end["updates"] + 1)) != []
        return end
