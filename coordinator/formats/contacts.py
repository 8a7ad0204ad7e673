"""Contact traces as the ONE simulator reads them: `time CONN u v up` or `down`."""

from collections.abc import Iterator

from orientnet.coordinator.formats.text import Text
from orientnet.coordinator.formats.values import is_number, parse_time
from orientnet.coordinator.formats.window import Event, in_time_order, untimed
from orientnet.coordinator.updates import Update
from orientnet.transport.ops import Op

_OPS = {"up": Op.INSERT_EDGE, "down": Op.DELETE_EDGE}
_MESSAGE_EVENTS = {"C", "S", "DE", "A", "DR", "R"}


def is_contact(words: list[str]) -> bool:
    """A sixth word, if there is one, names the radio interface."""
    return len(words) in (5, 6) and words[1].upper() == "CONN" and words[4].lower() in _OPS


def read(text: Text) -> Iterator[Update]:
    return untimed(timed(text))


def timed(text: Text) -> Iterator[Event]:
    return in_time_order(lambda: _events(text), text)


def _events(text: Text) -> Iterator[Event]:
    others = 0
    for words in text.records("#%"):
        if is_contact(words):
            u, v = map(text.checked_name, words[2:4])
            yield parse_time(words[0], text), Update(_OPS[words[4].lower()], u, v)
        elif len(words) > 2 and words[1] in _MESSAGE_EVENTS and is_number(words[0]):
            others += 1
        else:
            raise text.unexpected("time CONN u v up, or down", " ".join(words))
    if others:
        text.note(f"left out, as they change no edge: message events ({others:,})")
