"""A hub's steps cost what changed, and the meter, the checks and the log miss nothing by it."""

import gc
import random
import sys
import threading
import time
from itertools import groupby
from pathlib import Path

import pytest
from debugging import orientnet
from harness import Run, read_log

from orientnet import Check, Node, Oriented, Update, spawn
from orientnet.coordinator.config.settings import Settings
from orientnet.coordinator.engine.process_state import patient_collector
from orientnet.coordinator.log.reader import Log
from orientnet.transport.guards import tracked
from orientnet.transport.host.host import Host

pytestmark = pytest.mark.usefixtures("scratch")

STAR = [Update.insert("hub", leaf) for leaf in range(300)]


class Keeps(Node):
    """Owns every edge that it is offered. `= u i` makes the i-th of the changes below."""

    def __init__(self):
        self.out, self.table, self.aliased = set(), {}, set()
        self.alias = [self.aliased]

    def on_insert(self, other, offered):
        if offered:
            self.out.add(other)
            self.table[other] = 0
            self.aliased.add(other)

    def on_delete(self, other):
        self.out.discard(other)
        self.table.pop(other, None)

    def on_set(self, value):
        CHANGES[value](self)

    def output(self):
        assert self.alias[0] is self.aliased
        return {
            "out": self.out,
            "again": self.out,
            "listed": sorted(self.table),
            "n": len(self.out),
        }


CHANGES = [
    lambda s: s.out.remove(min(s.out)),
    lambda s: s.out.difference_update(sorted(s.out)[:3]),
    lambda s: s.out.__ixor__({min(s.table), max(s.table)}),
    lambda s: s.out.update(s.table),
    lambda s: set.discard(s.out, max(s.out)),
    lambda s: (s.out.add(s.id), s.out.remove(s.id)),
    lambda s: s.table.__setitem__(min(s.table), [0] * 50),
    lambda s: s.table.update({max(s.table): 2**640}),
    lambda s: s.table.setdefault(s.id, (0,) * 9),
    lambda s: s.table.update(dict.fromkeys(s.table, 1)),
    lambda s: setattr(s, "out", set(s.table)),
]


def churn(seed):
    rng, moves = random.Random(seed), list(STAR)
    for _ in range(70):
        leaf = rng.randrange(330)
        moves.append(
            rng.choice(
                [
                    Update.set("hub", rng.randrange(len(CHANGES))),
                    Update.delete("hub", leaf),
                    Update.insert("hub", leaf),
                ]
            )
        )
    return [*moves, *(Update.delete("hub", leaf) for leaf in range(60))]


def history(path):
    """The hub's outputs. One that was walked whole may be logged again, though it is the same."""
    shown = [r for r in Log(path).records() if r.event == "output" and r.vertex == 0]
    return [(next(same).update, value) for value, same in groupby(shown, lambda r: r.value)]


@pytest.mark.parametrize(("seed", "runtime"), [(0, "inline"), (1, "processes")])
def test_tracking_changes_no_count_and_no_output(seed, runtime, monkeypatch):
    quick = spawn(churn(seed), protocol=Keeps, runtime=runtime, log="patched")
    assert sum("patch" in record for record in read_log("patched")) > 50
    assert "agrees" in orientnet("replay", "patched", "--protocol", f"{__file__}:Keeps").stdout
    monkeypatch.setattr("orientnet.transport.host.host.LARGE", 10**9)
    plain = spawn(churn(seed), protocol=Keeps, runtime=runtime, log="whole")
    assert history("patched") == history("whole")
    assert quick.graph.nodes["hub"] == plain.graph.nodes["hub"]
    for key in "peak_state_words", "flips", "peak_outdegree", "settled_outdegree":
        assert getattr(quick.summary, key) == getattr(plain.summary, key)


@pytest.mark.parametrize(
    "hide",
    [
        lambda s: s.table.__setitem__(min(s.table), [0] * 50),
        lambda s: s.table.__ior__({min(s.table): "x" * 400}),
        lambda s: s.out.add((s.out.pop(),) * 50),
    ],
)
def test_a_breach_inside_a_tracked_container_is_seen(hide):
    members = {
        "on_set": lambda s, _: hide(s),
        "memory_bound": lambda s: 1510,
        "output": Node.output,
    }
    error = Run([*STAR, Update.set("hub", 0)], protocol=type("Hides", (Keeps,), members)).error
    assert (error.rule, error.update) == ("memory", 301)


@pytest.mark.parametrize(
    ("change", "limit", "said"),
    [
        (0, None, "leave no owner"),
        (1, None, "leave no owner"),
        (5, 299, "left with out-degree 300"),
    ],
)
def test_the_check_sees_what_a_patch_changed(change, limit, said):
    checked = type("Checked", (Keeps,), {"guarantees": lambda s: [Oriented(limit)]})
    error = Run([*STAR, Update.set("hub", change), Update.insert("x")], protocol=checked).error
    assert said in str(error) and error.update == (300 if limit else 301)


def test_a_look_at_the_stack_changes_nothing():
    def output(self):
        time.sleep(0.3 * (len(self.out) == 256))  # The watchdog looks, and keeps this frame.
        return {"out": self.out}

    Run(STAR, protocol=type("Slow", (Keeps,), {"output": output}), timeout=60).passed()


def test_a_look_leaves_no_reference_behind():
    host, held = Host(Settings().setup()), set()

    def looked_at(held):
        looker = threading.Thread(target=host.watchdog.look_from_afar, args=(1,))
        looker.start()
        looker.join()

    before = sys.getrefcount(held)
    with patient_collector():
        gc.collect()
        looked_at(held)
        assert sys.getrefcount(held) == before


def test_a_tracked_set_is_walked_in_the_order_of_the_plain_one():
    plain = set()
    for member in range(0, 257 * 7, 7):
        plain.add(member)
    assert list(tracked.TrackedSet(plain)) == list(plain)


def test_a_users_check_gets_the_true_earlier_output():
    class Grows(Check):
        def after_update(self, world, change):
            assert len(change.before[0].get("out", ())) == len(world.out(0)) - 1

    Run(STAR, protocol=type("Checked", (Keeps,), {"guarantees": lambda s: [Grows()]})).passed()


def test_a_twin_that_differs_in_a_tracked_set_is_seen():
    wayward = type(
        "Wayward",
        (Keeps,),
        {"on_set": lambda s, _: s.out.difference_update(random.sample(sorted(s.out), 9))},
    )
    assert Run([*STAR, Update.set("hub", 0)], protocol=wayward).error.rule == "determinism"


@pytest.mark.parametrize("protocol", ["local-matching", "flipping-game", "local-adjacency"])
def test_a_hubs_steps_walk_no_container_and_its_log_is_linear(protocol, monkeypatch):
    walks, real = [], tracked.TrackedSet.holds_only_ids
    monkeypatch.setattr(
        tracked.TrackedSet, "holds_only_ids", lambda s: walks.append(s.stale) or real(s)
    )
    sizes = []
    for leaves in 450, 900:
        spawn([("hub", leaf) for leaf in range(leaves)], protocol=protocol, log="log")
        sizes.append(Path("log").stat().st_size)
    assert sizes[1] < 2.1 * sizes[0]
    assert sum(walks) < 10 < 500 < len(walks)
    assert "out gains" in orientnet("replay", "log", "--step", "--at", 800, input="n\nq\n").stdout
