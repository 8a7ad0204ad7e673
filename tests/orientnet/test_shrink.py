"""`orientnet shrink`: what it writes is short, and fails as the long run did."""

import json
import shlex
from pathlib import Path

import pytest
from debugging import FORMAT_1, RACE, RACY, faulty, orientnet, record
from harness import script

from orientnet import Update
from orientnet.coordinator.config.settings import Settings
from orientnet.debug.shrinking import trials
from orientnet.debug.shrinking.search import Shrinker
from orientnet.debug.shrinking.units import moves_of

pytestmark = pytest.mark.usefixtures("scratch")


FUSSY = """
import os, time
from orientnet import Message, Node, Tolerates, on

SEEN = {}

class Ping(Message):
    pass

class Counts(Node):
    tolerates = Tolerates.BATCHES | Tolerates.CUTS | Tolerates.DELAY | Tolerates.LOSS
    def __init__(self):
        self.degree = 0
    def on_insert(self, other, offered):
        self.degree += 1
        if self.degree == 3:
            self.misbehave(other)
    def on_delete(self, other):
        self.degree -= 1
    def misbehave(self, other):
        pass

class Hangs(Counts):
    def misbehave(self, other):
        while True:
            pass

class Exits(Counts):
    def misbehave(self, other):
        os._exit(9)

class Shares(Counts):
    def misbehave(self, other):
        SEEN["hub"] = 1

class Slow(Counts):
    def on_set(self, value):
        time.sleep(0.3)
    def misbehave(self, other):
        raise ValueError

class TwoBugs(Node):
    def __init__(self):
        self.degree = self.value = 0
    def on_insert(self, other, offered):
        self.degree += 1
        if self.value:
            assert self.degree < 3
    def on_set(self, value):
        self.value = value
        assert self.degree

class Worded(Counts):
    def on_set(self, value):
        self.word = value
    def misbehave(self, other):
        raise ValueError("late" if hasattr(self, "word") else "early")

class Crowded(Counts):
    def on_round_end(self):
        at_once, self.degree = self.degree, 0
        assert at_once < 3

class Bereft(Counts):
    def on_cut(self, other):
        assert self.degree < 2
        self.degree -= 1

class Late(Counts):
    def misbehave(self, other):
        self.send(other, Ping())
    @on(Ping)
    def on_ping(self, src, ping):
        assert self.round == 2

class Heavy(Node):
    weighted = True
    most: float = 100.0
    def on_start(self, neighbours):
        assert len(neighbours) < 2 or sum(neighbours.values()) < self.most

class Unlucky(Node):
    odds: int = 15
    def on_insert(self, other, offered):
        assert self.rng.randrange(self.odds)
"""


def fussy(name):
    if not Path("fussy.py").exists():
        Path("fussy.py").write_text(FUSSY)
    return f"fussy.py:{name}"


def shrunk(protocol, *flags, status=0, fails_with=1):
    """The updates that are left, and the error that the printed command gives.

    One job wastes no trial on a guess.
    """
    flags = ["--protocol", protocol, "-o", "small.updates", "--jobs", 1, *flags]
    printed = orientnet("shrink", "run.log", *flags, status=status).stdout
    _, *command = shlex.split(printed.splitlines()[-1])
    error = json.loads(orientnet(*command, "--json", status=fails_with).stdout)["error"]
    lines = Path("small.updates").read_text().splitlines()
    return [line for line in lines if not line.startswith("#")], error


@pytest.mark.parametrize("seed", [2, 3])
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
    long = record(protocol=faulty(name), adversary="random", n=12, max_rounds=20)
    updates, error = shrunk(faulty(name))
    assert len(updates) == 4 < long.update and error["rule"] == long.rule


def test_two_bugs_with_the_same_words_are_told_apart():
    record("+ a b; = a 1; + a c; + x y; + a d", protocol=fussy("TwoBugs"))
    assert shrunk(fussy("TwoBugs"))[0] == ["+ a b", "= a 1", "+ a c", "+ a d"]


def test_one_bug_whose_words_vary_is_followed():
    record("+ a b; = a 1; + a c; + a d", protocol=fussy("Worded"))
    assert shrunk(fussy("Worded"))[0] == ["+ a b", "+ a c", "+ a d"]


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


def command():
    return Path("small.updates").read_text().splitlines()[0]


@pytest.fixture
def hasty(monkeypatch):
    monkeypatch.setattr("orientnet.debug.shrinking.search._SHORT_TIMEOUT", 0.125)


def test_a_hang_shrinks_without_waiting_for_the_runs_timeout(hasty):
    record("+ x y; + a b; + a c; + a d", protocol=fussy("Hangs"), timeout=0.1)
    log = Path("run.log")
    log.write_text(log.read_text().replace('"timeout":0.1', '"timeout":null'))
    updates, error = shrunk(fussy("Hangs"), "--jobs", 2, fails_with=3)
    assert len(updates) == 3 and error["rule"] == "timeout" and "--timeout 0.125" in command()


def test_a_slow_handler_is_not_taken_for_a_hang(hasty):
    record("= x 1; + a b; + a c; + a d", protocol=fussy("Slow"), check="off")
    updates, error = shrunk(fussy("Slow"))
    assert len(updates) == 3 and error["rule"] == "ValueError" and "--timeout" not in command()


