"""The exact price of each kind of value, in this edition and in the first."""

import decimal
import enum
import io
import logging
import math
from collections import deque
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pytest

from orientnet import Message, Node, on
from orientnet.coordinator.config.settings import Settings
from orientnet.nodes.core.message import mint_id
from orientnet.transport.guards.meter import Meter
from orientnet.transport.guards.tracked import TrackedDict, TrackedSet
from orientnet.transport.layout.blueprint import Blueprint


class Lower(Node):
    pass


class Upper(Node):
    def __init__(self):
        self.lower = self.use(Lower)


class Ping(Message):
    pass


class Slotted(set):
    __slots__ = ("empty", "extra")


@dataclass(slots=True)
class Record:
    first: object
    second: object


@dataclass
class OpenRecord:
    first: object


class Empty:
    pass


class Holder(list):
    def method(self):
        pass


class Handler(logging.Handler):
    pass


def vertex(log_version=2):
    blueprint = Blueprint(Settings(Upper, log_version=log_version).setup())
    return Meter(blueprint), blueprint.sample


def tagged(value, **attributes):
    for name, each in attributes.items():
        setattr(value, name, each)
    return value


def subclass(base, *contents):
    return tagged(type("Sub", (base,), {})(*contents), extra=[1, 2, 3])


def closed():
    with io.StringIO("text") as file:
        return file


def stranger():
    return tagged(Lower(), extra=[1, 2, 3])


BIG = decimal.Decimal(10**200)
SHARED = [1, 2, 3]

# name: a value, its words, and its words in the first edition if they differ
PRICES = {
    "flag": (True, 1),
    "zero": (0, 1),
    "largest word": (2**64 - 1, 1),
    "smallest word": (1 - 2**64, 1),
    "two words": (2**64, 2),
    "two words, negative": (-(2**64), 2),
    "three words": (2**128, 3),
    "empty": ([], 0),
    "a flat table": ({mint_id(1): 0.5, mint_id(2): None, mint_id(3): True}, 6),
    "empty dict": ({}, 0),
    "flags": (deque([True, None]), 2),
    "dict": ({1: (2, 3), "": None}, 4),
    "shared list": ([SHARED, SHARED, [4]], 4),
    "repeated tuple": ([(1, 2)] * 2, 4),
    "enum": (enum.Enum("Kind", {"ONE": "long" * 9}).ONE, 1),
    "eight letters": ("12345678", 1),
    "nine bytes of text": ("1234567α", 2),
    "lone surrogate": ("\ud800", 1),
    "eight bytes": (bytes(8), 1),
    "nine bytes": (bytearray(9), 2),
    "a hundred bytes": (bytes(100), 13),
    "dates": (np.zeros(9, "datetime64[s]"), 9),
    "a date and a flag": (np.zeros(1, "datetime64[s], bool"), 2),
    "objects": (np.array([[1, 2, 3], None], object), 4, 2),
    "file": (io.StringIO("12345678" * 3), 3, 0),
    "closed file": (closed(), 0),
    "method": (Holder([1, 2]).method, 2),
    "built-in method": ([1, 2].append, 2),
    "closure": ((lambda held: lambda: held)([1, 2]), 2),
    "defaults": (lambda a=1, b=2, *, c=(3, 4, 5): 0, 5, 2),
    "function": (tagged(lambda: 0, extra=[1, 2, 3]), 3, 0),
    "handler": (tagged(lambda: 0, handles=[1]), 0),
    "marked handler": (on(Ping)(lambda: 0), 0),
    "class and module": ([int, math], 0),
    "int subclass": (subclass(int, 2**64), 5, 2),
    "str subclass": (subclass(str, "a"), 4, 1),
    "set subclass": (subclass(set, [1]), 4, 1),
    "dict subclass": (subclass(dict, {1: 2}), 5, 2),
    "slots": (tagged(Slotted(), extra=[1, 2, 3]), 3, 0),
    "object": (SimpleNamespace(a=1, b=[2, 3]), 3),
    "record": (Record(1, [2, 3]), 3),
    "record with a dict": (OpenRecord([2, 3]), 2),
    "tracked ids": (TrackedSet(map(mint_id, range(3))), 3),
    "tracked pairs": (TrackedSet([(1, 2), (3, 4)]), 4),
    "tracked words": (TrackedDict({1: 2, 3: 4, 5: 6}), 6),
    "tracked lists": (TrackedDict({1: [2, 3]}), 3),
    "empty object": (Empty(), 0),
    "iterator": (iter([1, 2]), 2),
    "opaque": (object(), 1, 0),
    "large and opaque": (BIG, 11, 0),
    "a layer of another vertex": (stranger(), 3),
}


