"""The words by which a cell says that its row inserts, deletes, adds up or gives units."""

import re
from enum import Enum
from functools import lru_cache

from orientnet.coordinator.formats.dates import is_quantity


class Vocabulary(Enum):
    """The words that insert, and those that delete. The further down, the less they prove."""

    VERBS = (
        "add added addition insert inserted insertion ins create created creation new connect "
        "connected link linked join joined appear appears appeared formed formation birth",
        "remove removed removal rem rm delete deleted deletion del drop dropped destroy destroyed "
        "erase disconnect disconnected unlink unlinked leave disappear disappears disappeared "
        "dissolved dissolution death",
    )
    SIGNS = (
        "+ plus up on start begin open opened follow",
        "- minus down off end stop close closed unfollow",
    )
    ONES = "1 +1", "-1"
    LETTERS = "a i e", "d r"
    FLAGS = "1 true", "0 false"

    def __init__(self, inserting: str, deleting: str) -> None:
        self.inserts = dict.fromkeys(inserting.split(), True)
        self.inserts |= dict.fromkeys(deleting.split(), False)


WORDS = Vocabulary.VERBS.inserts | Vocabulary.SIGNS.inserts
"""Those that say what they mean, unlike numbers and letters."""

_INSERTS = {word: inserts for kind in Vocabulary for word, inserts in kind.inserts.items()}
_DECORATION = re.compile(
    r"^(edge|link)[-_ ]?(?=[a-z]{2})|(?<=[a-z]{3})[-_ ]?edge$|[-_ ]link$|\.0+$"
)
TOTAL = r"(?:(?:grand |sub-?)?totals?|sum|summe|gesamt)\b"
_TOTAL = re.compile(rf"{TOTAL}( ?[:(].*| \w+)?", re.IGNORECASE)
_UNIT = re.compile(r"[\[(].*[\])]|[-–—]*|#|id|name|text|string|units?|n/a", re.IGNORECASE)


@lru_cache(1024)
def plain(cell: str) -> str:
    """`ADD_EDGE`, `addEdge` and `Add` are one word, and so are `-1` and `−1.0`."""
    return _DECORATION.sub("", re.sub("[−–—]", "-", cell[:30].lower().lstrip("'")))


@lru_cache(1024)
def inserts(cell: str) -> bool | None:
    """Whether an operation inserts or deletes; None if the cell is no operation."""
    return _INSERTS.get(plain(cell))


def is_total(row: list[str]) -> bool:
    """A word such as `Total`, and beside it nothing but amounts."""
    filled = list(filter(None, row))
    if not filled or not _TOTAL.fullmatch(filled[0]):
        return False
    return all(is_quantity(cell) or cell == filled[0] for cell in filled[1:])


def is_unit(cell: str) -> bool:
    return _UNIT.fullmatch(cell) is not None
