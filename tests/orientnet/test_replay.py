"""`orientnet replay`: the comparison, the logs that it refuses, and the ways of looking inside."""

import gzip
import json
import tracemalloc
from pathlib import Path

import pytest
from debugging import FORMAT_1, RACE, RACY, faulty, orientnet, record, write_log
from harness import cli, read_log

from orientnet.nodes.catalogue import BUILT_IN_PROTOCOLS

pytestmark = pytest.mark.usefixtures("scratch")


def replayed(*args, status=0):
    return json.loads(orientnet("replay", *args, "--json", status=status).stdout)


@pytest.mark.parametrize("protocol", BUILT_IN_PROTOCOLS)
def test_each_protocol_replays(protocol):
    options = {"adversary": "vertex-churn", "n": 15, "updates": 80, "shuffle": 3}
    assert record(log="run.log.gz", protocol=protocol, **options) is None
    end = json.loads(gzip.decompress(Path("run.log.gz").read_bytes()).splitlines()[-1])
    verdict = replayed("run.log.gz")
    assert verdict["agrees"] and verdict["complete"]
    assert (verdict["updates"], verdict["messages"]) == (80, end["messages"])


def test_a_log_of_format_1_opens_and_replays():
    assert "agrees with the log on 14 updates and 97" in orientnet("replay", FORMAT_1).stdout
    assert 'h → hub: next(sibling="g")' in orientnet("replay", FORMAT_1, "--trace").stdout
    assert "opens on update 8" in orientnet("view", FORMAT_1, "-o", "run.html").stderr


def test_a_failure_in_several_processes_recurs():
    flags = ["--protocol", RACY, "--runtime", "processes", "--workers", 2, "--log", "run.log"]
    Path("race.updates").write_text(RACE.replace("; ", "\n"))
    run = cli("spawn", "--input", "race.updates", *flags, "--json")
    assert run.returncode == 1
    verdict = replayed("run.log", "--protocol", RACY, status=1)
    assert verdict["agrees"] and verdict["error"] == json.loads(run.stdout)["error"]


@pytest.mark.parametrize(
    ("name", "rule"), [("Raises", "ValueError"), ("Loops", "quiescence"), ("Shouts", "congest")]
)
def test_each_kind_of_failure_recurs_and_is_explained(name, rule):
    protocol = faulty(name)
    error = record(protocol=protocol, adversary="random", n=20, max_rounds=20)
    verdict = replayed("run.log", "--protocol", protocol, status=1)
    assert verdict["agrees"]
    assert (verdict["error"]["rule"], verdict["error"]["update"]) == (rule, error.update)
    why = replayed("run.log", "--protocol", protocol, "--why")
    assert (why["vertex"], why["chain"][0]["round"]) == (error.vertex, 1)


def test_the_update_that_killed_a_worker_is_not_run_again():
    flags = ["--protocol", faulty("Dies")]
    run = ["--adversary", "random", "--n", 20, "--runtime", "processes", "--workers", 1]
    assert cli("spawn", *flags, *run, "--log", "run.log").returncode == 3
    for command in ["replay"], ["view", "-o", "run.html"]:
        done = cli(*command, "run.log", *flags)
        assert done.returncode == 0 and "stopped early" in done.stderr


def first(records, event, **keys):
    return next(r for r in records if r["event"] == event and keys.items() <= r.items())


TAMPERINGS = {
    "a word": (lambda log: first(log, "send", kind="set_left").update(args=[0]), 8, 5, "hub"),
    "a lost message": (lambda log: log.remove(first(log, "send", kind="take")), 8, 4, "a"),
    "a flag for 1": (lambda log: first(log, "send", kind="explore").update(args=[1]), 8, 1, "hub"),
    "an output": (lambda log: first(log, "output", update=9).update(value={}), 9, 1, "a"),
    "an answer": (lambda log: first(log, "quiet", update=10).update(answer=[]), 10, None, None),
    "the count": (lambda log: log[-1].update(updates=15), 14, None, None),
}


@pytest.mark.parametrize("what", TAMPERINGS)
def test_the_first_difference_is_placed(what):
    tamper, *place = TAMPERINGS[what]
    records = read_log(FORMAT_1)
    tamper(records)
    write_log(records)
    verdict = replayed("run.log", status=1)
    error = verdict["error"]
    assert not verdict["agrees"] and error["recorded"] != error["replayed"]
    assert [error["update"], error["round"], error["vertex"]] == place


def test_a_difference_is_shown_side_by_side_without_all_that_agrees():
    records = read_log(FORMAT_1)
    first(records, "send", kind="set_left", dst=5).update(args=[1])
    write_log(records)
    shown = orientnet("replay", "run.log", status=1).stderr
    assert 'update 8, round 5: vertex "hub" differs from the log' in shown
    (row,) = [line for line in shown.splitlines() if "≠" in line]
    assert row.index('left="a"') < row.index('left="d"')
    assert "more that agree" in shown


