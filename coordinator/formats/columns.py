"""Which columns of a table hold an edge's ends and its time."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from orientnet.coordinator.errors import InputError
from orientnet.coordinator.formats.header import (
    Row,
    named_ends,
    paired_ends,
    possible_ends,
    time_columns,
)
from orientnet.coordinator.formats.text import is_count, shown
from orientnet.coordinator.formats.values import is_date, is_number, is_quantity, is_timestamp

_ROLES = {"u": "u", "source": "u", "v": "v", "target": "v", "t": "t", "time": "t"}
_IGNORED = {"_", "-", "w", "weight"}
_ARROWS = {"-", "--", "->", "-->", "<->", "=>", "→"}
_USAGE = (
    "Give each column's part, as in --columns t,u,v or u,v,_,t; or the two ends and then the time "
    "by name or number, as in --columns from,to,date or 2,3,1."
)


class Columns(NamedTuple):
    u: int
    v: int
    time: int | None = None
    weight: int | None = None


class Unclear(Exception):
    """The table does not show which column is which. The argument says what is in doubt."""


def split_option(option: str) -> list[str]:
    return [part.strip().casefold() for part in option.split("," if "," in option else None)]


def given(option: str, header: Row | None) -> Columns:
    """The columns that `--columns` asks for."""
    parts = split_option(option)
    names = [name.casefold() for name in header or []]
    by_name = all(part in names for part in parts)
    roles = [_ROLES.get(part) for part in parts]
    if all(part in _ROLES or part in _IGNORED for part in parts) and {"u", "v"} <= set(roles):
        places = [names.index(part) for part in parts] if by_name else range(len(parts))
        chosen = [at for role in "uvt" for at, r in zip(places, roles, strict=True) if r == role]
        repeated = any(roles.count(role) > 1 for role in "uvt")
    else:
        chosen = [_place(part, names, header) for part in parts]
        repeated = len(set(chosen)) < len(chosen)
    if repeated or not 2 <= len(chosen) <= 3:
        raise InputError(f"--columns {shown(option)} does not name two ends, each once. {_USAGE}")
    weights = [at for at, part in enumerate(parts) if part in ("w", "weight")]
    if weights and {"u", "v"} <= set(roles):
        weight = names.index(parts[weights[0]]) if by_name else weights[0]
        return Columns(*chosen)._replace(weight=weight)
    return Columns(*chosen)


def weight_column(header: Row | None, sample: list[Row], taken: Columns) -> int | None:
    free = [at for at in range(max(map(len, sample))) if at not in taken]
    if header:
        names = ["weight", "w", "weights", "cost", "length", "distance", "value", "count"]
        cells = [name.casefold() for name in header]
        return next((cells.index(n) for n in names if n in cells and cells.index(n) in free), None)
    return next((at for at in free if at > taken.v and not _all(is_timestamp, sample, at)), None)


def _place(part: str, names: list[str], header: Row | None) -> int:
    if is_count(part) and int(part):
        return int(part) - 1
    if part in names:
        return names.index(part)
    has = f"the header has {', '.join(map(shown, header[:20]))}" if header else "no header has it"
    raise InputError(f"--columns names {shown(part)}, but {has}. {_USAGE}")


def from_header(header: Row, sample: list[Row], timed: bool) -> Columns:
    ends = (0, 1) if len(header) == 2 else named_ends(header) or paired_ends(header)
    if ends is None:
        possible = possible_ends(header)
        if len(possible) > 2:  # names stand out among amounts
            possible = [at for at in possible if not _all(is_quantity, sample, at)]
        if len(possible) != 2:
            raise Unclear(f"which of {', '.join(map(shown, header[:20]))} are an edge's two ends")
        ends = possible[0], possible[1]
    if not timed:
        return Columns(*ends)
    times = [at for at in time_columns(header) if at not in ends] or [
        at for at in range(len(header)) if at not in ends and _all(is_timestamp, sample, at)
    ]
    if len(times) != 1:
        raise Unclear(
            f"which of {', '.join(map(shown, header[:20]))} is the time (--window, --batch time)"
        )
    return Columns(*ends, times[0])


def from_data(
    sample: list[Row], every_row: Callable[[], Iterator[Row]], timed: bool, delimited: bool
) -> Columns:
    """Without a header the ends come first, unless the data shows that the time does."""
    width = min(map(len, sample))
    second = 1
    if width > 2:
        if all(row[1] in _ARROWS for row in sample):
            second = 2
        elif _time_is_first(sample, every_row, timed):
            return Columns(1, 2, 0)
        elif not _all(is_quantity, sample, 0) and not _names_come_first(sample, delimited):
            advice = "" if delimited else " (a name with spaces needs quotes)"
            raise Unclear(f"which two columns are the vertices{advice}")
    if not timed:
        return Columns(0, second)
    times = [at for at in range(second + 1, len(sample[0])) if is_quantity(sample[0][at])]
    if len(times) > 1:
        times = [at for at in times if _all(is_timestamp, sample, at)]
    if len(times) != 1:
        raise Unclear("which column, if any, is the time that --window or --batch time needs")
    return Columns(0, second, times[0])


def _all(test: Callable[[str], bool], rows: list[Row], column: int) -> bool:
    return all(test(row[column]) for row in rows if column < len(row) and row[column])


def _names_come_first(sample: list[Row], delimited: bool) -> bool:
    """With more than two columns of words, the two ends are those that share their words."""
    if sample[0][-1].startswith("{"):
        return True
    wordy = [at for at in range(2, len(sample[0])) if not _all(is_quantity, sample, at)]
    first, second, *others = ({row[at] for row in sample if at < len(row)} for at in (0, 1, *wordy))
    if first & second:
        return delimited or not any(other & (first | second) for other in others)
    if not delimited:
        return 2 not in wordy
    return not any(len(a & b - {""}) > 1 for a, b in combinations([first, second, *others[:9]], 2))


def _time_is_first(sample: list[Row], every_row: Callable[[], Iterator[Row]], timed: bool) -> bool:
    """Tell `t u v` from `u v t` and `u v weight`. The middle column is a vertex in all three."""
    if not _all(is_quantity, sample, 0):
        return False
    if _all(is_date, sample, 0):
        return True
    if not _all(is_quantity, sample, 1):  # vertices have names, and the first column has none
        return not _all(is_quantity, sample, 2) and not sample[0][2].startswith("{")
    if not _all(is_count, sample, 2):
        return False
    if _all(is_count, sample, 1) and not _all(is_count, sample, 0):
        return _all(is_number, sample, 0) and not sample[0][0].startswith("-")
    first, middle, last = (_all(is_timestamp, sample, at) for at in range(3))
    if not middle and first != last:
        return first
    return _vertices_are_last(every_row(), timed)


def _vertices_are_last(rows: Iterable[Row], timed: bool) -> bool:
    """Two columns of vertices share their values, and a vertex does not meet itself."""
    firsts, middles, lasts = set[int](), set[int](), set[int]()
    count = early_loops = late_loops = previous = 0
    ascending = True
    for row in rows:
        if len(row) > 2 and is_count(row[0]) and is_count(row[1]) and is_count(row[2]):
            first, middle, last = int(row[0]), int(row[1]), int(row[2])
            firsts.add(first)
            middles.add(middle)
            lasts.add(last)
            count += 1
            early_loops += first == middle
            late_loops += middle == last
            ascending &= previous <= first
            previous = first
    if 1 in firsts and firsts <= {0, 1} and count > 3 and 2 * len(lasts) > len(middles):
        raise Unclear("whether its rows are `u v weight`, or steps for --format seq")
    if len(firsts) < 2 or len(lasts) < 2:
        return False
    early = len(firsts & middles) / len(firsts | middles)
    late = len(middles & lasts) / len(middles | lasts)
    if late_loops:
        # Small weights meet small ids by chance, but so many shared values would be no chance.
        doubt = late > 0.5 and late > 3 * early and count > 20
    elif ascending and (late > 3 * early or min(firsts) > max(middles | lasts)):
        return True
    else:
        close = ascending and 2 * late >= early and (timed or early_loops > 0 or count > 200)
        doubt = close or late > 2 * early
    if doubt:
        raise Unclear("whether its rows are `t u v` or `u v t`")
    return False
