"""Rewrite the results in the tables of docs/paper.md from `orientnet reproduce --json`.

A row keeps the claims that its `result` names, so to add one, write its number and a colon there.
"""

import json
import re
from pathlib import Path
from typing import Any, TextIO

import click

from orientnet.reproduce.claim import short

PAGE = Path(__file__).resolve().parent.parent / "docs" / "paper.md"
_CLAIM = re.compile(r"\b(\d+[a-z]?):")


def compared(claim: dict[str, Any], figures: dict[str, Any]) -> str:
    measured, bound = figures["measured"], figures["bound"]
    sign = "<≥"[measured >= bound] if claim["relation"] == ">=" else ">≤"[measured <= bound]
    return f"{claim['id']}: {short(measured)} {sign} {short(bound)}"


def rewritten(row: str, claims: dict[str, dict[str, Any]]) -> str:
    cells = row.split(" | ")
    if len(cells) != 5 or not (ids := _CLAIM.findall(cells[3])):
        return row
    if missing := [each for each in ids if not claims.get(each, {}).get("holds")]:
        raise click.ClickException(f"the table names claim {missing[0]}, which is absent or fails")
    results = "<br>".join(compared(claims[each], claims[each]) for each in ids)
    controls = "<br>".join(compared(claims[each], claims[each]["control"]) for each in ids)
    return " | ".join([*cells[:3], results, controls]) + " |"


@click.command(help=__doc__)
@click.argument("results", type=click.File(encoding="utf-8"))
def main(results: TextIO) -> None:
    claims = {claim["id"]: claim for claim in json.load(results)}
    rows = [rewritten(row, claims) for row in PAGE.read_text(encoding="utf-8").splitlines()]
    PAGE.write_text("\n".join(rows) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
