"""The tables of docs/paper.md: each row names a test of its claims, and no claim is left out."""

import re
import runpy

import click
import pytest
from harness import ROOT

from orientnet.reproduce.experiments import EXPERIMENTS

PAGE = (ROOT / "docs" / "paper.md").read_text(encoding="utf-8")
ROWS = re.findall(r"\| `(test_\w+)` \| (\d[^|]*) \|", PAGE)


def claims(cell):
    return re.findall(r"\b(\d+[a-z]?):", cell)


def test_every_claim_has_a_row():
    named = {claim for _, cell in ROWS for claim in claims(cell)}
    assert named == {claim.id for each in EXPERIMENTS for claim in each.claims}


def test_each_rows_test_asserts_its_claims():
    source = (ROOT / "tests" / "paper" / "test_statements.py").read_text(encoding="utf-8")
    for test, cell in ROWS:
        (body,) = (part for part in source.split("\ndef ") if part.startswith(test))
        assert [claim for claim in claims(cell) if f'"{claim}"' not in body] == [], test


def test_a_row_is_rewritten_from_the_json_and_never_from_a_failing_claim():
    rewritten = runpy.run_path(str(ROOT / "benchmarks" / "paper.py"))["rewritten"]
    claim = {"id": "6a", "relation": ">=", "measured": 1234.5, "bound": 51.24, "holds": True}
    claim["control"] = {"measured": 11, "bound": 12}
    row = "| Lemma 2.5: resets | m | t | 6a: old | old |"
    expected = "| Lemma 2.5: resets | m | t | 6a: 1,234 ≥ 51.2 | 6a: 11 < 12 |"
    assert rewritten(row, {"6a": claim}) == expected
    with pytest.raises(click.ClickException, match="6a"):
        rewritten(row, {"6a": claim | {"holds": False}})
