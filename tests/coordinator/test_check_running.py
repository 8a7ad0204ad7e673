"""How checks are chosen and called, and how what they raise becomes the run's error."""

from contextlib import nullcontext
from dataclasses import replace

import pytest
from scenes import Scene

from orientnet import Check, CheckFailed, InputError, ProtocolCrashed, Violation
from orientnet.coordinator.checks import Checks
from orientnet.nodes.core import guarantees


def check_with(**members):
    return type("Mine", (Check,), members)()


def raising(error):
    def method(self, *args):
        raise error

    return method


def run(check, method, full=False, edition=2):
    """Call `after`, `whole` or `figures` for update 5, which took 3 rounds and cut off vertex 3."""
    scene = Scene("01 12")
    scene.world.params = replace(scene.world.params, edition=edition)
    checks = Checks([check], scene.world, full)
    change = scene.since(Scene("01 12 23"), number=5, rounds=3)
    return getattr(checks, method)(change if method == "after" else 5)


def failure(kind, *args, **keys):
    with pytest.raises(kind) as caught:
        run(*args, **keys)
    return caught.value


@pytest.mark.parametrize(
    ("hook", "method", "full", "round"),
    [
        ("after_update", "after", False, 3),
        ("whole", "after", True, 3),
        ("whole", "whole", False, None),
        ("figures", "figures", False, None),
    ],
)
def test_a_violation_names_its_check_update_round_and_vertex(hook, method, full, round):
    check = check_with(**{hook: raising(Violation(0, "is odd."))})
    error = failure(CheckFailed, check, method, full)
    assert (error.rule, error.update, error.round, error.vertex) == ("Mine", 5, round, "0")
    assert error.message == 'vertex "0" is odd. [check: Mine]'


@pytest.mark.parametrize(
    ("vertex", "subject"),
    [(None, ""), (-1, "id -1, which is no vertex's, "), (10, "id 10, which is no vertex's, ")],
)
def test_a_violation_need_not_blame_a_vertex(vertex, subject):
    check = check_with(whole=raising(Violation(vertex, "is odd.", 2)), name="parity")
    error = failure(CheckFailed, check, "whole")
    assert (error.rule, error.round, error.vertex) == ("parity", 2, None)
    assert error.message == f"{subject}is odd. [check: parity]"


def test_a_violation_is_an_ordinary_exception_that_takes_an_id():
    assert str(Violation(1, "is odd.")) == "is odd."
    with pytest.raises(TypeError, match="takes a vertex's id or None, not 'a'"):
        Violation("a", "is odd.")


@pytest.mark.parametrize(
    ("raised", "text"),
    [
        (KeyError(2), 'KeyError: 2 (id 2 is vertex "2")'),
        (KeyError(True), "KeyError: True"),
        (ValueError(2), "ValueError: 2"),
    ],
)
def test_a_check_that_crashes_is_shown_with_its_traceback(raised, text):
    error = failure(ProtocolCrashed, check_with(vertex=raising(raised)), "after")
    assert (error.rule, error.update) == (type(raised).__name__, 5)
    assert error.message == f"the check Mine raised {text}"
    assert "raise error" in error.traceback


@pytest.mark.parametrize("hook", ["vertex", "after_update", "whole"])
def test_a_check_may_not_return_its_verdict(hook):
    error = failure(ProtocolCrashed, check_with(**{hook: lambda *_: False}), "after", full=True)
    assert (error.rule, error.message) == (
        "check",
        "the check Mine returned False; it must raise Violation, or return nothing.",
    )


@pytest.mark.parametrize("edition", [1, 2])
@pytest.mark.parametrize("own", [None, "alone", "with super"])
@pytest.mark.parametrize(
    ("hook", "method", "vertices"), [("after_update", "after", [2]), ("whole", "whole", [0, 1, 2])]
)
def test_vertex_is_called_once_for_each_live_vertex(hook, method, vertices, own, edition):
    seen = []
    members = {"alone": {hook: lambda *_: None}, "with super": {hook: getattr(Check, hook)}}
    check = check_with(
        vertex=lambda self, world, vertex: seen.append((vertex, world.names[vertex])),
        **members.get(own, {}),
    )
    run(check, method, edition=edition)
    skipped = own == "alone" and edition == 1  # So that the first release's logs replay.
    assert seen == ([] if skipped else [(vertex, vertex) for vertex in vertices])


def test_a_built_in_check_chooses_the_vertices_to_look_at():
    members = {"whole": lambda *_: None, "vertex": raising(Violation(0, "is odd."))}
    assert run(check_with(__module__="orientnet.mine", **members), "whole") is None


def test_vertex_is_called_again_for_each_update():
    seen, scene = [], Scene("01")
    check = check_with(
        vertex=lambda self, world, vertex: seen.append(vertex),
        after_update=lambda *_: None,
        whole=lambda *_: None,
    )
    checks = Checks([check], scene.world, full=True)
    for _ in range(2):
        checks.after(scene.since(Scene()))
    assert seen == [0, 1] * 4


def test_the_whole_graph_is_checked_after_an_update_only_in_full():
    assert run(check_with(whole=raising(Violation(0, "is odd."))), "after") is None


def test_figures_are_merged_as_plain_data():
    checks = [check_with(figures=lambda self: {1: {3, 2}}), guarantees.Local(1, 1)]
    assert Checks(checks, Scene().world, False).figures(5) == {"1": [2, 3], "farthest_woken": 0}


def test_sends_are_traced_only_if_a_check_needs_them():
    plain, local, world = guarantees.Cover(), guarantees.Local(1, 1), Scene().world
    assert Checks([plain, local], world, False).need_sends
    assert not Checks([plain], world, False).need_sends


@pytest.mark.parametrize("given", [guarantees.Cover, type("Cover", (), {})(), Scene().world])
def test_only_a_guarantee_or_a_check_is_taken(given):
    assert failure(InputError, given, "whole").message.endswith(
        "; it must give instances, such as MaximalMatching() or one of your own subclass of Check"
    )


def test_a_check_must_check_something():
    assert "Mine checks nothing" in failure(InputError, check_with(), "whole").message


def test_each_check_runs_and_a_users_own_is_known_among_them():
    scene = Scene("01")
    built_in = [guarantees.ValidMatching(), guarantees.Cover()]
    assert not Checks([*built_in, check_with(whole=print)], scene.world, False).are_built_in
    checks = Checks(built_in, scene.world, False)
    assert checks.are_built_in
    with pytest.raises(CheckFailed, match="outside the cover"):
        checks.after(scene.since(Scene()))


@pytest.mark.parametrize(
    ("checked", "keywords", "more", "looks"),
    [
        (5, {"is_last": True}, [], False),
        (4, {"is_last": True}, [], True),
        (5, {}, [], True),
        (5, {"is_last": True}, [check_with(whole=lambda *_: None)], True),
        (5, {"is_last": True}, [guarantees.Cover()], True),
    ],
)
def test_the_last_look_is_spared_only_a_check_that_has_just_had_it(checked, keywords, more, looks):
    checks = Checks([guarantees.Oriented(), *more], Scene("01").world, full=False)
    checks.all[0].whole_at = checked
    with pytest.raises(CheckFailed) if looks else nullcontext():
        checks.whole(5, **keywords)


@pytest.mark.parametrize("error", [Violation(None, "No."), KeyError(1)])
def test_an_error_knows_the_line_that_raised_it(error):
    found = failure((CheckFailed, ProtocolCrashed), check_with(whole=raising(error)), "whole")
    assert found.source.startswith(f"{__file__}:")
