"""A few cases of `make soak`, and proof that it would report a failure."""

import runpy
import shlex

import pytest
from debugging import RACY, orientnet
from harness import ROOT

SOAK = runpy.run_path(str(ROOT / "benchmarks" / "soak.py"))


@pytest.mark.parametrize("seed", range(4))
def test_a_seeded_case_passes_and_replays(seed):
    assert SOAK["failure_of"](SOAK["draw"](seed)) is None


def test_a_failure_comes_with_a_command_that_reproduces_it(scratch):
    case = SOAK["Case"]({"protocol": RACY, "adversary": "random", "n": 40, "updates": 2000})
    error, *lines = SOAK["failure_of"](case).splitlines()
    command = lines[lines.index("To reproduce it:") + 1]
    assert "[check: matching]" in error
    assert error in orientnet(*shlex.split(command)[1:], status=1).output