@pytest.mark.parametrize("log_version", [1, 2])
def test_a_value_costs_the_same_wherever_it_is(log_version):
    meter, layers = vertex(log_version)
    for name, (value, words, *first) in PRICES.items():
        words = first[0] if first and log_version == 1 else words
        for wrapped in (value, [value], SimpleNamespace(inside=value)):
            tagged(layers[1], before=None, flags=[None], held=wrapped, after=5)
            assert meter.measure(layers) == 3 + words, name
        layers[1].held = ["a", 1, None, [None], value, "b"]
        assert meter.measure(layers) == 3 + 5 + words, name
        assert type(meter.measure(layers)) is int


def test_the_layers_of_the_vertex_are_free_and_count_once():
    meter, layers = vertex()
    tagged(layers[0], both=list(layers), count=1)
    tagged(layers[1], count=1, upper=layers[0], params_again=layers[1].params)
    assert meter.measure(layers) == 2


def test_a_logger_is_free_but_in_the_first_edition():
    held = tagged(object.__new__(Handler), extra=[1, 2, 3])
    for log_version, words in (1, 3), (2, 0):
        meter, layers = vertex(log_version)
        layers[0].held = held
        assert meter.measure(layers) == words
    meter, layers = vertex()
    layers[0].held = type("Bound", (), {"__module__": "structlog.a.b"})()
    layers[0].held.extra = 1
    assert meter.measure(layers) == 0


@pytest.mark.parametrize("slot", ["above", "params", "id"])
@pytest.mark.parametrize(("log_version", "words"), [(1, 1), (2, 4)])
def test_a_slot_of_node_that_is_reused_counts(slot, log_version, words):
    meter, layers = vertex(log_version)
    tagged(layers[1], text="a", **{slot: [1, 2, 3]})
    assert meter.measure(layers) == words


def test_parameters_are_free():
    meter, layers = vertex()
    layers[0].params = replace(layers[0].params)
    assert meter.measure(layers) == 0


def test_a_built_in_pays_for_what_it_holds_after_a_reference_to_another_layer():
    blueprint = Blueprint(Settings().setup())
    meter, peeling = Meter(blueprint), blueprint.sample[-1]
    assert list(vars(peeling)) == ["owner", "coloured", "pings"]
    peeling.pings = mint_id(1), mint_id(2)
    assert meter.measure(blueprint.sample) == 4


def test_a_flat_table_counts_once_under_two_names_and_hides_nothing_beside_it():
    meter, layers = vertex()
    table = {mint_id(1): 0.5}
    tagged(layers[0], table=table, again=table)
    assert meter.measure(layers) == 2
    layers[0].again = [[1, 2, 3]]
    assert meter.measure(layers) == 5


def test_a_built_ins_edges_count_beside_the_rest():
    blueprint = Blueprint(Settings(protocol="matching").setup())
    meter = Meter(blueprint)
    bare, (top, orientation, *_) = meter.measure(blueprint.sample), blueprint.sample
    top.first, orientation.out = None, set(map(mint_id, range(5)))
    assert meter.measure(blueprint.sample) == bare + 6
