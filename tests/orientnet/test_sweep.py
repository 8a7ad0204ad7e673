"""Sweeps: a row for each combination, failures as rows, resuming, and what the plots hold."""

import csv
import errno
import importlib
import io
import json
import re
import shlex
import subprocess
import sys
from argparse import Namespace
from collections import defaultdict, deque
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from math import log
from pathlib import Path
from random import Random
from types import SimpleNamespace

import networkx as nx
import pytest
from debugging import orientnet
from jobs import after
from sortedcontainers import SortedList
from spawning import mpiexec

from orientnet import InputError, Node, RuntimeFailed, spawn, sweep
from orientnet.sweeps import folder, ranks, study
from orientnet.sweeps.findings import sentences, table_of_means
from orientnet.sweeps.fingerprint import of_object

pytestmark = pytest.mark.usefixtures("scratch")

PROTOCOL = """
import os
from orientnet import Message, Node, on
from helper import times

class Ping(Message):
    pass

class Pings(Node):
    k: int = 1
    def on_insert(self, other, offered):
        with open("ran", "a") as file:
            print(self.params.n, os.getppid(), file=file)
        assert self.k != 13, "=<b>unlucky"
        if self.k == 99:
            os._exit(7)
        for _ in range(times(self.k) * offered):
            self.send(other, Ping())
    @on(Ping)
    def on_ping(self, src, ping):
        pass
"""
PINGS = ["--protocol", "pings.py:Pings", "--graph", "path", "--runtime", "inline", "-o", "out"]


@pytest.fixture(autouse=True)
def pings(scratch, monkeypatch):
    Path("pings.py").write_text(PROTOCOL)
    Path("helper.py").write_text("def times(k):\n    return k\n")
    monkeypatch.syspath_prepend(scratch)
    monkeypatch.delitem(sys.modules, "helper", raising=False)


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr(study, "write_report", lambda *_: None)