def test_a_failure_that_does_not_recur_is_a_difference():
    record(RACE, protocol=RACY)
    header, *rest = read_log("run.log")
    write_log([header | {"check": "off"}, *rest])
    error = replayed("run.log", "--protocol", RACY, status=1)["error"]
    assert (error["kind"], error["replayed"]) == ("diverged", ["passes every check"])


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_log_cut_anywhere_replays_up_to_the_cut(pack):
    whole, reached = pack(FORMAT_1.read_bytes()), []
    for length in range(len(whole) // 2, len(whole) - 20, len(whole) // 50):
        Path("run.log").write_bytes(whole[:length])
        result = orientnet("replay", "run.log", "--json")
        assert "is cut off after line" in result.stderr
        reached.append(json.loads(result.stdout)["updates"])
    assert reached == sorted(reached) and len(set(reached)) > 4


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda _: b"", "is no orientnet log"),
        (lambda _: b"+ a b\n", "is no orientnet log"),
        (lambda _: bytes(range(256)), "is no orientnet log"),
        (lambda _: b"\x1f\x8b" + bytes(40), "cannot unpack"),
        (lambda log: log.replace(b'"format":1', b'"format":9'), "format 9, which is newer"),
        (lambda log: log.replace(b'"alpha":1', b'"alpha":[]', 1), "line 1 has no `alpha`"),
        (lambda log: log.replace(b"}\n", b"}\nnonsense\n", 1), "line 2 is not JSON"),
        (lambda log: log.replace(b'"id":0', b'"id":"0"'), "line 2 has no `id` of the right type"),
        (lambda log: log.replace(b"insert_edge", b"explode", 1), "`op` that is unknown"),
        (lambda log: log.replace(b'"kind":"take"', b'"kind":'), "is not JSON"),
        (lambda log: log + log, "ends the run, but more follows"),
    ],
)
def test_a_bad_log_is_refused(spoil, message):
    Path("run.log").write_bytes(spoil(FORMAT_1.read_bytes()))
    for command in ["replay"], ["view", "-o", "out"], ["shrink", "-o", "out"]:
        assert message in orientnet(*command, "run.log", status=2).stderr
    assert not Path("out").exists()


def test_unknown_records_and_keys_are_passed_over():
    header, *rest = [each | {"new": 1} for each in read_log(FORMAT_1)]
    write_log([header, {"event": "weather"}, *rest])
    assert replayed("run.log")["agrees"]


def test_a_log_never_causes_code_to_be_imported():
    Path("trap.py").write_text("open('sprung', 'w').close()")
    header, *rest = read_log(FORMAT_1)
    write_log([header | {"protocol": "trap.py:Trap"}, *rest])
    for command in ["replay"], ["replay", "--step"], ["shrink", "-o", "out"]:
        assert "add --protocol trap.py:Trap" in orientnet(*command, "run.log", status=2).stderr
    orientnet("replay", "run.log", "--trace")
    orientnet("view", "run.log", "-o", "out")
    assert not Path("sprung").exists()
    orientnet("replay", "run.log", "--protocol", "trap.py:Trap", status=2)
    assert Path("sprung").exists()


def test_memory_does_not_grow_with_the_length_of_the_log():
    def peak(updates):
        record(adversary="random", n=10, updates=updates)
        tracemalloc.start()
        try:
            orientnet("replay", "run.log")
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(10)  # Imports.
    # Less than one small object an update. A table of the interpreter's may grow in one try.
    assert any(peak(2500) - peak(500) < 20 * 2000 for _ in range(3))


def test_a_vertex_is_shown_at_a_moment():
    record(RACE, protocol=RACY)

    def at(moment, name):
        return replayed("run.log", "--protocol", RACY, "--at", moment, "--vertex", name)

    assert at("4:0", "a")["state"] == {"RacyMatching": {"neighbours": ["b", "c"], "mate": "b"}}
    asked = at("4:2", "c")
    assert [(each["src"], each["kind"]) for each in asked["inbox"]] == [("a", "ask"), ("b", "ask")]
    assert [each["dst"] for each in asked["outbox"]] == ["a", "b"]
    assert (at("4:3", "c")["awake"], at("4:3", "c")["output"]) == (False, {"mate": None})
    assert len(at("4", "c")["inbox"]) == 4


def test_timers_and_fields_are_shown():
    shown = orientnet("replay", FORMAT_1, "--at", "8:1", "--vertex", "hub").stdout
    assert 'explore(onward=True) to "h"' in shown and "due in round 3" in shown
    (letter,) = replayed(FORMAT_1, "--at", "10:3", "--vertex", "hub")["inbox"]
    assert letter["fields"] == {"sibling": "g"}


