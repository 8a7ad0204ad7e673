"""Edge lists, CSV and TSV: one change a row, held to the reading that was chosen."""

from collections.abc import Iterator, Sequence
from itertools import chain

from orientnet.coordinator.base.errors import InputError
from orientnet.coordinator.formats.attributes import note_left_out, resemblance
from orientnet.coordinator.formats.dates import is_quantity, is_timestamp
from orientnet.coordinator.formats.overlaps import joined
from orientnet.coordinator.formats.spells import ALWAYS, Lifetimes, Spell
from orientnet.coordinator.formats.tables.header import Row, are_two_kinds, is_named
from orientnet.coordinator.formats.tables.names import CellNames, data_in, weight_in
from orientnet.coordinator.formats.tables.operations import clock_of
from orientnet.coordinator.formats.tables.readings import Reading
from orientnet.coordinator.formats.tables.rows import pages
from orientnet.coordinator.formats.tables.sample import Sample
from orientnet.coordinator.formats.tables.words import inserts, is_total
from orientnet.coordinator.formats.text import shown
from orientnet.coordinator.formats.timesets import Timesets, is_timeset
from orientnet.coordinator.formats.values import Weight, is_number
from orientnet.coordinator.formats.window import Event, untimed
from orientnet.coordinator.graph.edge_list import plain_edges
from orientnet.coordinator.graph.updates import Update
from orientnet.transport.ops import DELETE_EDGE, INSERT_EDGE


