"""How an option is declared. The fields of `Settings` and of `Job` are the rows of the table.

From a row come the flag, the keyword of `spawn`, the range, the key in the log, and its replay.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import MISSING, dataclass, field, fields
from numbers import Integral, Real
from typing import Any

from orientnet.coordinator.base.errors import InputError

HUGE = 2**48 - 1


@dataclass(frozen=True)
class Option:
    group: str
    """Commands take their flags by group."""
    metavar: str | None
    help: str
    type: type = str
    """On the command line and in a log. A dict or a tuple is a flag that repeats."""
    range: tuple[float, float] | None = None
    choices: Collection[str] = ()
    flag: str | None = None
    """The flag's name, if it is not the keyword's."""
    replayed: bool = True
    """False if the log's updates and the other options decide what happens without it."""
    since: int = 1
    """The first log version that has it."""


def option(default: Any, *row: Any, **more: Any) -> Any:
    """A field with its `Option`. A default of `dict` stands for a new empty one."""
    metadata = {"option": Option(*row, **more)}
    if default is dict:
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)


def options_of(table: Any) -> Iterator[tuple[str, Option, Any]]:
    """The name, the row and the default of each option of a dataclass."""
    for each in fields(table):
        if "option" in each.metadata:
            yield (
                each.name,
                each.metadata["option"],
                {} if each.default is MISSING else each.default,
            )


def valid_number(name: str, value: Any, least: float, most: float, whole: bool) -> Any:
    """The option's value as one of Python's own numbers, which numpy's are not."""
    if isinstance(value, Integral if whole else Real):
        number = int(value) if isinstance(value, Integral) else float(value)
        if least <= number <= most:
            return number

    def shown(bound: float) -> str:
        if abs(bound) >= HUGE and whole and bound != math.inf:
            return f"{'-' * (bound < 0)}2^{round(math.log2(abs(bound)))}"
        return f"{bound:,.6f}".rstrip("0").rstrip(".") if abs(bound) < HUGE else f"{bound:g}"

    raise InputError(
        f"--{name.replace('_', '-')} must be a {'whole ' * whole}number from {shown(least)} to "
        f"{shown(most)}, not {value!r:.40}"
    )
