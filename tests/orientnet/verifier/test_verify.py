"""`verify` as users meet it: its verdicts, its files, its statuses, and the random search."""

import json
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from debugging import orientnet

from benchmarks import planted
from orientnet import CheckFailed, InputError, ProtocolCrashed, RuleBroken, Update, spawn, verify
from orientnet.run.job import Job
from orientnet.verifier.bounds import Bounds
from orientnet.verifier.exhaustive import Found, Search
from orientnet.verifier.sampling import SCALES, Sampler

pytestmark = pytest.mark.usefixtures("in_tmp")
QUICK = ("--search", "exhaustive", "--jobs", "1")
AMPLE = 600
"""Seconds in which even a loaded machine shrinks a failure to its end."""


@pytest.fixture
def in_tmp(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def verdict(*flags, status=0):
    return json.loads(orientnet("verify", *flags, "--json", status=status).stdout)


def test_the_tutorials_race_comes_with_its_files_and_a_command_that_repeats_it():
    found = verdict("--protocol", "racy-matching", "-o", "out", *QUICK, status=1)
    assert not found["ok"] and not found["complete"] and len(found["updates"]) == 4
    again = orientnet(*shlex.split(found["command"])[1:], "--json", status=1)
    assert json.loads(again.stdout)["error"] == found["error"]
    assert "fails in the same way" in orientnet("replay", "out/failure.log", status=1).output
    assert Path("out/failure.updates").read_text().splitlines()[-4:] == found["updates"]
    assert Path("out/failure.html").read_text().startswith("<!")


def test_from_python_a_failure_raises_and_a_schedule_is_one_line():
    with pytest.raises(ProtocolCrashed) as raised:
        verify(
            planted.Chain,
            graph="ring",
            n=9,
            search="exhaustive",
            jobs=1,
            budget=AMPLE,
            output="out",
        )
    assert "the chain came first" in str(raised.value)
    assert [line for line in raised.value.verified.updates if "~" in line] == ["~ 0 1 1 9"]


def test_a_pass_says_what_was_proved_and_what_was_sampled():
    verified = verify("fixed-matching", n=3, allow="edges", jobs=2)
    assert verified.ok and verified.complete and verified.runs > 0 and verified.stopped is None
    text = repr(verified)
    assert (
        f"Proved:\n  n = 3: every run ({verified.states} states, {verified.settled} settled)"
        in text
    )
    assert "Only sampled" in text and "seed 0" in text


def test_handlers_and_notes_that_were_never_reached_are_named():
    unreached = verdict("--allow", "edges", "--n", "2", *QUICK)["unreached"]
    assert {"the note cascade", "Peeling.on_timer"} <= set(unreached)
    assert "AntiReset.on_insert" not in unreached


@pytest.mark.parametrize(("flag", "why"), [("--budget", "budget"), ("--memory", "memory")])
def test_a_search_that_is_cut_short_is_no_proof(flag, why):
    flags = "--protocol", "matching", "--n", "6", flag, "1", *QUICK
    result = orientnet("verify", *flags, status=4)
    assert "Proved" not in result.stdout
    assert verdict(*flags[:5], "0" if why == "budget" else "1", *QUICK, status=4)["stopped"] == why


def test_a_bound_on_updates_is_stated():
    text = orientnet("verify", "--n", "3", "--updates", "2", *QUICK).stdout
    assert "Proved:\n  n = 3: every run of up to 2 updates" in text


SOLUTIONS = {
    "good": "from orientnet.gallery.luby import Luby as Solution",
    "idle": "from orientnet import Node\nclass Solution(Node):\n  def on_start(self, around): pass",
    "hangs": "from orientnet import Node\nclass Solution(Node):\n"
    "  def on_start(self, around):\n    while True: pass",
    "broken": "import nothing_of_this_name",
    "leaves": "import os\nos._exit(0)",
}


def test_each_of_several_protocols_gets_a_row():
    for name, text in SOLUTIONS.items():
        Path(f"{name}.py").write_text(text)
    flags = "--guarantee", "IndependentSet", "--n", "2", "--timeout", "0.1", "-o", "out", *QUICK
    rows = orientnet("verify", "--protocol", "*.py:Solution", *flags, status=1).stdout.splitlines()
    assert [row.split()[:2] for row in rows] == [
        [f"{name}.py:Solution", "ok" if name == "good" else "failed"] for name in sorted(SOLUTIONS)
    ]
    for row, reason in zip(
        rows, ("nothing_of", "n = 2", "never ends", "independent-set", "importing"), strict=True
    ):
        assert reason in row
    assert Path("out/idle-Solution/failure.html").exists()


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"allow": "edge"}, "did you mean edges"),
        ({"allow": "delay"}, "--allow delay is refused"),
        ({"allow": "values"}, "no handler"),
        ({"budget": -1}, "--budget must be"),
        ({"search": "all"}, "no search 'all'"),
        ({"graph": "rink"}, "did you mean ring"),
        ({"input": [Update.cut("a")]}, "refused"),
    ],
)
def test_bad_input_is_named(options, text):
    with pytest.raises(InputError, match=text):
        verify("matching", **options)


