"""Numbers and weights as files spell them."""

import re

from orientnet.coordinator.formats.text import Text, shown

Weight = int | float

THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
"""Or three decimals: the number does not show which."""

_NUMBER = re.compile(r"[+-]?([0-9]{1,40}([.,][0-9]{0,40})?|[.,][0-9]{1,40})([eE][+-]?[0-9]{1,3})?")
_WHOLE = re.compile(r"[+-]?[0-9]{1,19}")
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE | re.ASCII)


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def is_zero(word: str) -> bool:
    return word == "0" or (is_number(word) and not float(word.replace(",", ".")))


def as_weight(word: str) -> Weight:
    """An int if it is written as one that fits a word. A ValueError says why it is no weight."""
    if _WHOLE.fullmatch(word) and -(2**63) <= int(word) < 2**63:
        return int(word)
    if THOUSANDS.fullmatch(word):
        raise ValueError(f"the comma in the weight {shown(word)} may mark decimals or thousands")
    if is_number(word) or _INFINITY.fullmatch(word):
        return float(word.replace(",", "."))
    raise ValueError(f"expected a number as the weight, found {shown(word)}")


def parse_weight(word: str | None, text: Text) -> Weight | None:
    """None where weights are not wanted, or this edge has none."""
    if not text.weighted or not word:
        return None
    try:
        return as_weight(word.strip())
    except ValueError as problem:
        raise text.error(str(problem)) from None
