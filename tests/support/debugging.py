"""What the tests of replay, shrink and view share."""

import json
from pathlib import Path

from click.testing import CliRunner
from harness import ROOT, script

from orientnet import OrientnetError, spawn
from orientnet.cli import main

RACY = f"{ROOT}/examples/racy_matching.py:RacyMatching"
RACE = "+ a b; + c a; + b c; - a b"
"""Both ends of the deleted edge take c."""
FORMAT_1 = ROOT / "tests" / "data" / "format-1" / "first.log"
"""A log as the first release wrote it. Never regenerate it: later releases must still open it."""

FAULTY = """
import os
from orientnet import Message, Node, VertexId, on

class Hello(Message):
    who: VertexId
    rest: tuple[int, ...] = ()

class Greets(Node):
    def __init__(self):
        self.neighbours = set()
    def on_insert(self, other, offered):
        self.neighbours.add(other)
        if offered:
            self.send(other, Hello(self.id))
    def on_delete(self, other):
        self.neighbours.remove(other)
    @on(Hello)
    def on_hello(self, src, hello):
        if len(self.neighbours) > 3 or hello.rest:
            self.misbehave(src)

class Raises(Greets):
    def misbehave(self, src):
        raise ValueError(f"too many at {object()}")

class Loops(Greets):
    def misbehave(self, src):
        self.send(src, Hello(src, (1,)))

class Shouts(Greets):
    def misbehave(self, src):
        self.send(src, Hello(src, tuple(range(20))))

class Dies(Greets):
    def misbehave(self, src):
        os._exit(9)
"""


def faulty(name):
    """A protocol that goes wrong at a vertex with four neighbours."""
    if not Path("faulty.py").exists():
        Path("faulty.py").write_text(FAULTY)
    return f"faulty.py:{name}"


def orientnet(*args, status=0, input=None):
    """Run the command line in this process, and hold it to an exit status."""
    result = CliRunner().invoke(main, list(map(str, args)), input=input, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def record(moves=None, log="run.log", **options):
    """Write a log, and return the run's error, or None."""
    moves = script(moves) if isinstance(moves, str) else moves
    try:
        spawn(moves, log=log, **{"runtime": "inline", **options})
    except OrientnetError as error:
        assert error.update is not None, error
        return error
    return None


def write_log(records, path="run.log"):
    Path(path).write_text("".join(json.dumps(each) + "\n" for each in records))
