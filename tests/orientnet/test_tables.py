"""The table of updates: the same rows from the command, from `spawn` and from a `Network`."""

import csv
import pickle
from pathlib import Path

import pytest
from debugging import RACE, RACY, orientnet
from harness import script

from orientnet import Network, Update, read_log, spawn

pytestmark = pytest.mark.usefixtures("scratch")


def read(path="t.csv"):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_rows_agree_with_the_log_and_add_up_to_the_summary():
    result = spawn(adversary="chain", n=100, updates=300, log="run.log")
    quiet = [(r.update, r.rounds, r.messages) for r in read_log("run.log") if r.event == "quiet"]
    assert [(row["update"], row["rounds"], row["messages"]) for row in result.table] == quiet
    assert sum(row["flips"] for row in result.table) == result.summary.flips > 0
    assert result.table[-1]["edges"] == result.summary.edges
    orientnet("spawn", "--adversary", "chain", "--n", 100, "--updates", 300, "--table", "t.csv")
    assert read() == [{key: str(value) for key, value in row.items()} for row in result.table]
    assert pickle.loads(pickle.dumps(spawn([(1, 2)]))).table[0]["v"] == 2


def test_a_networks_result_keeps_the_rows_of_its_moment():
    with Network(orient="shed") as network:
        network.batch([Update.insert(1, 2), Update.insert(2, 3)])
        earlier = network.result()
        network.delete(7, 8)
        network.delete(1)
    rows = [(row["op"], row["u"], row["v"], row["changes"]) for row in network.table()]
    assert rows == [("batch", None, None, 2), ("delete_vertex", 1, None, 1)]
    assert earlier.table == network.table()[:1]


def test_no_name_becomes_a_formula():
    names = ["=1+1", "@SUM(A1)", "-2+3", "\t=x", " =x", "-5", 'a,"b"\nc']
    spawn([("hub", name) for name in names], table="t.csv")
    assert [row["v"] for row in read()] == [*(f"'{name}" for name in names[:5]), *names[5:]]


def test_a_failed_run_has_its_table_and_no_input_is_overwritten():
    Path("race.updates").write_text("\n".join(update.line() for update in script(RACE)))
    flags = ["spawn", "--input", "race.updates", "--protocol", RACY, "--table"]
    orientnet(*flags, "t.csv", status=1)
    assert len(read()) == 4
    assert "would overwrite the input" in orientnet(*flags, "race.updates", status=2).stderr


def test_pandas_takes_the_rows():
    pandas = pytest.importorskip("pandas")
    result = spawn(n=20, protocol="matching")
    assert pandas.DataFrame(result.table).messages.sum() == result.summary.messages
