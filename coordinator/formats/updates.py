"""orientnet's own format, with one update a line."""

import re
from collections.abc import Iterator

from orientnet.coordinator.formats.text import Text, shown, uncommented
from orientnet.coordinator.updates import Update

_SIGNS = {"+": Update.insert, "-": Update.delete, "?": Update.query}
_INTEGER = re.compile(r"[+-]?[0-9]{1,19}")


def read(text: Text) -> Iterator[Update]:
    doubted = False
    for line in text.lines():
        if not (words := uncommented(line)):
            continue
        sign = words[0]
        if sign in _SIGNS and 2 <= len(words) <= 3:
            if not doubted and ("#" in line or '"' in line) and (doubt := _doubt(line)):
                doubted = True
                text.note(f"line {text.line} ({shown(line.strip())}) is about {doubt}")
            yield _SIGNS[sign](*words[1:])
        elif sign == "=" and len(words) == 3:
            if not (_INTEGER.fullmatch(words[2]) and -(2**63) <= int(words[2]) < 2**63):
                raise text.unexpected("a 64-bit integer as the value", words[2])
            yield Update.set(words[1], int(words[2]))
        else:
            raise text.unexpected(
                "an update (+ u v, - u v, + u, - u, ? u v, ? u or = u 5)", " ".join(words)
            )


def _doubt(line: str) -> str | None:
    """How a line is read, if its writer may have meant something else."""
    if re.match(r"\s*\S\s+\S+\s+#\S+\s*$", line):
        return "one vertex, since a word that starts with # starts a comment"
    if re.match(r'\s*\S\s+"[^"\s]+\s+[^"\s]+"(\s|$)', line):
        return "an edge, since quotes do not join words here"
    return None
