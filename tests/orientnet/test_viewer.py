"""`orientnet view`: which updates a page holds, the page in a browser, and the Perfetto trace."""

import json
import shutil
from pathlib import Path

import pytest
from debugging import FORMAT_1, RACE, RACY, orientnet, record
from harness import ROOT, read_log, script

from orientnet import Update
from orientnet.viewer import span

HOSTILE = "</script><b>x"

pytestmark = pytest.mark.usefixtures("scratch")


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("needs Chromium, which .ci/run installs")
    api = pytest.importorskip("playwright.sync_api", reason="needs playwright, in the dev extra")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def view(browser):
    """Opens a log's page. The test fails if the page has an error or asks for another file."""
    page = browser.new_page(viewport={"width": 1400, "height": 860}, reduced_motion="reduce")
    trouble = []
    page.on("pageerror", trouble.append)
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda r: r.is_navigation_request() or trouble.append(r.url))

    def opened(log, *flags, moment=""):
        orientnet("view", log, "-o", "run.html", *flags)
        page.goto(Path("run.html").resolve().as_uri() + moment)
        return page

    yield opened
    page.close()
    assert trouble == []


def content(*args):
    """The data in a page, and what the command said."""
    said = orientnet("view", *args, "-o", "run.html").stderr
    text = Path("run.html").read_text().partition('id="data">')[2].partition("</script>")[0]
    return json.loads(text), said


def position(page):
    return page.text_content("#update"), page.text_content("#round")


def vertex(page, name):
    return page.locator(".vertex").filter(has=page.get_by_text(name, exact=True))


def strokes(page, style):
    return page.get_attribute(f"#edges .{style}", "d").count("M")


def test_a_large_log_gives_a_range_around_its_cascade_and_says_so(monkeypatch):
    whole, said = content(FORMAT_1)
    assert (len(whole["updates"]), whole["opening"]) == (14, 8) and "too large" not in said
    monkeypatch.setattr(span, "BUDGET", 90)
    part, said = content(FORMAT_1)
    first, last = part["first"], part["first"] + len(part["updates"]) - 1
    assert 1 < first < 8 < last < 14 and part["updates"] == whole["updates"][first - 1 : last]
    assert f"updates {first} to {last} of 14" in part["notices"][0] and part["notices"][0] in said
    monkeypatch.setattr(span, "BUDGET", 30)
    assert "update 8 is too large for one page" in content(FORMAT_1)[1]


def test_a_range_starts_from_the_graph_as_it_was():
    part, _ = content(FORMAT_1, "--update", "11-12")
    assert [update["text"] for update in part["updates"]] == ["- b hub", "+ lone"]
    assert part["starting"]["2"] == {"out": [0]}
    assert "no update 15" in orientnet("view", FORMAT_1, "--update", 15, "-o", "x", status=2).stderr


def test_a_cascade_is_played_round_by_round(view):
    page = view(FORMAT_1)
    assert (page.text_content("#update"), page.text_content("#badge")) == ("Update 8", "cascade")
    assert page.locator("#figures dd").all_text_contents() == ["6", "55", "8", "9"]

    def degree():
        return vertex(page, "hub").locator("text").text_content()

    page.keyboard.press("Home")
    assert (degree(), strokes(page, "plain.heads"), strokes(page, "flipped.lines")) == ("7", 7, 0)
    page.keyboard.press("ArrowRight")
    assert degree() == "8" and "explore(onward=True)" in page.text_content("#events")
    assert page.locator("#messages path").count() > 0
    page.keyboard.press("End")
    assert (degree(), strokes(page, "flipped.heads")) == ("0", 7)
    page.keyboard.press("Space")
    for round in 0, 1:
        page.locator("#round", has_text=f"Round {round}").wait_for()


def test_keys_and_clicks_move_through_the_run(view):
    page = view(FORMAT_1, moment="#10:3")
    assert position(page) == ("Update 10", "Round 3 of 17")
    for key, number in ("ArrowDown", 11), ("ArrowUp", 10), ("C", 8), ("g 1 4 Enter", 14), ("i", 8):
        for each in key.split():
            page.keyboard.press(each)
        assert position(page)[0] == f"Update {number}"
    vertex(page, "c").click()
    assert page.text_content("#vertex h2") == "c"
    assert "--vertex c" in page.text_content("#vertex .command")
    page.click("#timeline", position={"x": 80, "y": 40})
    assert position(page)[0] == "Update 1"


def test_a_failure_is_shown_and_a_name_stays_text(view):
    names = {"a": HOSTILE, "b": "b", "c": "c"}
    record([Update(op, names[u], names[v]) for op, u, v, _ in script(RACE)], protocol=RACY)
    page = view("run.log", "--protocol", RACY)
    assert position(page) == ("Update 4", "Round 4 of 4")
    assert f'vertex "{HOSTILE}" is matched to "c"' in page.text_content("#failure")
    assert page.text_content(".blamed title") == page.text_content("#vertex h2") == HOSTILE
    assert 'RacyMatching.mate "c"' in page.text_content("#vertex")
    assert strokes(page, "matched.lines") == 3  # Each end draws its half, and one is not returned.
    assert page.locator("script").count() == 2
    assert "x" not in page.locator("b").all_text_contents()


def test_a_deep_cascade_is_folded_to_fit(view):
    record(adversary="chain", n=400)
    page = view("run.log")
    stage, drawn = (page.locator(each).bounding_box() for each in ("#stage", "#vertices"))
    assert 0.7 < drawn["height"] / stage["height"] <= 1
    assert 0.7 < drawn["width"] / stage["width"] <= 1


def test_a_hub_is_drawn_in_part_and_the_page_says_so(view):
    star = [Update.insert("hub", leaf) for leaf in range(1000)]
    record([*star, Update.set("hub", 7)], protocol=f"{ROOT}/examples/flood.py:Flood", check="off")
    page = view("run.log")
    assert page.locator(".vertex").count() == 900
    assert "101 are not" in page.text_content("#omitted")


def test_a_trace_has_an_arrow_for_each_message_between_two_steps():
    orientnet("view", FORMAT_1, "--format", "perfetto", "-o", "trace.json")
    events = json.loads(Path("trace.json").read_text())["traceEvents"]
    tracks = {e["tid"]: e["args"]["name"] for e in events if e["name"] == "thread_name"}
    starts, ends, slices = ([e for e in events if e["ph"] == phase] for phase in "sfX")
    records = read_log(FORMAT_1)
    names = {r["id"]: r["name"] for r in records if r["event"] == "vertex"}
    assert [
        (tracks[start["tid"]], tracks[end["tid"]], start["name"])
        for start, end in zip(starts, ends, strict=True)
        if start["id"] == end["id"] and start["ts"] < end["ts"]
    ] == [(names[r["src"]], names[r["dst"]], r["kind"]) for r in records if r["event"] == "send"]
    for tip in starts + ends:
        assert any(s["tid"] == tip["tid"] and 0 <= tip["ts"] - s["ts"] < s["dur"] for s in slices)
