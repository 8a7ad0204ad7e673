"""Edge lists, CSV and TSV: one edge a row, among other columns."""

import re
import unicodedata
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice

from orientnet.coordinator.errors import InputError
from orientnet.coordinator.formats import columns as choice
from orientnet.coordinator.formats.header import (
    Row,
    are_two_kinds,
    find_top,
    named_ends,
    paired_ends,
)
from orientnet.coordinator.formats.lookalikes import lookalike
from orientnet.coordinator.formats.rows import (
    CELL_ERROR,
    SAMPLE,
    comment_above,
    find_delimiter,
    rows,
    sample_lines,
)
from orientnet.coordinator.formats.text import Text, is_count, shown
from orientnet.coordinator.formats.values import (
    Weight,
    is_number,
    is_quantity,
    parse_time,
    parse_weight,
)
from orientnet.coordinator.formats.window import Sighting
from orientnet.coordinator.updates import Update
from orientnet.transport.ops import Op

# Not 1.000, which may be a thousand.
_WHOLE_FLOAT = re.compile(r"[0-9]{1,40}\.(?!000$)0+|[0-9](\.[0-9]{1,40})?[eE]\+[0-9]{2}")


class Table:
    """Works out a table's layout from its first rows, then holds every row to it."""

    def __init__(self, text: Text, format: str, option: str | None, timed: bool) -> None:
        self._text = text
        self._chosen = option is not None
        self._delimiter = _delimiter(text, format)
        sample, lines = self._sample()
        wanted = [part for part in choice.split_option(option or "") if not is_count(part)]
        self._start, self._header = find_top(sample, self._delimiter is not None, wanted)
        if not self._start and self._starts_with_counts(sample):
            self._start = 1
        if not (body := sample[self._start :]):
            raise InputError(f"{text.label} holds no edges, only a header")
        if titles := self._start - (self._header is not None):
            more = f" and {titles - 1} more" if titles > 1 else ""
            title = shown(" ".join(sample[0]).strip())
            text.note(f"left out above the table: line {lines[0]} ({title}){more}")

        header = self._names(body, lines[self._start])
        self._width = len(header or body[0])
        self._columns = self._choose(option, header, body, timed)
        if timed and self._columns.time is None:
            raise InputError(
                "--window needs a time, as --batch time does, and --columns names none; try u,v,t"
            )
        if text.weighted and self._columns.weight is None and (header or option is None):
            weight = choice.weight_column(header, body, self._columns)
            self._columns = self._columns._replace(weight=weight)
        ends = [row[at] for row in body for at in self._columns[:2] if at < len(row)]
        self._numbered = 2 * sum(map(is_count, ends)) > len(ends)
        self._describe(header, body, lines[self._start], timed)

    def updates(self) -> Iterator[Update]:
        return (Update(Op.INSERT_EDGE, u, v, self._weight(row)) for u, v, row in self._edges())

    def _weight(self, row: Row) -> Weight | None:
        at = self._columns.weight
        if at is None or at >= len(row):
            return None
        if row[at].startswith("{"):
            found = re.search(r"""['"]weight['"]: *(?:np\.\w+\()?([^,})]+)""", row[at])
            return parse_weight(found and found[1], self._text)
        return parse_weight(row[at], self._text)

    def sightings(self) -> Iterator[Sighting]:
        at = self._columns.time
        for u, v, row in self._edges():
            if at is None or at >= len(row):
                raise self._text.unexpected("a time beside the two vertices", " ".join(row))
            yield parse_time(row[at], self._text), u, v, self._weight(row)

    def _sample(self) -> tuple[list[Row], list[int]]:
        sample, lines, cells = [], [], 0
        for row in islice(rows(self._text, self._delimiter), SAMPLE):
            sample.append(row)
            lines.append(self._text.line)
            if (cells := cells + len(row)) > 1000 * SAMPLE:
                break
        if not sample:
            raise InputError(f"{self._text.label} holds no edges")
        return sample, lines

    def _body(self) -> Iterator[Row]:
        return islice(rows(self._text, self._delimiter), self._start, None)

    def _starts_with_counts(self, sample: list[Row]) -> bool:
        """Is the first row `n m`, as in contests and some collections, and no edge?"""
        first = sample[0]
        if not (2 <= len(first) <= 3 and all(map(is_count, first)) and len(sample) > 1):
            return False
        vertices, edges = max(map(int, first[:-1])), int(first[-1])
        if edges < len(sample) - 1 or (len(first) == 3 and len(sample[1]) == 3):
            return False
        count = 0
        for row in islice(self._body(), 1, edges + 2):
            if not all(is_count(cell) and int(cell) <= vertices for cell in row[:2]):
                return False
            count += 1
        if count == edges and edges < 10 and len(first) == len(sample[1]):  # may well be chance
            self._text.note(
                f"the first row ({' '.join(first)}) is read as an edge; "
                "if it counts the vertices and edges, put # before it"
            )
            return False
        return count == edges

    def _names(self, body: list[Row], line: int) -> Row | None:
        """The columns' names, from the header or from a comment in its place."""
        if self._header is None:
            names = comment_above(self._text, line, self._delimiter)
            known = len(names) == len(body[0]) and (named_ends(names) or paired_ends(names))
            return names if known else None
        # R writes no name above its row numbers.
        wider = all(len(row) == len(self._header) + 1 and row[-1] for row in body)
        if wider and len(body) > 1 and all(row[0] == str(at) for at, row in enumerate(body, 1)):
            return ["", *self._header]
        return self._header

    def _choose(
        self, option: str | None, header: Row | None, body: list[Row], timed: bool
    ) -> choice.Columns:
        if option is not None:
            return choice.given(option, header)
        if what := lookalike(body, bool(header and (named_ends(header) or paired_ends(header)))):
            raise InputError(
                f"{self._text.label} looks like {what}. "
                "If each row is an edge after all, name its ends with --columns."
            )
        try:
            if header:
                return choice.from_header(header, body, timed)
            return choice.from_data(body, self._body, timed, self._delimiter is not None)
        except choice.Unclear as doubt:
            raise InputError(
                f"{self._text.label} does not show {doubt}. Say it with --columns: "
                "t,u,v or u,v,t by position, or the two ends and the time by name or number."
            ) from None

    def _describe(self, header: Row | None, body: list[Row], line: int, timed: bool) -> None:
        """Say which columns were taken, unless there was no other way to read them."""

        def called(at: int) -> str:
            return shown(header[at]) if header and at < len(header) else f"column {at + 1}"

        u, v, time, _ = self._columns
        if self._header or (self._width > 2 and body[0][2:] != ["{}"]):
            when = f", at the time in {called(time)}" if timed and time is not None else ""
            rest = "; other columns are left out" if self._width > 2 + timed else ""
            self._text.note(f"edges go from {called(u)} to {called(v)}{when}{rest}")
        if header and self._numbered and are_two_kinds(header, u, v):
            self._text.note(
                f"the same number in {called(u)} and in {called(v)} is one vertex; "
                "if they count different things, give one column's numbers a prefix"
            )
        first, later = body[0][:2], {cell for row in body[1:] for cell in row[:2]}
        if not header and later and later.isdisjoint(first) and not any(map(is_quantity, body[0])):
            self._text.note(
                f"line {line} ({shown(' '.join(first))}) is read as an edge; "
                "if it is a header, give its names with --columns"
            )

    def _edges(self) -> Iterator[tuple[str, str, Row]]:
        text, width, header = self._text, self._width, self._header
        first, second = self._columns[:2]
        needed = max(first, second) + 1
        numbered = self._numbered
        for row in self._body():
            if len(row) != width or (self._delimiter is None and row[-1][:1] == "{"):
                self._check_width(row, needed)
            if len(row) < needed or not (u := row[first]) or not (v := row[second]):
                raise text.unexpected(
                    f"vertices in columns {first + 1} and {second + 1}",
                    (self._delimiter or " ").join(row),
                )
            if row == header:  # files joined end to end
                continue
            if not ((both := u + v).isdigit() and both.isascii()):
                u, v = self._name(u), self._name(v)
                if numbered and not (is_number(u) and is_number(v)):
                    numbered = False
                    text.note(
                        f"line {text.line} is read as an edge from {shown(u)} to {shown(v)}, "
                        "though most vertices are numbers"
                    )
            yield u, v, row

    def _name(self, cell: str) -> str:
        if "\n" in cell:
            raise self._text.error(f"the name {shown(cell)} goes over a line end; check its quotes")
        if CELL_ERROR.fullmatch(cell):
            raise self._text.error(f"{shown(cell)} is a spreadsheet's error, not a vertex")
        if _WHOLE_FLOAT.fullmatch(cell) and (whole := int(Decimal(cell))) == Decimal(cell):
            if "E" in cell and len(str(whole)) > len(Decimal(cell).as_tuple().digits):
                raise self._text.error(
                    f"a spreadsheet has rounded the vertex {shown(cell)}; save its column as text"
                )
            # numpy saves ids as floats, and pandas does so with just the column that has a gap.
            self._text.note("a vertex written like 7.0 is read as 7")
            return str(whole)
        # Names that look the same are the same, however their accents and spaces were typed.
        return cell if cell.isascii() else unicodedata.normalize("NFC", cell.replace("\xa0", " "))

    def _check_width(self, row: Row, needed: int) -> None:
        """A row of another width may have a split name, which would shift its columns."""
        if self._chosen or len(row) < needed:
            return
        if self._delimiter is not None:
            extra = [cell for cell in row[self._width :] if cell]
            fits = not extra or (len(row) == 3 and is_number(row[2]) and not self._header)
        elif row[-1].startswith("{") and len(row) > 2:
            fits = len(row) == 3
        else:  # only a weight may come and go
            fits = len(row) == self._width or (
                max(len(row), self._width) == 3 and needed == 2 and all(map(is_number, row[2:]))
            )
        if not fits:
            expected = 3 if row[-1].startswith("{") else self._width
            raise self._text.error(
                f"{shown((self._delimiter or ' ').join(row))} has {len(row)} columns, not "
                f"{expected}. Put quotes round a name that holds {self._delimiter or ' '!r}, or "
                "choose the columns with --columns."
            )


def _delimiter(text: Text, format: str) -> str | None:
    if format == "tsv":
        return "\t"
    lines = sample_lines(text)
    return find_delimiter(lines, "\t") if format == "edges" else find_delimiter(lines, ";,|") or ","
