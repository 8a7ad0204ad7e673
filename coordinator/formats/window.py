"""Time: rows in order, and a window that slides over them."""

import sys
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from itertools import pairwise
from operator import itemgetter

from orientnet.coordinator.formats.text import Text
from orientnet.coordinator.formats.values import Time
from orientnet.coordinator.updates import Update
from orientnet.transport.ops import Op

Sighting = tuple[Time, str, str]
"""The edge between two vertices, seen at a time."""


def in_time_order(
    events: Callable[[], Iterator[tuple[Time, Update]]], text: Text
) -> Iterator[Update]:
    """Stream events that are in order already, and sort the others. Ties keep the file's order."""
    if all(earlier[0] <= later[0] for earlier, later in pairwise(events())):
        return (update for _, update in events())
    text.note("the rows are not in time order, so they were sorted")
    return (update for _, update in sorted(events(), key=itemgetter(0)))


def slide(sightings: Iterable[Sighting], window: float, text: Text) -> Iterator[Update]:
    """Insert each edge when it is seen, and delete it `window` after it was last seen.

    The clock stops at the last row, so the edges of the last window stay.
    """
    length: Time = int(window) if window == int(window) else Decimal(str(window))
    rows = [
        (time, sys.intern(text.checked_name(u)), sys.intern(text.checked_name(v)))
        for time, u, v in sightings
    ]
    rows.sort(key=itemgetter(0))

    live: OrderedDict[tuple[str, str], Time] = OrderedDict()  # the longest unseen first
    refreshed = expired = 0
    for time, u, v in rows:
        while live and next(iter(live.values())) + length <= time:
            expired += 1
            yield Update(Op.DELETE_EDGE, *live.popitem(last=False)[0])
        edge = (v, u) if (v, u) in live else (u, v)
        if edge in live:
            refreshed += 1
            live.move_to_end(edge)
        else:
            yield Update(Op.INSERT_EDGE, u, v)
        if u != v:
            live[edge] = time
    if rows:
        text.note(
            f"a window of {length:,} over times that span {float(rows[-1][0] - rows[0][0]):,.12g}: "
            f"{expired:,} deletions, and {refreshed:,} of {len(rows):,} rows refreshed a live edge"
        )
