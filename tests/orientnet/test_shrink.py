"""`orientnet shrink`: what it writes is short, and fails as the long run did."""

import json
import shlex
from pathlib import Path

import pytest
from debugging import FORMAT_1, RACE, RACY, faulty, orientnet, record
from harness import script

from orientnet import Update
from orientnet.debug.shrink import Shrinker

pytestmark = pytest.mark.usefixtures("scratch")


def shrunk(protocol, status=0):
    """The updates that are left, and the error that the printed command gives."""
    flags = ["--protocol", protocol, "-o", "small.updates"]
    printed = orientnet("shrink", "run.log", *flags, status=status).stdout
    _, *command = shlex.split(printed.splitlines()[-1])
    error = json.loads(orientnet(*command, "--json", status=1).stdout)["error"]
    lines = Path("small.updates").read_text().splitlines()
    return [line for line in lines if not line.startswith("#")], error


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_race_shrinks_to_a_few_updates(seed):
    long = record(protocol=RACY, adversary="random", n=12, updates=20_000, seed=seed, shuffle=seed)
    updates, error = shrunk(RACY)
    assert len(updates) <= 10 < long.update
    assert error["rule"] == "matching" and "which is matched to" in error["message"]


def test_an_edge_that_only_delays_another_goes():
    assert record("+ c x; + c a; + a b; + b c; - c x; - a b", protocol=RACY).update == 6
    assert len(shrunk(RACY)[0]) == 4


@pytest.mark.parametrize("name", ["Raises", "Loops", "Shouts"])
def test_other_failures_shrink_to_the_four_edges_that_they_need(name):
    long = record(protocol=faulty(name), adversary="random", n=30, max_rounds=20)
    updates, error = shrunk(faulty(name))
    assert len(updates) == 4 < long.update and error["rule"] == long.rule


def test_a_name_that_no_updates_file_can_hold_is_replaced():
    names = {"a": "New York", "b": "New_York", "c": "#1"}
    record([Update(op, names[u], names[v]) for op, u, v, _ in script(RACE)], protocol=RACY)
    updates, error = shrunk(RACY)
    assert updates[:2] == ["+ New_York_ New_York", "+ _1 New_York_"] and error["update"] == 4


def test_an_interrupt_saves_the_smallest_so_far(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    record(f"+ x y; - x y; {RACE}", protocol=RACY)
    monkeypatch.setattr(Shrinker, "_cut", interrupt)
    updates, error = shrunk(RACY, status=130)
    assert len(updates) == error["update"] == 4


def test_there_must_be_a_failure_that_recurs():
    assert "did not fail" in orientnet("shrink", FORMAT_1, "-o", "out", status=2).stderr
    record(RACE, protocol=RACY)
    refused = orientnet("shrink", "run.log", "--protocol", "matching", "-o", "out", status=2)
    assert "needs a failure that the protocol repeats" in refused.stderr
    assert not Path("out").exists()


@pytest.mark.parametrize("command", ["shrink", "view"])
def test_the_log_is_never_overwritten(command):
    record(RACE, protocol=RACY)
    refused = orientnet(command, "run.log", "--protocol", RACY, "-o", "run.log", status=2)
    assert "would overwrite the log" in refused.stderr


def test_a_failure_that_needs_the_original_n_keeps_it():
    Path("big.py").write_text(
        "from orientnet import Node\n"
        "class Big(Node):\n"
        "    def on_insert(self, other, offered):\n"
        "        assert self.params.n < 50\n"
    )
    record(protocol="big.py:Big", n=60)
    updates, error = shrunk("big.py:Big")
    assert len(updates) == 1 and error["rule"] == "AssertionError"
