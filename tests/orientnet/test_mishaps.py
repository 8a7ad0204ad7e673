"""Refusals and broken streams cost the user no file, and bad numbers are refused at once."""

import json
import os
import pty
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from debugging import orientnet
from harness import AWKWARD, cli, read_log

from orientnet import InputError, Update, spawn

pytestmark = pytest.mark.usefixtures("scratch")

COMMAND = [sys.executable, "-m", "orientnet"]
SHOUTS = ["spawn", "--input", "moves.updates", "--protocol", f"{AWKWARD}:Shouts"]


@pytest.fixture(autouse=True)
def moves(scratch):
    Path("moves.updates").write_text("+ a b\n= a 1\n+ b c\n")


@pytest.mark.parametrize("flags", ["--adversary blowup-tree --alpha 1", "--adversary chain --n 3"])
def test_a_refused_run_spares_an_earlier_log(flags):
    Path("run.log").write_text("earlier")
    orientnet("spawn", *flags.split(), "--log", "run.log", status=2)
    assert Path("run.log").read_text() == "earlier"
    orientnet("spawn", "--updates", 0, "--log", "run.log")
    assert read_log("run.log")[-1]["ok"]


def with_broken_output(how, *args):
    if how == "closed":
        keywords = {"preexec_fn": lambda: os.close(1)}
    elif how == "full":
        keywords = {"stdout": os.open("/dev/full", os.O_WRONLY)}
    else:
        reading, writing = os.pipe()
        os.close(reading)
        keywords = {"stdout": writing}
    done = subprocess.run([*COMMAND, *args], stderr=subprocess.PIPE, text=True, **keywords)
    if "stdout" in keywords:
        os.close(keywords["stdout"])
    assert "Traceback" not in done.stderr and "vertex" not in done.stderr
    return done.returncode


@pytest.mark.parametrize(("how", "status"), [("full", 3), ("closed", 3), ("pipe", 141)])
def test_files_come_before_standard_output(how, status):
    assert with_broken_output(how, *SHOUTS, "--log", "log", "--state", "state.json") == status
    assert read_log("log")[-1]["ok"]
    assert len(json.loads(Path("state.json").read_text())["vertices"]) == 3


@pytest.mark.parametrize("command", ["--help", "list", "generate --n 20", "replay log --trace"])
def test_a_full_output_is_status_3_in_every_command(command):
    spawn(n=20, log="log")
    assert with_broken_output("full", *command.split()) == 3


def test_a_protocols_print_stays_out_of_json():
    done = cli(*SHOUTS, "--json", "--runtime", "processes")
    assert json.loads(done.stdout)["ok"]
    assert "[/done] xxx" in done.stderr


def test_on_a_terminal_a_protocols_print_is_plain_text():
    ours, theirs = pty.openpty()
    with subprocess.Popen([*COMMAND, *SHOUTS], stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        with pytest.raises(OSError), open(ours, "rb", buffering=0) as terminal:
            while chunk := terminal.read(65536):
                shown += chunk
    assert process.returncode == 0
    assert b"updates" in shown and b"[/done] " + b"x" * 10_000 in shown


@pytest.mark.parametrize("command", ["spawn --n 20", "spawn --help", "list"])
def test_an_output_without_greek_gets_the_letters_names(command):
    done = cli(
        *command.split(), env={**os.environ, "PYTHONIOENCODING": "cp1252"}, encoding="cp1252"
    )
    assert done.returncode == 0
    assert "alpha" in done.stdout


def test_json_cannot_drive_a_terminal():
    name = "a\x9b\u202e\x7f"
    spawn([(name, "b")], log="log")
    shown = orientnet("replay", "log", "--at", 1, "--vertex", name, "--json").stdout
    assert shown.strip().isascii() and shown.strip().isprintable()
    assert json.loads(shown)["vertex"] == name


@pytest.mark.parametrize(
    "flags",
    [
        "--n 1000000000000",
        "--n 1000000000000 --graph grid",
        "--alpha 100000000",
        "--slack 1e19 --orient tight",
        "--workers 1000000 --runtime processes",
        "--jitter 1e30 --runtime processes",
        "--delay 0",
        "--loss 1.5",
        "--loss -0.1",
        "--loss nan",
        "--batch 0",
    ],
)
def test_a_number_past_its_limit_is_refused(flags):
    assert f"{flags.split()[0]} must be" in orientnet("spawn", *flags.split(), status=2).stderr


@pytest.mark.parametrize("adversary", ["pressure", "random", "vertex-churn", "planar", "hubs"])
def test_the_largest_alpha_runs(adversary):
    assert spawn(adversary=adversary, alpha=100_000, n=30, runtime="inline").summary.ok


def test_processes_are_refused_without_fork(monkeypatch):
    monkeypatch.delattr(os, "fork")
    assert "needs fork" in orientnet("spawn", "--runtime", "processes", status=2).stderr


def test_reset_past_its_promise_blames_the_input():
    with pytest.raises(InputError, match=r"α = 1 is too small.* Pass --alpha"):
        spawn(nx.complete_graph(12), alpha=1, delta=2, orient="reset", max_rounds=50)


def test_an_out_degree_far_above_the_degeneracy_gets_one_notice():
    Path("star.updates").write_text("".join(f"{Update.insert(0, v)}\n" for v in range(1, 60)))
    said = [text for text in spawn("star.updates", alpha=5).notices if "--orient tight" in text]
    assert said == [said[0]] and "ends at 59, though the graph's degeneracy is 1" in said[0]
    assert spawn("star.updates", orient="tight").notices == []