def rows():
    with open("out/runs.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_each_combination_is_the_run_that_spawn_does():
    found = sweep(n=(10, 20), orient=["anti-reset", "shed"], protocol="matching", seeds=2).rows
    assert len({(row["n"], row["orient"], row["seed"]) for row in found}) == len(found) == 8
    for row in found[::3]:
        alone = spawn(n=row["n"], orient=row["orient"], seed=row["seed"], protocol="matching")
        assert {**alone.summary.as_dict(), "seconds": row["seconds"]}.items() <= row.items()


def test_failures_are_rows_and_the_report_has_the_rest():
    done = orientnet("sweep", *PINGS, "--n", "3,5", "--param", "k=2,13,99", status=1)
    table = {(row["n"], row["k"]): row for row in rows()}
    assert [table[n, "2"]["messages"] for n in "35"] == ["4", "8"] and "4 of 6" in done.stderr
    assert table["5", "99"]["error"] == "its process ended with status 7"
    _, *command = shlex.split(table["5", "13"]["command"])
    again = json.loads(orientnet(*command, "--json", status=1).stdout)
    assert again["error"]["message"] == table["5", "13"]["error"] and again["n"] == 5
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;unlucky" in page and "<b>unlucky" not in page
    pdf = Path("out/plots/messages-by-n.pdf").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/Type3" not in pdf
    plot = Path("out/plots/messages-by-n.svg").read_text(encoding="utf-8")
    assert "k = 2, exponent 1.36" in plot and "k = 13: every run failed" in plot
    assert "<h1>Every run failed for k = 13</h1>" in page
    assert "<td>99</td><td>5</td><td>0 of 1</td><td>–</td>" in page


def test_an_interrupted_sweep_repeats_no_finished_run(undrawn, monkeypatch):
    def two_only(runs, workers, whole=study.run_here):
        yield from whole(runs[:2], workers)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(study, "run_here", two_only)
        orientnet("sweep", *PINGS, "--n", "2,3,4,5", status=130)
    assert [row["n"] for row in rows()] == ["4", "5"]
    Path("ran").unlink()
    with open("out/finished.jsonl", "a") as file:
        file.write('[{"n": 3, "se')
    for _ in range(2):
        orientnet("sweep", "--n", "2,3", "--n", "4,5", *PINGS, "--jobs", 1)
        assert {line[0] for line in Path("ran").read_text().splitlines()} == {"2", "3"}
        assert [row["messages"] for row in rows()] == ["1", "2", "3", "4"]


def test_a_folder_is_refused_for_other_flags_or_code_but_not_a_comment(undrawn):
    orientnet("sweep", *PINGS, "--n", "2,3")
    before = Path("out/runs.csv").read_bytes()
    assert "n was 2,3, and is now 2,4" in orientnet("sweep", *PINGS, "--n", "2,4", status=2).stderr
    Path("pings.py").write_text(f"# A comment.\n{PROTOCOL}")
    assert "2 of 2 runs" in orientnet("sweep", *PINGS, "--n", "2,3").stderr
    Path("helper.py").write_text("def times(k):\n    return 2 * k\n")
    del sys.modules["helper"]
    assert "Pings has changed" in orientnet("sweep", *PINGS, "--n", "2,3", status=2).stderr
    assert Path("out/runs.csv").read_bytes() == before
    Path("out/sweep.json").unlink()
    assert "that no sweep wrote" in orientnet("sweep", *PINGS, "--n", "2,3", status=2).stderr


def test_a_class_a_function_and_a_file_are_known_again_by_their_content(undrawn):
    def made(most):
        class Local(Node):
            def on_insert(self, other, offered):
                if self.id > most:
                    raise ValueError

        return Local

    def path(n, seed):
        return nx.path_graph(n + seed)

    Path("g.txt").write_text("1 2\n")
    options = {"input": [path, "g.txt"], "n": 4, "seeds": 2, "output": "out", "table": "t.csv"}
    first = sweep(protocol=made(3), **options)
    assert [row["vertices"] for row in first.rows] == [4, 5, 2, 2]
    assert [row["command"] for row in first.failed] == [
        "orientnet.spawn(input=path(4, 1), protocol=Local, seed=1)"
    ]
    assert len(Path(first.rows[0]["table"]).read_text().splitlines()) == 4
    assert sweep(protocol=made(3), **options) == first
    with pytest.raises(InputError, match="the protocol Local has changed"):
        sweep(protocol=made(4), **options)
    Path("g.txt").write_text("1 3\n")
    with pytest.raises(InputError, match=r"the input g\.txt has changed"):
        sweep(protocol=made(3), **options)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--protocol matching,labls", "did you mean labels"),
        ("--graph grid,grod", "no graph 'grod'"),
        ("--n 10,0", "--n must be"),
        ("--n 1,000", "write 1000"),
        ("--n 10,", "empty value"),
        ("--n 10,ten", "not a valid integer"),
        ("--input none.txt", "is no file"),
        ("--runtime mpi", "mpiexec -n 4 orientnet sweep"),
        ("--seed 1,2 --seeds 2", "counts up from one"),
        ("--log ../run.log", "give only a name"),
    ],
)
def test_a_bad_value_is_refused_before_any_run(flags, words):
    assert words in orientnet("sweep", *flags.split(), "-o", "out", status=2).stderr
    assert not Path("out").exists()


def test_a_plot_has_each_seed_the_bound_and_the_true_growth():
    def squared(n, seed):
        return nx.path_graph(n * n + 1)

    [series] = sweep(squared, n=[2, 4, 8], protocol="pings.py:Pings").plot("messages").chart.series
    assert series.growth().exponent == pytest.approx(2) and series.growth().error < 1e-9
    found = sweep(n=[10, 20], alpha=[1, 2], seeds=2, updates=40, runtime="inline")
    for alpha, series in enumerate(found.plot("peak_outdegree").chart.series, start=1):
        at_20 = [r["peak_outdegree"] for r in found.rows if (r["n"], r["alpha"]) == (20, alpha)]
        assert series.points[1] == (20, at_20, 15 * alpha + 1, True)
    assert found.plot("rounds", "alpha").chart.title == "rounds against alpha, at n = 20"


