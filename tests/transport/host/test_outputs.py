"""What a vertex may show, and the copy that the world gets."""

import enum
import math
from types import MappingProxyType, SimpleNamespace

import numpy as np
import pytest

from orientnet.nodes.core.message import mint_id
from orientnet.transport.guards.tracked import LARGE, TrackedSet
from orientnet.transport.host.outputs import gather, snapshot
from orientnet.transport.records import Breach

A, B = mint_id(1), mint_id(8)
Colour = enum.IntEnum("Colour", "RED")
Plain = enum.Enum("Plain", "ONE")


def output(layer):
    return layer


def gathered(*shown):
    return gather(shown, [(index, output) for index in range(len(shown))])


def refusal(function, value):
    with pytest.raises(Breach) as caught:
        function(value)
    assert caught.value.fault.rule == "output"
    return str(caught.value)


@pytest.mark.parametrize(
    ("value", "copy"),
    [
        ((-(2**63), 2**64 - 1, 0.5, "a", None, True), [-(2**63), 2**64 - 1, 0.5, "a", None, True]),
        ({8, 1}, [1, 8]),
        ({"a": None}.keys(), ["a"]),
        ({"a": (1, {2}), 3: {}}, {"a": [1, [2]], 3: {}}),
        (MappingProxyType({np.int64(1): Colour.RED}), {1: 1}),
        (np.array([[1.5], [2]]), [[1.5], [2.0]]),
        (enum.StrEnum("Word", "yes").yes, "yes"),
    ],
)
def test_a_snapshot_is_made_of_jsons_types(value, copy):
    assert repr(snapshot(value)) == repr(copy)


def test_a_snapshot_shares_nothing_and_equals_itself():
    value = [[A], float("nan")]
    copy = snapshot(value)
    assert copy == snapshot([[A], float("nan")]) and math.isnan(copy[1])
    assert copy[0] is not value[0] and copy[0][0] is A


@pytest.mark.parametrize(
    "value",
    [2**64, -(2**63) - 1, {(1, 2): 3}, Plain.ONE, SimpleNamespace(dtype=1), memoryview(b"")],
    ids=lambda value: type(value).__name__,
)
def test_what_a_log_cannot_hold_is_refused(value):
    assert refusal(snapshot, [value]) == (
        f"gave out a {type(value).__name__} that a log cannot hold. Use 64-bit numbers, text, "
        "ids, flags and None, in lists, sets and dicts."
    )


def test_the_layers_outputs_are_merged():
    lower = {"out": {B, A}, "label": (B, None, A), "mate": A}
    upper = MappingProxyType({"mate": None, "cover": np.True_, 3: {4}})
    merged = {"out": [A, B], "label": [B, None, A], "mate": None, "cover": True, "3": [4]}
    assert repr(gathered(lower, upper)) == repr(merged)


@pytest.mark.parametrize(
    ("shown", "said"),
    [
        ([], "returned [] from output(), which must give a dict."),
        ({"out": A}, "gave a VertexId as `out`, which must be a collection of vertex ids."),
        ({"out": [None]}, "gave a list as `out`, which must be a collection of vertex ids."),
        ({"mate": 1}, "gave a int as `mate`, which must be a vertex id or None."),
        ({"cover": None}, "gave a NoneType as `cover`, which must be True or False."),
    ],
)
def test_the_keys_that_checks_read_have_their_types(shown, said):
    assert refusal(gathered, shown) == said


def test_only_a_large_tracked_set_of_ids_is_left_uncopied_and_only_on_request():
    ids = [mint_id(number) for number in range(LARGE + 1)]
    large = TrackedSet(ids)
    assert gather([{3: large}], [(0, output)], lazily=True)["3"] is large
    assert gathered({"out": large}) == {"out": ids}
    for value in (set(ids), TrackedSet(ids[1:]), TrackedSet([*ids, -1])):
        assert gather([{"x": value}], [(0, output)], lazily=True) == {"x": sorted(value)}
    with pytest.raises(Breach, match="`mate`"):
        gather([{"mate": large}], [(0, output)], lazily=True)


@pytest.mark.parametrize("out", [set(), {A}, {B}, {A, B}, {A, B, mint_id(9)}, {A, mint_id(9)}])
def test_an_earlier_list_is_kept_only_if_the_set_is_the_same(out):
    earlier = {"out": [A, B]}
    shown = gather([{"out": out, "more": 1}], [(0, output)], earlier=earlier)
    assert shown == {"out": sorted(out), "more": 1}
    assert (shown["out"] is earlier["out"]) == (out == {A, B})
