"""The command line, as a user meets it."""

import gzip
import json
import os
import signal
import subprocess
import sys
import time

import pytest
from click.testing import CliRunner
from harness import ROOT, cli, read_log, shared_file

from orientnet.cli import main

KEYS = {
    "ok", "protocol", "orient", "runtime", "model", "alpha", "delta", "vertices", "edges",
    "updates", "rounds", "messages", "flips", "cascades", "max_rounds", "peak_outdegree",
    "peak_state_words", "peak_link_words", "skipped", "seconds",
}  # fmt: skip


@pytest.fixture
def call(scratch):
    """Run a command line in this process, in an empty folder."""

    def invoke(line, status=0, **files):
        for name, text in files.items():
            (scratch / name.replace("_", ".")).write_text(text)
        result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


def test_the_table_shows_each_peak_beside_its_bound(call):
    rows = [line.split() for line in call("spawn --n 200").stdout.splitlines()]
    assert ["peak", "out-degree", "31", "31"] in rows
    assert rows[-1] == ["All", "rules", "and", "checks", "held."]


def test_the_summary_the_log_and_the_state_agree(call, tmp_path):
    summary = json.loads(call("spawn --n 100 --json --log run.log --state state.json").stdout)
    first, *body, last = read_log(tmp_path / "run.log")
    assert summary.keys() >= KEYS
    assert (first["event"], first["format"], first["delta"]) == ("run", 2, 30)
    assert last == {"event": "end", **summary}
    quiet = [record for record in body if record["event"] == "quiet"]
    assert sum(record["rounds"] for record in quiet) == summary["rounds"]
    assert sum(record["event"] == "send" for record in body) == summary["messages"] > 0
    names = {record["id"]: record["name"] for record in body if record["event"] == "vertex"}
    outputs = {
        names[record["vertex"]]: {"out": [names[v] for v in record["value"]["out"]]}
        for record in body
        if record["event"] == "output"
    }
    assert json.loads((tmp_path / "state.json").read_text()) == {"format": 1, "vertices": outputs}


def test_generated_updates_give_the_adversarys_run_again(call, tmp_path):
    call("generate --n 100 --seed 3 -o saved.updates")
    assert call("generate --n 100 --seed 3").stdout == (tmp_path / "saved.updates").read_text()
    call("spawn --n 100 --seed 3 --log live.log")
    call("spawn --input saved.updates --alpha 2 --runtime inline --log saved.log.gz")
    again = gzip.decompress((tmp_path / "saved.log.gz").read_bytes()).splitlines()
    assert (tmp_path / "live.log").read_bytes().splitlines()[1:-1] == again[1:-1]


def test_void_updates_are_skipped_and_counted_in_one_notice(call):
    text = "+ a b\n+ b a\n+ a a\n- a c\n- z\n+ a\n? a\n? a b\n"
    result = call("spawn --input g.updates --json", g_updates=text)
    summary = json.loads(result.stdout)
    assert (summary["updates"], summary["vertices"], summary["edges"]) == (2, 2, 1)
    assert list(summary["skipped"].values()) == [1] * 6
    assert result.stderr.count("skipped") == 1
    assert "α = 1, the degeneracy" in result.stderr


def test_a_users_protocol_runs_and_a_files_queries_are_answered(call):
    flood = f"--protocol {ROOT}/examples/flood.py:Flood"
    result = call(f"spawn --input g.updates {flood}", g_updates="+ a b\n+ b c\n= a 7\n? c\n")
    assert "? c -> 7" in result.stdout


