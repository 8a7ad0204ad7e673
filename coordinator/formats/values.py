"""Numbers and times as files spell them."""

import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from orientnet.coordinator.formats.text import Text, is_count, shown

Time = int | Decimal
"""Exact, so that an edge seen at 0.1 has left a window of 0.2 at 0.3."""

Weight = int | float

_NUMBER = re.compile(r"[+-]?([0-9]{1,40}([.,][0-9]{0,40})?|[.,][0-9]{1,40})([eE][+-]?[0-9]{1,3})?")
_WHOLE = re.compile(r"[+-]?[0-9]{1,19}")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE | re.ASCII)
_DATE = re.compile(r"(\d{1,4})([-/.])(\d{1,2})\2(\d{1,4})(?:[T ](\d{1,2}):(.+))?", re.ASCII)
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d):([0-5]\d(?:\.\d{1,9})?)", re.ASCII)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


def is_date(word: str) -> bool:
    return bool(_DATE.fullmatch(word) or _CLOCK.fullmatch(word))


def is_quantity(word: str) -> bool:
    return is_number(word) or is_date(word)


def is_timestamp(word: str) -> bool:
    """A date, or a Unix time from 1973 to 2096 in seconds or milliseconds."""
    if not is_number(word):
        return is_date(word)
    number = float(word.replace(",", "."))
    return 1e8 <= number < 4e9 or 1e11 <= number < 4e12


def as_weight(word: str) -> Weight:
    """An int if it is written as one that fits a word. A ValueError says why it is no weight."""
    if _WHOLE.fullmatch(word) and -(2**63) <= int(word) < 2**63:
        return int(word)
    if _THOUSANDS.fullmatch(word):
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


def parse_time(word: str, text: Text) -> Time:
    """A number as it is; a date in seconds since 1970, in UTC unless it names a zone."""
    if is_count(word):
        return int(word)
    if is_number(word):
        if _THOUSANDS.fullmatch(word):
            raise text.error(f"the comma in the time {shown(word)} may mark decimals or thousands")
        return Decimal(word.replace(",", "."))
    if clock := _CLOCK.fullmatch(word):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + Decimal(clock[3])
    if date := _DATE.fullmatch(word):
        year, separator, month, day, hour, rest = date.groups()
        if len(year) < 4:
            if separator != "." or len(day) < 4:
                raise text.error(
                    f"dates written like {shown(word)} may put the day or the month first; "
                    "write dates as 2024-12-31"
                )
            year, day = day, year
        clock_part = f"T{hour:0>2}:{rest.removesuffix(' UTC')}" if hour else ""
        try:
            moment = datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}{clock_part}")
        except ValueError:
            pass
        else:
            since = moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH
            return Decimal(since // timedelta(microseconds=1)).scaleb(-6)
    raise text.unexpected("a time (a number, or a date such as 2024-12-31 23:59:00)", word)