def test_a_report_opens_on_its_finding_and_an_error_counts_the_seeds():
    def path(n, seed):
        assert n < 16
        return nx.path_graph(n * (1 + 2 * seed) + 1)

    options = {"protocol": "pings.py:Pings", "runtime": "inline", "params": {"k": [1, 3]}}
    found = sweep(path, n=[2, 4, 8, 16], seeds=2, **options)
    chart = found.plot("messages").chart
    # The means lie on the line, and each has a standard error of half itself.
    assert chart.series[0].growth()[:2] == pytest.approx((1, 0.5 / (2**0.5 * log(2))))
    assert chart.gaps == [f"k = {k}: every run failed at n = 16" for k in (1, 3)]
    charts = found._charts()
    assert sentences(charts, [])[:3] == [
        "Every run failed for n = 16.",
        "Messages per update (n = 8): from 1 for k = 1 to 3 for k = 3.",
        "Rounds per update (n = 8): 2 throughout.",
    ]
    assert "<td>8</td><td>2 of 2</td><td>3</td><td>2</td><td>2</td><td>16 ± 11</td>" in (
        table_of_means(charts, ["edges"])
    )


def test_a_plot_marks_lost_seeds_and_a_line_keeps_its_look():
    def source(n, seed):
        assert (n, seed) != (4, 1)
        return nx.path_graph(n)

    found = sweep(source, n=[2, 4], protocol=["labels", "matching"], seeds=2, runtime="inline")
    [series] = found.plot("matching_size").chart.series
    assert [point.is_whole for point in series.points] == [True, False]
    assert series.place == found.plot("rounds").chart.series[1].place == (1, 2)
    assert b"without the seeds that failed" in found.plot("matching_size").render("svg")
    with pytest.raises(InputError, match=r"saved as \.svg"):
        found.plot("rounds").save("rounds.eps")


def test_graphs_that_do_not_grow_with_n_get_a_notice_and_a_plot_of_their_own():
    def grid(side, seed):
        return nx.grid_2d_graph(side, side)

    found = sweep(grid, n=[2, 4], runtime="inline")
    assert "n = 2 left 4 vertices and n = 4 left 16" in found.notices[-1]
    [series] = found.plot("edges", x="vertices").chart.series
    assert [point[:2] for point in series.points] == [(4, [4]), (16, [24])]
    trees = sweep(nx.random_labeled_tree, n=[5, 20], runtime="inline")  # Its seed is a keyword.
    assert trees.ok and not any("against n" in notice for notice in trees.notices)


def test_a_protocol_without_the_constant_is_the_baseline():
    options = {"graph": "path", "n": 3, "runtime": "inline"}
    found = sweep(protocol=["pings.py:Pings", "orientation"], params={"k": [1, 2]}, **options)
    assert [row["messages"] for row in found.rows] == [2, 4, 0, 0]
    assert "--param" not in found.rows[-1]["command"]
    with pytest.raises(InputError, match="no constant of Pings named 'q'"):
        sweep(protocol=["pings.py:Pings", "orientation"], params={"q": 1}, **options)


@pytest.mark.parametrize(
    "body",
    [
        "from helper import times; return times()",
        "import helper; return helper.times()",
        "import helper as h; return h.deeper.W",
        "return top.times()",
    ],
)
def test_a_digest_follows_imports_through_other_files(body, monkeypatch):
    Path("helper.py").write_text("import deeper\ndef times():\n    return deeper.W\n")

    def digest(value):
        Path("deeper.py").write_text(f"W = {value}\n")
        for name in "helper", "deeper":
            monkeypatch.delitem(sys.modules, name, raising=False)
        importlib.invalidate_caches()
        scope = {"__name__": "__main__"}
        exec(f"{'import helper as top' * ('top' in body)}\ndef handler():\n    {body}", scope)
        return of_object(scope["handler"])

    assert digest(2) == digest(2) != digest(150)


class Mode(Enum):
    QUIET, CHATTY = 2, 9


@dataclass(slots=True)
class Slotted:
    w: int


@pytest.mark.parametrize(
    "holding",
    [
        Slotted,
        Fraction,
        lambda w: SimpleNamespace(w=w),
        lambda w: Namespace(w=w),
        lambda w: deque([w]),
        lambda w: re.compile(str(w)),
        lambda w: [Mode(w), Mode],
        lambda w: defaultdict(list if w == 2 else set),
        lambda w: nx.Graph([(0, 1, {"cost": w})]),
        lambda w: nx.Graph(name=w),
        lambda w: SortedList([w]),
    ],
)
def test_a_digest_sees_values_wherever_they_are_held(holding):
    assert of_object(holding(2)) == of_object(holding(2)) != of_object(holding(9))
    assert of_object([holding(2), Random()]) == of_object([holding(2), Random()])


