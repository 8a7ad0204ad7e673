"""An opened input: its format, its notices and its updates."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from orientnet.coordinator.errors import InputError
from orientnet.coordinator.formats import limits
from orientnet.coordinator.formats.catalogue import FORMATS, TABLES, reader
from orientnet.coordinator.formats.survey import Survey, survey
from orientnet.coordinator.formats.text import Text
from orientnet.coordinator.updates import Update


class Source:
    """The updates of a file. Each iteration reads it again from the start."""

    def __init__(self, text: Text, format: str, read: Callable[[], Iterator[Update]]) -> None:
        self.format = format
        self.label = text.label
        self.notices = text.notices
        """What was assumed or left out. It is complete after one whole pass."""
        self._text = text
        self._read = read

    def __iter__(self) -> Iterator[Update]:
        update = None
        for update in self._read():
            for _, u, v, _ in update.changes:
                if len(str(u)) > limits.NAME or len(str(v)) > limits.NAME:
                    self._text.checked_name(str(u))
                    self._text.checked_name(str(v))
            yield update
        if update is None and self.format != "updates":
            raise InputError(f"{self.label} holds no edges (read as {self.format})")

    def survey(self, degeneracy: bool) -> Survey:
        """Read the whole file, so that a bad line is found before a run has started."""
        return survey(self, degeneracy)


@contextmanager
def open_input(
    path: str,
    *,
    format: str | None = None,
    columns: str | None = None,
    window: float | None = None,
    weighted: bool = False,
    by_time: bool = False,
) -> Iterator[Source]:
    """Open a graph file, or standard input for `-`. docs/formats.md describes the options.

    With `weighted`, insertions carry the graph's weights; those of an updates file always do.
    With `by_time`, the changes of each time come as one batch.
    """
    from orientnet.coordinator.formats.detect import detect
    from orientnet.coordinator.formats.unpack import unpack

    if format is not None and format not in FORMATS:
        raise InputError(f"there is no format {format!r}; choose from {', '.join(FORMATS)}")
    if window is not None and not 0 < window < math.inf:
        raise InputError(f"--window must be a length of time above 0, not {window}")
    with ExitStack() as stack:
        file, name, label = unpack(path, stack)
        text = Text(file, label, weighted)
        format = format or detect(text, name)
        yield Source(text, format, _reading(text, format, columns, window, by_time))


def _reading(
    text: Text, format: str, columns: str | None, window: float | None, by_time: bool
) -> Callable[[], Iterator[Update]]:
    from orientnet.coordinator.formats import contacts, konect
    from orientnet.coordinator.formats.table import Table
    from orientnet.coordinator.formats.window import (
        in_time_order,
        insertions,
        moments,
        slide,
        untimed,
    )

    grouped = moments if by_time else untimed
    if format in TABLES:
        table = Table(text, format, columns, timed=window is not None or by_time)
        if window is not None:
            return lambda: grouped(slide(table.sightings(), window, text))
        if by_time:
            return lambda: moments(in_time_order(lambda: insertions(table.sightings()), text))
        return table.updates
    if columns is not None:
        raise InputError(
            f"--columns is for edge lists, CSV and TSV, but {text.label} is read as {format}; "
            "--format overrules that"
        )
    if window is None and by_time:
        if format not in ("konect", "contacts"):
            raise InputError(
                f"--batch time needs times, and {text.label} is read as {format}, which has none; "
                "give --batch a number of changes, or all"
            )
        return lambda: moments((konect.timed if format == "konect" else contacts.timed)(text))
    if window is None:
        return partial(reader(format), text)
    if format == "konect":
        return lambda: grouped(slide(konect.sightings(text), window, text))
    raise InputError(
        f"--window is for lists of edges with times and no deletions of their own, "
        f"but {text.label} is read as {format}"
    )