@pytest.mark.parametrize("shares", [False, True])
def test_a_handler_that_ends_its_process_shrinks(shares, monkeypatch):
    monkeypatch.setattr(trials, "_leaves_nothing", lambda _: shares)
    record(protocol=fussy("Exits"), adversary="random", n=12, runtime="processes")
    updates, error = shrunk(fussy("Exits"), "--jobs", 2, fails_with=3)
    assert len(updates) == 3 and error["kind"] == "runtime"


@pytest.mark.parametrize(("name", "shares"), [("Worded", True), ("Shares", False)])
def test_trials_share_a_process_only_if_the_code_can_leave_nothing(name, shares, monkeypatch):
    monkeypatch.setattr(trials, "_SHARED_SECONDS", 600)
    moves = moves_of(script("+ a b"))
    outcome = trials._try(trials.Case(moves, Settings(protocol=fussy(name), runtime="inline")))
    assert (outcome.failure, outcome.sharing > 1) == (None, shares)


def test_no_trial_sees_what_another_left_in_the_module():
    long = record(protocol=fussy("Shares"), adversary="random", n=30)
    orientnet("shrink", "run.log", "--protocol", fussy("Shares"), "-o", "small.updates")
    _, failure, *updates = Path("small.updates").read_text().splitlines()
    assert len(updates) == 3 < long.update and "SEEN" in failure


def test_changes_go_from_inside_a_batch_that_stays():
    record(protocol=fussy("Crowded"), adversary="random", n=30, batch=40)
    updates, _ = shrunk(fussy("Crowded"))
    assert [line[0] for line in updates] == list("{+++}")


@pytest.mark.parametrize("ending", ["! a b", "! b"])
def test_a_cut_stays_a_cut_and_a_needless_batch_goes(ending):
    lines = ["+ x y", "! x y", "{", "+ a b", "+ p q", "+ a c", "}", "! p", ending]
    Path("long.updates").write_text("\n".join(lines))
    record(Path("long.updates"), protocol=fussy("Bereft"))
    assert shrunk(fussy("Bereft"))[0] == ["+ a b", "+ a c", ending]


def test_a_seeded_schedule_becomes_the_one_fate_that_matters():
    record(protocol=fussy("Late"), adversary="random", n=30, delay=50, loss=0.01, seed=7)
    lines = shrunk(fussy("Late"))[0]
    assert [line[0] for line in lines] == ["+", "+", "~", "+"] and lines[2].endswith(" 1 2")
    assert "--delay" not in command() and "--loss" not in command()


def test_a_start_keeps_its_weights_and_params():
    edges = [(u, u + 1, 2.5 if u in (4, 5) else 1) for u in range(9)]
    record(edges, protocol=fussy("Heavy"), params={"most": 5})
    updates, error = shrunk(fussy("Heavy"))
    assert updates == ["+ 4 5 2.5", "+ 5 6 2.5"] and error["update"] == 1


def test_a_users_orientation_is_in_the_command():
    Path("mine.py").write_text(
        "from orientnet.nodes.orientations.reset import Reset\n"
        "class Mine(Reset):\n"
        "    def on_delete(self, other):\n"
        "        raise ValueError\n"
    )
    record("+ a b; + c d; - a b", orient="mine.py:Mine")
    assert shrunk("orientation", "--orient", "mine.py:Mine")[0] == ["+ a b", "- a b"]


@pytest.mark.parametrize("seeds", [300, 0])
def test_the_command_fails_though_new_names_change_the_draws(seeds, monkeypatch):
    monkeypatch.setattr("orientnet.debug.shrinking.result._OTHER_SEEDS", seeds)
    record([(f"left {u}", f"right {u}") for u in range(99)], protocol=fussy("Unlucky"), seed=1)
    updates, error = shrunk(fussy("Unlucky"))
    assert len(updates) == 1 and error["rule"] == "AssertionError"
    assert "--seed 1\n" not in command() + "\n"
    assert ("orientnet replay small.updates.log" in command()) == (not seeds)


def test_a_spent_budget_leaves_a_run_that_fails():
    long = record(protocol=faulty("Raises"), adversary="random", n=30)
    updates, error = shrunk(faulty("Raises"), "--budget", 0)
    assert len(updates) > 4 and error["rule"] == long.rule
    said = orientnet("shrink", "run.log", "--protocol", faulty("Raises"), "--budget", 0, "-o", "x")
    assert "shrinking stopped after 0 s; a larger --budget" in said.stderr


def test_the_result_does_not_depend_on_the_number_of_jobs():
    record(protocol=faulty("Raises"), adversary="random", n=12)
    assert shrunk(faulty("Raises"), "--jobs", 1)[0] == shrunk(faulty("Raises"), "--jobs", 4)[0]


def test_a_run_that_never_settles_does_not_shrink_to_one_that_is_only_slow():
    Path("slow.py").write_text(
        "from orientnet import Node\n"
        "class Slow(Node):\n"
        "    def __init__(self): self.degree = 0\n"
        "    def on_insert(self, other, offered): self.degree += 1\n"
        "    def on_set(self, value): self.set_timer(1000)\n"
        "    def on_timer(self): self.degree and self.set_timer(1000)\n"
    )
    record("+ a b; + c d; = a 1", protocol="slow.py:Slow")
    assert shrunk("slow.py:Slow")[0] == ["+ a b", "= a 1"] and "--max-rounds" not in command()