def test_a_users_messages_get_their_fields_and_names_from_the_log_alone():
    record("+ x y", protocol=faulty("Greets"))
    shown = orientnet("replay", "run.log", "--trace").stdout
    assert 'x → y: hello(who="x", rest=[])' in shown


def test_a_transcript_is_filtered():
    def trace(*flags):
        return orientnet("replay", FORMAT_1, "--trace", *flags).stdout.splitlines()

    headings = [line for line in trace("--update", "11-12") if line.startswith("update")]
    assert headings == ["update 11: - b hub", "update 12: + lone"]
    assert trace("--vertex", "ä", "--kind", "leave") == [
        "update 13: - a",
        "  round 1   a → ä: leave(left=None, right=None)",
        "  settles after 3 rounds and 3 messages",
    ]
    assert trace("--update", 14)[-1].endswith('answering ["h", "g", "f", "e", "d", "c"]')


def test_why_follows_messages_and_timers_back_to_the_update():
    chain = replayed(FORMAT_1, "--at", "8:4", "--vertex", "c", "--why")["chain"]
    assert [(link["round"], link["src"], link["kind"], link["dst"]) for link in chain] == [
        (1, "hub", None, "hub"),
        (3, "hub", "ping", "c"),
    ]


def test_the_prompt_moves_both_ways():
    moves = {"cascade": "8:1", "n 3": "8:4", "b": "8:3", "u 2": "10:0", "back": "9:1"}
    moves |= {"p": "8:0", "end": "14:13", "n": "14:13", "g 2:1": "2:1", "nonsense": "2:1"}
    shown = orientnet("replay", FORMAT_1, "--step", input="\n".join([*moves, "v hub\n"])).stdout
    prompts = [line[1:].partition(")")[0] for line in shown.splitlines() if line.startswith("(")]
    assert prompts == ["1:0", *moves.values(), "2:1"]
    assert "goes no further" in shown and "no command 'nonsense'" in shown
    assert 'AntiReset.out = ["a", "b"]  (was ["a"])' in shown


def test_the_prompt_goes_back_beyond_what_it_keeps():
    record(adversary="random", n=10, updates=300)
    direct = orientnet("replay", "run.log", "--at", "40:1", "--vertex", 3).stdout
    assert direct in orientnet("replay", "run.log", "--step", input="e\ng 40:1\nv 3\n").stdout


def test_pdb_stops_in_each_handler_of_the_vertex_and_round():
    record(RACE, protocol=RACY)
    flags = ["--protocol", RACY, "--at", "4:4", "--vertex", "c", "--pdb"]
    done = cli("replay", "run.log", *flags, input="named src, self.mate\nc\n" * 2)
    assert done.stdout.count("on_take()") == 2
    assert done.stdout.index('["a", None]') < done.stdout.index('["b", "a"]')
    assert done.returncode == 1


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--at 15 --vertex a", "no update 15"),
        ("--at 8:99 --vertex a", "has no round 99; its last is 6"),
        ("--at soon --vertex a", "is no moment"),
        ("--at 1 --vertex hubb", 'did you mean "hub"'),
        ("--at 1 --vertex lone", "does not exist"),
        ("--at 1", "say which vertex"),
        ("--why", "add --at"),
        ("--at 8:2 --vertex hub --pdb", "awake in rounds: 1, 3"),
        ("--trace --kind pong", "did you mean ping"),
        ("--trace --update 9-2", "is no range"),
        ("--kind ping", "add --trace"),
        ("--step --trace", "cannot be combined"),
    ],
)
def test_bad_usage_is_explained(flags, message):
    assert message in orientnet("replay", FORMAT_1, *flags.split(), status=2).stderr


@pytest.mark.parametrize("runtime", ["inline", "processes"])
def test_ids_in_a_protocols_own_output_are_shown_by_name(runtime):
    Path("own.py").write_text(
        "from orientnet import Node\n"
        "class Own(Node):\n"
        "    def on_insert(self, other, offered):\n"
        "        self.other = other\n"
        "    def output(self):\n"
        "        return {'best': [1, self.other], 'costs': {self.other: 0}, 'plain': 1}\n"
    )
    record("+ x y", protocol="own.py:Own", runtime=runtime)
    trace = orientnet("replay", "run.log", "--trace", status=0).stdout
    for line in 'x: best = [1, "y"]', 'x: costs = {"y": 0}', 'y: best = [1, "x"]', "x: plain = 1":
        assert line in trace
    orientnet("replay", "run.log", "--protocol", "own.py:Own", status=0)
    for format in "html", "perfetto":
        orientnet("view", "run.log", "--format", format, "-o", "view.out", status=0)

    Path("run.log").write_text(Path("run.log").read_text().replace('"best":[1]', '"gone":[1]'))
    assert "do not fit" in orientnet("replay", "run.log", "--trace", status=2).output
