"""What it takes to put a protocol's records in words, since a log holds ids as bare numbers."""

from inspect import get_annotations
from typing import Any

from orientnet.nodes.guarantees import AnswersNeighbours
from orientnet.nodes.message import Message, VertexId
from orientnet.transport.blueprint import Blueprint


def vocabulary(blueprint: Blueprint) -> dict[str, Any]:
    """`kinds` gives the fields of each kind of message; `answers_ids`, whether `? u` gives ids."""
    return {
        "kinds": {route.name: _layout(route.message) for route in blueprint.routes},
        "answers_ids": any(isinstance(each, AnswersNeighbours) for each in blueprint.guarantees),
    }


def _layout(message: type[Message]) -> dict[str, str]:
    """Each field holds an `id` or a `word`; the last may hold many `ids` or `words`."""
    hints: dict[str, Any] = {}
    for base in reversed(message.__mro__):
        hints |= get_annotations(base)
    layout = {
        field: "id" if VertexId.__name__ in str(hints[field]) else "word"
        for field in message._fields
    }
    if message._has_tail:
        layout[message._fields[-1]] += "s"
    return layout