def test_a_digest_takes_in_whole_files_that_no_walk_of_values_would_reach():
    def digest(value):
        Path("unused.py").write_text(f"W = {value}\n")
        Path("helper.py").write_text("def times(): return 1\ndef other():\n    import unused\n")
        importlib.invalidate_caches()
        return of_object(importlib.import_module("helper").times)

    assert digest(2) == digest(2) != digest(150)


def test_a_full_disk_is_a_failure_of_the_machinery(undrawn, monkeypatch):
    def opened(path, mode="r", *args, plain=Path.open, **keywords):
        return Full(plain(path, mode, 0)) if mode == "a+b" else plain(path, mode, *args, **keywords)

    class Full(io.BufferedRandom):
        def flush(self):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(folder.Path, "open", opened)
    with pytest.raises(RuntimeFailed, match="No space left"):
        sweep(n=5, runtime="inline", output="out")


@pytest.mark.parametrize(
    ("variables", "is_launched"),
    [
        ({"PMIX_RANK": "0"}, False),
        ({"PMIX_RANK": "1"}, True),
        ({"PMIX_RANK": "0", "SLURM_STEP_NUM_TASKS": "1"}, False),
        ({"PMIX_RANK": "0", "SLURM_STEP_NUM_TASKS": "2"}, True),
        ({"SLURM_STEP_NUM_TASKS": "2"}, False),
    ],
)
def test_a_lone_task_needs_no_mpi(monkeypatch, variables, is_launched):
    monkeypatch.setitem(sys.modules, "mpi4py.MPI", None)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert ranks.is_launched() is is_launched


def test_a_rank_that_turns_out_to_be_alone_uses_all_its_cores(monkeypatch):
    alone = SimpleNamespace(COMM_WORLD=SimpleNamespace(size=1))
    monkeypatch.setattr(ranks, "_mpi", lambda: (alone, None))
    monkeypatch.setenv("PMIX_RANK", "0")
    asked, plain = [], ranks.run_here
    monkeypatch.setattr(ranks, "run_here", lambda r, workers: asked.append(workers) or plain(r, 1))
    assert sweep(n=5, runtime="inline", jobs=3).ok and asked == [3]


def test_mpi_ranks_share_the_runs():
    undrawn = "from orientnet.sweeps import study; study.write_report = lambda *_: None"
    command = [
        *after(undrawn, mpiexec(3)),
        "-m",
        "orientnet",
        "sweep",
        *PINGS,
        "--n",
        "2,3,4",
        "--param",
        "k=1,13",
    ]
    job = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert job.returncode == 1 and job.stdout.count("A sweep of 6 runs") == 1, job.stderr
    assert [row["messages"] for row in rows() if row["ok"] == "True"] == ["1", "2", "3"]
    assert len({line.split()[1] for line in Path("ran").read_text().splitlines()}) == 2


def test_among_several_protocols_a_file_that_does_not_load_is_a_failed_row(undrawn):
    Path("broken.py").write_text("import nothing_of_this_name")
    Path("leaves.py").write_text("raise SystemExit(0)")
    protocols, added = ["broken.py:P", "leaves.py:P", "luby"], ["IndependentSet", "Colouring"]
    rows = sweep(protocol=protocols, n=6, guarantees=added, output="study").rows
    reasons = "nothing_of_this_name", "SystemExit", "colour"
    assert [word in row["error"] for word, row in zip(reasons, rows, strict=True)] == [True] * 3
    assert rows[2]["command"].endswith("--guarantee IndependentSet --guarantee Colouring")


@pytest.mark.parametrize("option", [{"schedule": "own.py:late"}, {"guarantees": "own.py:Fine"}])
def test_an_edit_of_a_schedule_or_an_added_check_is_not_resumed_over(undrawn, option):
    text = "from orientnet import Check\nclass Fine(Check):\n  def whole(self, world): pass\n"
    Path("own.py").write_text(f"{text}def late(message, rng): return 1")
    assert sweep(protocol="ghs", n=4, output="study", **option).ok
    Path("own.py").write_text(f"{text}def late(message, rng): return 2")
    with pytest.raises(InputError, match=r"own\.py"):
        sweep(protocol="ghs", n=4, output="study", **option)
