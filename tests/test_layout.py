"""Imports run only downwards between the rooms, and `nodes` touches nothing outside a vertex."""

import ast
import tomllib

import pytest
from harness import ROOT

BELOW = {
    "nodes": {"nodes"},
    "transport": {"nodes", "transport"},
    "coordinator": {"nodes", "transport", "coordinator"},
}
PURE = {
    "collections", "dataclasses", "enum", "fractions", "functools", "importlib", "inspect",
    "itertools", "math", "operator", "orientnet", "re", "typing",
}  # fmt: skip


def imports(room):
    for path in (ROOT / room).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path.name} has a relative import"
                yield path.name, node.module.split(".")


@pytest.mark.parametrize("room", BELOW)
def test_a_room_imports_only_itself_and_those_below(room):
    own = [(file, parts) for file, parts in imports(room) if parts[0] == "orientnet"]
    assert own
    assert [(file, parts) for file, parts in own if not BELOW[room] & {*parts[1:2]}] == []


def test_protocols_have_no_io_clock_or_randomness():
    assert [(file, parts) for file, parts in imports("nodes") if parts[0] not in PURE] == []


def test_examples_use_the_public_api_alone():
    assert [
        file for file, parts in imports("examples") if parts[0] == "orientnet" and parts[1:]
    ] == []


def test_every_package_is_shipped():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {"orientnet", "orientnet.cli"} | {
        ".".join(["orientnet", *path.parent.relative_to(ROOT).parts])
        for room in BELOW
        for path in (ROOT / room).rglob("__init__.py")
    }
    assert found == set(listed)