def test_a_users_adversary_runs(call):
    source = "from orientnet import Update\ndef path(view, rng):\n"
    source += "    return (Update.insert(i, i + 1) for i in range(view.n - 1))\n"
    result = call("spawn --adversary my.py:path --n 9 --json", my_py=source)
    assert json.loads(result.stdout)["edges"] == 8


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("spawn --protocol matchng", "did you mean matching?"),
        ("spawn --adversary nobody", "no adversary 'nobody'"),
        ("spawn --orient up", "no orientation 'up'"),
        ("spawn --protocol gone.py:X", "no file gone.py"),
        ("spawn --protocol my.py:Y", "defines no 'Y'; it has X"),
        ("spawn --protocol my.py:X", "subclass of orientnet.Node"),
        ("spawn --n 0", "--n must be"),
        ("spawn --n 1", "two vertices"),
        ("spawn --updates -1", "--updates"),
        (f"spawn --seed {2**70}", "--seed"),
        (f"spawn --shuffle {2**70}", "--shuffle"),
        ("spawn --epsilon nan", "--epsilon"),
        ("spawn --delta 3", "Δ ≥ k ≥ 2α"),
        ("spawn --workers 2", "--runtime processes"),
        ("spawn --window 5", "--input"),
        ("spawn --input g.updates --adversary hubs", "give one"),
        ("spawn --input gone.txt", "gone.txt"),
        ("spawn --input bad.updates", "line 2"),
        ("spawn --input g.updates --log g.updates", "would overwrite the input"),
        ("spawn --input g.updates --state ./g.updates", "would overwrite the input"),
        ("spawn --log x --state x", "would overwrite --log"),
        ("spawn --log nowhere/x", "no folder nowhere"),
        ("spawn --adversary chain --n 5", "--n 32 or more"),
    ],
)
def test_bad_usage_gets_one_clear_message(call, tmp_path, line, words):
    result = call(line, 2, my_py="class X: pass", g_updates="+ a b\n", bad_updates="+ a b\n= a\n")
    assert words in result.stderr
    assert "Traceback" not in result.stderr
    assert result.stdout == ""
    assert (tmp_path / "g.updates").read_text() == "+ a b\n"


def test_a_failed_run_ends_its_log_with_the_failure_and_keeps_the_earlier_state(call, tmp_path):
    source = "from orientnet import Node\nclass P(Node):\n    def on_delete(self, v): 1 // 0\n"
    line = "spawn --protocol p.py:P --input g.updates --log run.log --state s.json"
    result = call(line, 1, p_py=source, g_updates="+ a b\n- a b\n", s_json="earlier")
    assert 'File "p.py", line 3' in result.stderr
    assert 'update 2, round 1: vertex "a" raised ZeroDivisionError' in result.stderr
    assert read_log(tmp_path / "run.log")[-1]["error"]["rule"] == "ZeroDivisionError"
    assert (tmp_path / "s.json").read_text() == "earlier"


def test_names_cannot_drive_the_terminal(call):
    line = "spawn --input g.updates --protocol representation"
    assert (
        "\\x1b[31m[bold]x"
        in call(line, g_updates="+ a \x1b[31m[bold]x\n? \x1b[31m[bold]x\n").stdout
    )


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("flag", ["--log", "--state"])
def test_a_full_disk_is_a_runtime_failure(call, flag):
    assert "No space left" in call(f"spawn --n 100 {flag} /dev/full", 3).stderr


def test_list_names_everything(call):
    assert {"matching", "tight", "pressure", "processes", "metis"} <= set(
        call("list").stdout.split()
    )


def test_help_works_after_the_list_command_has_run_in_the_same_process():
    runner = CliRunner()
    assert runner.invoke(main, ["list"]).exit_code == 0
    assert "shrink" in runner.invoke(main, ["--help"]).output
    assert "shrink" in main.list_commands(None)


def test_help_imports_nothing_heavy():
    imported = cli("--help", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"}).stderr.split()
    assert "click" in imported
    assert not {"trio", "networkx", "rich", "structlog", "matplotlib"} & set(imported)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_a_whole_log_and_prints_the_summary_so_far(tmp_path, number):
    log = tmp_path / "run.log"
    command = [sys.executable, "-m", "orientnet", "spawn", "--updates", "1000000000", "--json"]
    with subprocess.Popen([*command, "--log", log], stdout=subprocess.PIPE) as process:
        while process.poll() is None and not (log.exists() and log.stat().st_size):
            time.sleep(0.02)
        process.send_signal(number)
        summary = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == 130
    *_, quiet, end = read_log(log)
    assert (quiet["event"], end["event"]) == ("quiet", "end")
    assert quiet["update"] == summary["updates"] > 0


def test_the_as_graph_gives_its_known_figures(call):
    result = call(f"spawn --json --input {shared_file('real/as20000102.txt')}")
    summary = json.loads(result.stdout)
    assert (summary["edges"], summary["peak_degree"], summary["alpha"]) == (12_572, 1458, 12)
    assert (summary["peak_outdegree"], summary["skipped"]["self_loop"]) == (181, 1323)
