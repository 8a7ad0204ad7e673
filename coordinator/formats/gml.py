"""GML: nested lists of keys and values.

networkx's reader refuses repeated edges, repeated labels and text that is not ASCII, and
published files have all three.
"""

import html
import re
from collections.abc import Iterator

from orientnet.coordinator.formats import limits
from orientnet.coordinator.formats.text import Text, shown
from orientnet.coordinator.formats.values import parse_weight
from orientnet.coordinator.updates import Update
from orientnet.transport.ops import Op

_TOKEN = re.compile(r'"[^"]*"?|[\[\]]|#.*|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d]\S*")
_ENTITY = re.compile(r"&#?\w{1,10};")
_KEPT = {"node": ("id", "label"), "edge": ("source", "target", "weight", "value")}


def read(text: Text) -> Iterator[Update]:
    names = _names(text)
    alone = dict(names)
    for kind, fields in _items(text):
        if kind == "edge":
            for end in ("source", "target"):
                if end not in fields:
                    raise text.error(f"this edge has no {end}")
                if fields[end] not in names:
                    raise text.error(
                        f"no node has the id {shown(fields[end])} of this edge's {end}"
                    )
                alone.pop(fields[end], None)
            weight = parse_weight(fields.get("weight", fields.get("value")), text)
            yield Update(Op.INSERT_EDGE, names[fields["source"]], names[fields["target"]], weight)
    yield from (Update(Op.INSERT_VERTEX, name) for name in alone.values())


def _names(text: Text) -> dict[str, str]:
    """The name for each id: its label if labels tell all nodes apart, or else the id."""
    labels: dict[str, str] = {}
    for kind, fields in _items(text):
        if kind == "node":
            if "id" not in fields:
                raise text.error("this node has no id")
            if fields["id"] in labels:
                raise text.error(f"a second node has the id {shown(fields['id'])}")
            labels[fields["id"]] = fields.get("label", "")
    distinct = set(labels.values()) - {""}
    if len(distinct) == len(labels):
        return labels
    if distinct:
        text.note("some labels repeat or are missing, so vertices are named by their ids")
    return {node: node for node in labels}


def _items(text: Text) -> Iterator[tuple[str, dict[str, str]]]:
    """Each node and edge of the graph, with the fields that matter."""
    path: list[str] = []
    fields: dict[str, str] = {}
    graphs = 0
    tokens = _tokens(text)
    for token in tokens:
        in_item = len(path) == 2 and path[0] == "graph" and path[1] in _KEPT
        if token == "]" and path:
            if in_item:
                yield path[1], fields
                fields = {}
            path.pop()
            continue
        key, value = token.lower(), next(tokens, "]")
        if not _KEY.fullmatch(key) or value == "]":
            raise text.unexpected("a GML key and its value", token)
        if value == "[":
            path.append(key)
            graphs += path == ["graph"]
            if graphs > 1:
                raise text.error("a second graph starts here; give one graph a file")
            if len(path) > limits.NESTING:
                raise text.error(f"lists are nested deeper than the limit of {limits.NESTING:,}")
        elif in_item and key in _KEPT[path[1]]:
            if value[0] == '"':
                value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), value[1:-1])
            fields[key] = value if key in ("weight", "value") else text.checked_name(value)
    if path:
        raise text.error(f"the file ends inside {shown(path[-1])}; it may be cut short")


def _tokens(text: Text) -> Iterator[str]:
    lines = text.lines()
    for line in lines:
        tokens = _TOKEN.findall(line)
        while tokens and tokens[-1][0] == '"' and tokens[-1].count('"') == 1:
            yield from tokens[:-1]
            string, rest = _finish_string(tokens[-1], lines, text)
            yield string
            tokens = _TOKEN.findall(rest)
        if tokens and tokens[-1][0] == "#":
            tokens.pop()
        yield from tokens


def _finish_string(start: str, lines: Iterator[str], text: Text) -> tuple[str, str]:
    """A string that goes on over several lines, and what follows it on the last of them."""
    opened, parts, size = text.line, [start], len(start)
    for line in lines:
        part, quote, rest = line.partition('"')
        parts.append(part.strip() + quote)
        size += len(part) + 1
        if size > limits.LINE:
            break
        if quote:
            return " ".join(parts), rest
    raise text.error(f"a quote opens here and is not closed in {limits.LINE:,} characters", opened)
