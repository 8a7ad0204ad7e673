"""Flags that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])


def _whole(text: str, least: int) -> int:
    if not least <= int(text) < 2**63:
        raise ValueError(f"{text} is not between {least} and 2^63")
    return int(text)


def _seed(text: str) -> int:
    return _whole(text, -(2**63))


def _count(text: str) -> int:
    return _whole(text, 0)


def stacked(*options: Callable[[F], F]) -> Callable[[F], F]:
    def apply(function: F) -> F:
        for option in reversed(options):
            function = option(function)
        return function

    return apply


def adversary_options(function: F) -> F:
    return stacked(
        click.option("--n", type=int, metavar="N", help="Vertices.  [default: 1000]"),
        click.option(
            "--updates",
            type=_count,
            metavar="T",
            help="Stop after this many.  [default: 10 a vertex; all of a file]",
        ),
        click.option(
            "--adversary", metavar="NAME", help="A name, or FILE.py:function.  [default: pressure]"
        ),
        click.option("--seed", type=_seed, metavar="S", help="Seeds the adversary.  [default: 0]"),
    )(function)


def protocol_options(function: F) -> F:
    return stacked(
        click.option(
            "--protocol", metavar="NAME", help="A name, or FILE.py:Class.  [default: orientation]"
        ),
        click.option("--orient", metavar="NAME", help="The orientation.  [default: anti-reset]"),
        click.option(
            "--alpha",
            type=int,
            metavar="A",
            help="α, the promised arboricity.  [default: 2; a file's degeneracy]",
        ),
        click.option(
            "--delta", type=int, metavar="D", help="Δ, the out-degree threshold.  [default: 15α]"
        ),
        click.option(
            "--peel", type=int, metavar="K", help="k, the peeling threshold.  [default: 5α]"
        ),
        click.option(
            "--epsilon", type=float, metavar="E", help="ε, for approximations.  [default: 0.5]"
        ),
        click.option(
            "--slack",
            type=float,
            metavar="S",
            help="Let `tight` exceed the optimum by a factor of 1 + S.  [default: 0]",
        ),
    )(function)


def given(options: dict[str, Any]) -> dict[str, Any]:
    """The flags that were passed. The defaults of the rest are those of `Settings`."""
    return {name: value for name, value in options.items() if value is not None}
