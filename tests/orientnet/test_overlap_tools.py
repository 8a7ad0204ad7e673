"""The tools that follow a run, when its updates overlap."""

import json
import re
from pathlib import Path

import pytest
from debugging import orientnet, record

from orientnet import replay, shrink, sweep
from orientnet.nodes.orientations.shed import Shed

pytestmark = pytest.mark.usefixtures("scratch")

ELECTION = "for 1: + a b; for 1: + b c; for 1: + c d; for 2: ! a; for 5:; for 1: + d e"


@pytest.fixture
def election():
    assert record(ELECTION, protocol="leader", delay=2) is None
    return replay("run.log")


@pytest.mark.parametrize(
    "options",
    [
        {"adversary": "ambush", "protocol": "leader", "delay": 3, "shuffle": 1},
        {"adversary": "outages", "protocol": "leader", "pace": 2, "batch": 3, "delay": 4},
        {"adversary": "vertex-churn", "protocol": "distance-vector", "deadline": 70, "updates": 9},
    ],
)
def test_a_run_replays(options):
    assert record(n=8, **options) is None
    assert '"busy":true' in Path("run.log").read_text()
    assert replay("run.log").ok


def test_why_follows_messages_back_through_earlier_updates(election):
    why = election.why(5, "d")
    assert "a is woken by update 1: for 1: + a b" in why and "b is woken by update 4" in why
    assert why.data["chain"][-1] == {
        "round": 6,
        "src": "c",
        "dst": "d",
        "kind": "claim",
        "arrives": 8,
    }


def test_why_says_where_it_stops():
    record("{; + 0 1; + 1 2; + 2 0; }" + "; for 1:" * 30, protocol="token-ring", deadline=9)
    assert "earlier causes come before update 11" in replay("run.log").why(31, "1")


def test_a_moment_has_the_mail_of_earlier_updates(election):
    assert 'from "c", sent in round 2' in election.at("4:4", "b")
    assert (
        "its first is 4" in orientnet("replay", "run.log", "--step", "--at", "4:2", status=2).output
    )


def test_a_message_that_a_cut_loses_is_shown_as_lost():
    record("for 1: + a b; for 1: ! a b", protocol="leader")
    done = replay("run.log")
    assert 'loses a → b: claim(epoch=0, leader="a", depth=0), sent in round 1' in done.trace(2)
    assert 'from "a", sent in round 1 (lost)' in done.at(2, "b")


def test_the_prompt_steps_from_one_update_into_the_next(election):
    shown = orientnet("replay", "run.log", "--step", input="n 4\nn 2\nb 3\ne\n").output
    places = [shown.index(f"({moment})") for moment in ("4:4", "5:6", "3:3", "7:13")]
    assert places == sorted(places)
    assert "ends quiet after 5 rounds and 3 messages" in election.trace(5)


def test_a_trace_has_one_clock_and_no_arrow_for_what_was_lost(election):
    orientnet("view", "run.log", "--format", "perfetto", "-o", "trace.json")
    events = json.loads(Path("trace.json").read_text())["traceEvents"]
    updates = [(e["ts"] // 1000, e["dur"] // 1000) for e in events if e["pid"] == 1 and "dur" in e]
    assert updates == [(0, 1), (1, 1), (2, 1), (3, 2), (5, 5), (10, 1), (11, 2)]
    assert sum(e["ph"] == "f" for e in events) == election.messages - 1


def test_a_sweep_plots_the_share_of_correct_rounds():
    options = {"protocol": "leader", "adversary": "random", "n": 8, "pace": 4, "runtime": "inline"}
    study = sweep(delay=[1, 6], **options)
    prompt, late = (row["correct_share"] for row in study.rows)
    assert 1 > prompt > late > 0
    assert "share of rounds in which the guarantees held" in repr(study.plot("correct_share"))


def test_shrink_keeps_only_the_length_that_the_failure_needs():
    class Keeps(Shed):
        def on_cut(self, other):
            if other not in self.awaited:
                self.on_delete(other)

    star = "; ".join(f"for 2: + 0 {leaf}" for leaf in range(1, 5))
    options = {"orient": Keeps, "alpha": 1, "delta": 4}
    assert record(f"{star}; for 7:; for 1: + 0 5; for 3: ! 0 1", **options).kind == "check"
    small = shrink("run.log", orient=Keeps, jobs=1).updates
    assert [each.lasts for each in small] == [None] * 4 + [1, None]


def test_the_share_of_right_rounds_is_printed_as_a_percentage():
    flags = "--protocol", "distance-vector", "--adversary", "random", "--n", 4, "--pace", 2
    flags += "--deadline", 40
    share = json.loads(orientnet("spawn", *flags, "--json").stdout)["correct_share"]
    printed = float(re.search(r"guarantees held +([\d.]+)%", orientnet("spawn", *flags).stdout)[1])
    assert 0 < printed <= 100 * share + 1e-6 < printed + 0.1
