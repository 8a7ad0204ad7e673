"""The manual is true: its code runs, its commands pass, and its links lead somewhere."""

import re
import shlex
import sys
from types import ModuleType

import pytest
from debugging import orientnet
from harness import ROOT

import orientnet as package
from orientnet.cli import main

PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}
MANUAL = "\n".join(PAGES.values())

pytestmark = pytest.mark.usefixtures("examples")


def blocks(page, language):
    """A page marks a block that is too slow, or needs a file, with `<!-- not run -->`."""
    if page.name == "tutorial.md":  # test_tutorial.py holds it to its output as well.
        return []
    pattern = rf"(?<!<!-- not run -->\n)^```{language}\n(.*?)^```"
    return re.findall(pattern, PAGES[page], re.DOTALL | re.MULTILINE)


def commands(page):
    return re.findall(r"^orientnet (.*)", "".join(blocks(page, "sh")), re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", PAGES[page], re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_the_code_runs_and_its_assertions_hold(page, monkeypatch):
    code = "\n".join(blocks(page, "python"))
    assert "assert " in code
    module = ModuleType("manual")
    monkeypatch.setitem(sys.modules, "manual", module)
    exec(compile(code, page.name, "exec"), vars(module))


@pytest.mark.parametrize("page", [p for p in PAGES if commands(p)], ids=lambda p: p.name)
def test_the_commands_pass(page):
    for command in commands(page):
        orientnet(*shlex.split(command, comments=True), status=0)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_to_files_and_headings_that_exist(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_tests_that_the_manual_names_exist():
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    named = re.findall(r"`(test_\w+)`", MANUAL)
    assert named
    assert [name for name in named if f"def {name}" not in source] == []


def test_every_export_and_flag_is_in_the_manual():
    subcommands = [main.get_command(None, name) for name in main.list_commands(None)]
    flags = [param.opts[0] for command in subcommands for param in command.params]
    names = [*package.__all__, *(flag for flag in flags if flag.startswith("-"))]
    assert [name for name in names if not re.search(rf"[` ]{name}\b", MANUAL)] == []
