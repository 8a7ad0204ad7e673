"""The moves behind the live page's buttons, and the ways to drive a network from a terminal."""

import gzip
import os
import signal
import subprocess
import sys
import threading
import time
from itertools import islice
from random import Random

import networkx as nx
import pytest

from orientnet import InputError, Network, Update
from orientnet.coordinator.graph.dictation import Fate, InboxOrder
from orientnet.live.about import sentence
from orientnet.live.lines import dictated, read, spelled
from orientnet.live.moves import overfill, roam
from orientnet.live.opening import flowers, opened
from orientnet.live.request_queue import RequestQueue, UpdateRequest
from orientnet.nodes.catalogue import PROTOCOLS
from orientnet.run.job import Job

STREAMING = [sys.executable, "-m", "orientnet", "spawn", "--input", "-", "--alpha", "1"]
STREAMING += ["--format", "updates", "--runtime", "inline"]


def garden(**options):
    network = Network(alpha=2, delta=8, check="full", **options)
    for update in flowers(30, 8):
        network.apply(update)
    return network, network._coordinator.world


@pytest.mark.parametrize("orient", ["anti-reset", "reset", "shed"])
def test_each_overfill_starts_a_cascade_and_only_the_first_adds_a_leaf(orient):
    network, world = garden(orient=orient)
    with network:
        for presses in range(1, 4):
            for update in overfill(world, None, 8):
                network.apply(update)
            assert network.summary().cascades >= presses and network.summary().vertices == 31
        with pytest.raises(InputError, match="has none"):
            overfill(world, None, None)


def test_overfill_brings_no_deleted_vertex_back():
    network, world = garden()
    with network:
        network.delete(30)
        assert [update.v for update in overfill(world, 1, 8) if network.apply(update) is None] == [
            "31"
        ]


def test_the_roaming_adversary_keeps_the_promise_and_causes_cascades():
    network, world = garden(protocol="matching")
    with network:
        for turn in islice(roam(world, Random(0), 8), 200):
            for update in turn:
                network.apply(update)
            graph = network.result().graph.to_undirected()
            assert max(nx.core_number(graph).values()) <= 2
        summary = network.summary()
    assert summary.cascades > 5 and not summary.skipped and summary.edges > summary.vertices


@pytest.mark.parametrize(
    "name", ["New York", "a;b", "#1", "@0", 'say "hi"', "a\\b", "{", "é\xa0\n"]
)
def test_any_name_can_be_typed_in_quotes(name):
    update = Update.insert(name, "b", 2.5)
    (change,) = spelled(update)
    assert read(f"{{ {change['line']} }}; - 's") == [Update.batch([update]), Update.delete("'s")]
    choices = InboxOrder("b", 2, ((name, 2), (name, 1))), Fate(name, "b", 1, None)
    (again,) = read("; ".join([*dictated(update.dictating(choices)), change["line"]]))
    assert again.dictated == choices


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('+ "New York', "do not close"),
        ('+ ""', "empty"),
        (r'+ "\ud800"', "cannot read"),
        ('+ a; ? "New York" b c', "line 2: .*New York"),
    ],
)
def test_a_badly_typed_line_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_each_protocol_has_a_sentence_of_its_own():
    sentences = {sentence(entry.load()) for entry in PROTOCOLS.values()}
    assert len(sentences - {""}) == len(PROTOCOLS)
    assert not any("lower layer" in text for text in sentences)


@pytest.mark.parametrize(("protocol", "weights"), [("leader", 1), ("boruvka", 9)])
def test_a_protocol_opens_on_a_graph_that_no_one_crash_parts(protocol, weights):
    with opened(Job.of({"protocol": protocol, "runtime": "inline"})) as opening:
        changes = [change for update in opening.runner.updates for change in update.changes]
    graph = nx.Graph((change.u, change.v) for change in changes)
    assert len(graph) == 30 and nx.is_biconnected(graph)
    assert len({change.value for change in changes}) == weights


def test_a_network_runs_on_processes_and_ends_them():
    with Network(runtime="processes", workers=2, place="cyclic", protocol="matching") as network:
        network.insert("a", "b")
        assert network.output("a")["mate"] == "b" and network.query("a", "b") is True
        pids = {network.pid("a"), network.pid("b")}
        assert len(pids - {os.getpid()}) == 2
    for pid in pids:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)


def test_spawn_answers_each_line_as_it_comes():
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(["timeout", "60", *STREAMING], text=True, bufsize=1, **pipes) as spawn:
        for lines, answer in ("{\n+ é b\n}\r\n? é b\r\n", "true"), ("- b é\n? é b\n", "false"):
            spawn.stdin.write(lines)
            assert spawn.stdout.readline() == f"? é b -> {answer}\n"
        assert "standard input, line 7" in spawn.communicate("+ a b c d\n")[1]
    assert spawn.returncode == 2


def test_a_packed_pipe_is_still_unpacked():
    done = subprocess.run(STREAMING, input=gzip.compress(b"+ a b\n? a b\n"), capture_output=True)
    assert done.stdout.startswith(b"? a b -> true")


def test_a_signal_as_a_wait_for_requests_ends_does_not_prolong_it():
    queue, request = RequestQueue(), UpdateRequest(list)
    request.done.set()
    rescue = threading.Timer(5, queue.place, [request])
    earlier = signal.signal(signal.SIGALRM, lambda *_: time.sleep(0.06))
    try:
        rescue.start()
        signal.setitimer(signal.ITIMER_REAL, 0.02)
        assert queue.take(0.05) is None
    finally:
        rescue.cancel()
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, earlier)