class Table:
    def __init__(self, sample: Sample, reading: Reading) -> None:
        assert reading.columns
        self._sample, self._text, self._columns = sample, sample.text, reading.columns
        self._weights = self._columns.weight if sample.text.weighted else None
        self._clock = clock_of(sample, [at for at in self._columns[2:4] if at is not None])
        ends = [*sample.column(self._columns.u), *sample.column(self._columns.v)]
        self._names = CellNames(sample.text, ends)
        times = [] if self._columns.time is None else sample.column(self._columns.time)
        self._has_timesets = reading.columns.op is None and any(map(is_timeset, times))
        self._lasting = self._has_timesets or self._columns.end is not None
        self._noted_total = False
        self._describe()
        self._note_left_out()
        self._text.weighted = self._weights is not None  # or else there are none to count

    def read(self) -> Iterator[Update]:
        columns = self._columns
        if self._lasting or columns.op is not None:
            return untimed(self.events())
        if self._weights is None:
            return chain.from_iterable(plain_edges(us, vs) for us, vs, _, _ in self._pages())
        return (self._change(*edge) for edge in self._edges())

    def events(self) -> Iterator[Event]:
        if self._lasting:
            return self._intervals()
        return self._rows() if self._columns.op is None else joined(self._rows, self._text)

    def _rows(self) -> Iterator[Event]:
        at = self._columns.time
        for u, v, row in self._edges():
            time = 0 if at is None else self._clock(self._cell(row, at, "a time"))
            yield time, self._change(u, v, row)

    def _intervals(self) -> Iterator[Event]:
        start, end = self._columns[2:4]
        lifetimes = Lifetimes(self._text)
        if end is None:
            timesets = Timesets(self._text, (_optional(row, start) for *_, row in self._edges()))
        for u, v, row in self._edges():
            if end is None:
                spells = timesets(_optional(row, start)) or [ALWAYS]
            else:
                first = self._cell(row, start, "a time")
                spells = [Spell(*self._clock.span(first, _optional(row, end)))]
            for spell in spells:
                lifetimes.edge(u, v, spell._replace(weight=self._weight(row)))
        yield from lifetimes.events()

    def _change(self, u: str, v: str, row: Row) -> Update:
        at = self._columns.op
        if at is None or (inserting := inserts(self._cell(row, at, "an operation"))):
            return Update(INSERT_EDGE, u, v, self._weight(row))
        if inserting is None:
            without = self._columns._replace(op=None).flag(self._sample.header, left_out=at)
            raise self._text.error(
                f"{shown(row[at])} in {self._sample.called(at)} neither inserts nor deletes. Write "
                f"+ or add there, or - or remove. If every row inserts, pass {without}."
            )
        return Update(DELETE_EDGE, u, v)

    def _cell(self, row: Row, at: int | None, what: str) -> str:
        if at is None or at >= len(row):
            raise self._text.unexpected(f"{what} beside the two vertices", self._joined(row))
        return row[at]

    def _weight(self, row: Row) -> Weight | None:
        at = self._weights
        return None if at is None or at >= len(row) else weight_in(row[at], self._text)

    def _joined(self, row: Row) -> str:
        return (self._sample.delimiter or " ").join(row)

    def _describe(self) -> None:
        """Say which columns were taken, unless there was no other way to read them."""
        sample, note, called = self._sample, self._text.note, self._sample.called
        u, v, time, end, op, _ = self._columns
        if not (sample.timed or self._lasting or op is not None):
            time = None
        parts = {
            "inserted or deleted by": op,
            "at the time in" if end is None else "from the time in": time,
            "until that in": end,
            "with the weight in": self._weights,
        }
        used = [f", {part} {called(at)}" for part, at in parts.items() if at is not None]
        if sample.header_row or (sample.width > 2 and sample.body[0][2:] != ["{}"]):
            rest = "; other columns are left out" if sample.width > 2 + len(used) else ""
            note(f"edges go from {called(u)} to {called(v)}{''.join(used)}{rest}")
        if self._text.weighted and self._weights is None:
            note("no column is read as the weights; w in --columns names one, as in u,v,w")
        if sample.header and self._names.numbered and are_two_kinds(sample.header, u, v):
            note(
                f"the same number in {called(u)} and in {called(v)} is one vertex; "
                "if they count different things, give one column's numbers a prefix"
            )
        first, *others = sample.body
        ends, later = first[u : v + 1], {cell for row in others for cell in row[u : v + 1]}
        apart = later and later.isdisjoint(ends) and not any(map(is_quantity, first))
        if apart and not sample.header and op is None:
            note(
                f"line {sample.line} ({shown(' '.join(ends))}) is read as an edge; "
                "if it is a header, give its names with --columns"
            )

    def _note_left_out(self) -> None:
        sample, columns = self._sample, self._columns
        if not (sample.timed or self._lasting or columns.op is not None):
            columns = columns._replace(time=None)
        for at in sample.free(columns._replace(weight=self._weights))[:100]:
            for key, value in data_in(sample.column(at)):
                note_left_out(self._text, "edge", key, value)
            if cells := sample.column(at):
                name = "".join((sample.header or [])[at : at + 1])
                stamps = not is_named("id", name) and all(map(is_timestamp, cells))
                if what := resemblance(name, cells[0]) or ("a time" if stamps else None):
                    usable = what == "a time" and columns.time is None
                    use = "; --tick, --window and --batch time use times" * usable
                    self._text.note(f"{sample.called(at)} looks like {what}, and is left out{use}")

    def _edges(self) -> Iterator[tuple[str, str, Row]]:
        text = self._text
        for page in self._pages():
            for u, v, row, text.line in zip(*page, strict=True):
                yield u, v, row

    def _pages(self) -> Iterator[tuple[list[str], list[str], list[Row], Sequence[int]]]:
        """The two ends, the row and the line of each edge, many at a time."""
        sample, (first, second) = self._sample, self._columns[:2]
        widths = {sample.width} if sample.width > max(first, second) else set()
        for lines, rows in pages(self._text, sample.delimiter):
            if lines[0] > sample.line and set(map(len, rows)) == widths:
                us, vs = [row[first] for row in rows], [row[second] for row in rows]
                if self._names.are_plain(us + vs) and sample.header_row not in rows:
                    yield us, vs, rows, lines
                    continue
            us, vs, kept, numbers = [], [], [], []
            for self._text.line, row in zip(lines, rows, strict=True):
                below = self._text.line >= sample.line
                # A header comes again in files that were joined end to end.
                if below and row != sample.header_row and (edge := self._edge(row)):
                    us.append(edge[0])
                    vs.append(edge[1])
                    kept.append(row)
                    numbers.append(self._text.line)
            yield us, vs, kept, numbers

    def _edge(self, row: Row) -> tuple[str, str] | None:
        """None if the row is no edge."""
        first, second = self._columns[:2]
        u, v = (row[first], row[second]) if len(row) > max(first, second) else ("", "")
        plain = (u + v).isdigit() and (u + v).isascii()
        if not plain and is_total(row) and self._is_no_edge(u, v):
            if not self._noted_total:
                self._noted_total = True
                line = f"line {self._text.line} ({shown(self._joined(row))})"
                self._text.note(f"{line} is left out, as are any other rows of totals")
            return None
        if u and v and (len(row) != self._sample.width or row[-1][:1] == "{"):
            self._check_width(row)
        if not (u and v):
            raise self._not_an_edge(row)
        u, v = self._names[u], self._names[v]
        if self._names.expects_numbers and not plain and not (is_number(u) and is_number(v)):
            self._names.expects_numbers = False
            self._text.note(
                f"line {self._text.line} is read as an edge from {shown(u)} to {shown(v)}, "
                "though most vertices are numbers"
            )
        return u, v

    def _is_no_edge(self, u: str, v: str) -> bool:
        """Total is a company too, and sum is a word."""
        if not (u and v) or u == v or self._names.numbered:
            return True
        others = self._sample.column(self._columns.v)
        return is_quantity(v) and not any(map(is_quantity, others[:20]))

    def _not_an_edge(self, row: Row) -> InputError:
        u, v = self._columns[:2]
        lists = (
            len(row) == 1
            and ":" not in row[0]
            and not self._sample.header
            and not self._sample.given
        )
        return self._text.error(
            f"expected vertices in columns {u + 1} and {v + 1}, found {shown(self._joined(row))}"
            + lists * ". If each row is a vertex and its neighbours, pass --format adjlist."
        )

    def _check_width(self, row: Row) -> None:
        """A row of another width may have a split name, which would shift its columns."""
        sample, width, columns = self._sample, self._sample.width, self._columns
        if sample.given:
            return
        if sample.delimiter is not None:
            fits = not any(row[width:]) or (
                len(row) == 3 and is_number(row[2]) and not sample.header_row
            )
        elif row[-1].startswith("{") and len(row) > 2:
            fits = len(row) == (width := 3)
        else:  # only a weight, or an interval's end, may come and go
            least = max(columns.u, columns.v, columns.op or 0, columns.time or 0) + 1
            optional = columns[2:5] != (None, None, None) or least == 2
            fits = len(row) == width or (
                optional and max(len(row), width) == least + 1 and all(map(is_number, row[least:]))
            )
        if not fits:
            lists = (
                "" if sample.header else " For a vertex and its neighbours, pass --format adjlist."
            )
            raise self._text.error(
                f"{shown(self._joined(row))} has {len(row)} columns, not {width}. Put quotes round "
                f"a name that holds {sample.delimiter or ' '!r}.{lists} To leave out what "
                f"follows an edge, pass {columns.flag(sample.header)}."
            )


def _optional(row: Row, at: int | None) -> str:
    return "" if at is None or at >= len(row) else row[at]