def test_ctrl_c_gives_the_verdict_so_far():
    Path("slow.py").write_text(
        "import os\nfrom orientnet import Matching\n"
        "class Slow(Matching):\n  def on_remove(self): os.write(int(os.environ['TELL']), b'.')"
    )
    heard, tell = os.pipe()
    command = [sys.executable, "-m", "orientnet", "verify", "--protocol", "slow.py:Slow", "--json"]
    environment = os.environ | {"TELL": str(tell)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, pass_fds=[tell], env=environment) as run:
        os.close(tell)
        os.read(heard, 1)
        run.send_signal(signal.SIGINT)
        found = json.loads(run.stdout.read())
    os.close(heard)
    assert (run.returncode, found["stopped"], found["complete"]) == (130, "interrupt", False)


def test_the_random_search_shrinks_what_needs_a_larger_graph():
    with pytest.raises(RuleBroken) as raised:
        verify(planted.Gossip, search="random", n=10, jobs=1, budget=AMPLE, output="out")
    updates = raised.value.verified.updates
    assert raised.value.rule == "congest" and [line[0] for line in updates] == ["+"] * 9 + ["="]


@pytest.mark.parametrize("protocol", ["leader", "async-matching", "bellman-ford"])
def test_random_runs_stay_within_the_bounds_and_reach_the_handlers(protocol):
    sampler = Sampler(Bounds.of(Job.of({"protocol": protocol, "updates": 30}), None))
    assert [sampler.run(number, SCALES[0]) for number in range(7)] == [(True, None)] * 7
    assert any(name.endswith(".on_delete") for name in sampler.coverage.reached)


@pytest.mark.parametrize(
    ("bug", "n", "rule", "length"),
    [
        (planted.NoVersions, 3, "independent-set", 1),
        (planted.KeepsItsWay, 2, "shortest-paths", 2),
        (planted.OneWayLabels, 2, "adjacency", 2),
    ],
)
def test_planted_bugs_come_back_in_the_fewest_updates(bug, n, rule, length):
    search = Search(Bounds.of(Job.of({"protocol": bug, "n": n}), None).sized(n))
    with pytest.raises(Found) as found:
        list(search.run())
    assert found.value.found.length == length
    with pytest.raises(CheckFailed) as raised:
        spawn(found.value.found.updates, protocol=bug, runtime="inline")
    assert raised.value.rule == rule


def test_a_random_run_that_is_late_is_given_up_and_not_counted():
    class Restless(planted.Chain):
        def on_timer(self):
            self.set_timer(1)

        def on_start(self, neighbours):
            self.on_timer()

    sampler = Sampler(Bounds.of(Job.of({"protocol": Restless, "max_rounds": 2**40}), None))
    assert sampler.run(0, SCALES[0], is_late=lambda: True) == (False, None)
