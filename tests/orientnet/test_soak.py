"""A few cases of `make soak`, and proof that it would report a failure."""

import runpy
import shlex
from contextlib import chdir

import pytest
from debugging import RACY, orientnet
from harness import ROOT

SOAK = runpy.run_path(str(ROOT / "benchmarks" / "soak.py"))


def in_this_process(command, folder):
    with chdir(folder):
        orientnet(*command[command.index("orientnet") + 1 :])


@pytest.mark.parametrize("seed", range(4))
def test_a_seeded_case_passes_and_replays(seed, monkeypatch):
    monkeypatch.setitem(SOAK["failure_of"].__globals__, "error_of", in_this_process)
    assert SOAK["failure_of"](SOAK["draw"](seed)) is None


def test_a_failure_comes_with_a_command_that_reproduces_it(scratch):
    case = SOAK["Case"]({"protocol": RACY, "adversary": "random", "n": 40, "updates": 2000})
    error, *lines = SOAK["failure_of"](case).splitlines()
    command = lines[lines.index("To reproduce it:") + 1]
    assert "[check: matching]" in error
    assert error in orientnet(*shlex.split(command)[1:], status=1).output
