"""Logs from Python: `read_log`, and `replay`, `shrink` and `view` as the commands do them."""

import json
import traceback
from math import inf
from pathlib import Path

import pytest
from debugging import FORMAT_1, RACE, RACY, record
from debugging import orientnet as command

import orientnet
from orientnet import Message, Node, Tolerates, Update, VertexId, on

pytestmark = pytest.mark.usefixtures("scratch")


class Offer(Message):
    who: VertexId
    price: float


class Haggles(Node):
    tolerates = Tolerates.LOSS

    def __init__(self):
        self.best = None
        self.degree = 0

    def on_insert(self, other, offered):
        self.degree += 1
        assert self.degree < 3, "too many"
        if offered:
            self.send(other, Offer(self.id, inf))

    @on(Offer)
    def on_offer(self, src, offer):
        self.best = [offer.who, 0]

    def output(self):
        return {"best": self.best}


def test_records_have_names_where_the_log_has_ids():
    record("+ a b", protocol=Haggles)
    run, update, *middle, quiet, end = orientnet.read_log(Path("run.log"))
    assert run.settings["protocol"] == "Haggles" and end.summary["ok"]
    assert update.change == Update.insert("a", "b") and quiet.messages == 1
    [send] = [each for each in middle if each.event == "send"]
    assert (send.src, send.dst, send.arrives) == ("a", "b", 2)
    assert send.fields == {"who": "a", "price": inf}
    assert (middle[-1].vertex, middle[-1].value) == ("b", {"best": ["a", 0]})
    record("+ a b", protocol=Haggles, loss=1)
    assert [r.arrives for r in orientnet.read_log("run.log") if r.event == "send"] == [None]


def test_a_released_log_is_read_and_a_missing_one_is_refused_at_once():
    outputs = [each for each in orientnet.read_log(FORMAT_1) if each.event == "output"]
    assert {type(name) for each in outputs for name in each.value["out"]} == {str}
    with pytest.raises(orientnet.InputError, match="cannot read"):
        orientnet.read_log("none.log")


def test_replay_says_what_the_command_says():
    record(RACE, protocol=RACY)
    replayed, flags = orientnet.replay("run.log", protocol=RACY), ["run.log", "--protocol", RACY]
    assert replayed.as_dict() == json.loads(command("replay", *flags, "--json", status=1).stdout)
    assert replayed.why() + "\n" == command("replay", *flags, "--why").stdout
    seen = command("replay", *flags, "--at", "2:1", "--vertex", "c", "--json").stdout
    assert replayed.at("2:1", "c").data == json.loads(seen)
    traced = command("replay", "run.log", "--trace", "--update", "2-3").stdout
    assert replayed.trace(range(2, 4)) + "\n" == traced
    other = orientnet.replay("run.log", protocol="matching")
    assert not other.agrees and "recorded:" in repr(other)


def test_a_class_shrinks_to_updates_that_spawn_fails_on():
    record("+ x y; + a b; + p q; + a c; + a d", protocol=Haggles)
    small = orientnet.shrink("run.log", protocol=Haggles)
    assert len(small.updates) == 3 and small.stopped is None
    with pytest.raises(orientnet.ProtocolCrashed) as caught:
        orientnet.spawn(small.updates, **small.options)
    assert str(caught.value).splitlines()[0] == small.failure.splitlines()[0]  # Then an address.
    printed = "".join(traceback.format_exception(caught.value))
    assert "assert self.degree < 3" in printed and "coordinator.py" not in printed


def test_view_makes_the_commands_page():
    record(RACE, protocol=RACY)
    command("view", "run.log", "--protocol", RACY, "-o", "theirs.html")
    page = orientnet.view("run.log", "ours.html", protocol=RACY)
    assert Path("ours.html").read_bytes() == Path("theirs.html").read_bytes() == page.html.encode()
    with pytest.raises(orientnet.InputError, match="would overwrite the log"):
        orientnet.view("run.log", "run.log")


def test_names_stay_text_in_a_notebook():
    class Loud(Haggles):
        def on_delete(self, other):
            raise ValueError("<script>")

    with orientnet.Network(protocol=Loud) as network:
        network.insert("<script>$x^$", "b")
        with pytest.raises(orientnet.ProtocolCrashed):
            network.delete("b")
    shown = network._repr_html_()
    assert "<img" in shown and "&lt;script&gt;" in shown and "<script" not in shown


def test_the_viewer_plays_in_a_frame_that_is_hidden_at_first(browser):
    record(RACE, protocol=RACY)
    page, trouble = browser.new_page(), []
    page.on("pageerror", trouble.append)
    page.set_content(f"<div hidden>{orientnet.view('run.log')._repr_html_()}</div>")
    page.evaluate("document.querySelector('div').hidden = false")
    frame = page.frame_locator("iframe")
    frame.get_by_text("Update 4", exact=True).click()
    page.keyboard.press("ArrowUp")
    frame.get_by_text("Update 3", exact=True).wait_for(timeout=10_000)
    page.wait_for_timeout(400)  # The player then puts the moment in its address.
    page.close()
    assert trouble == []
