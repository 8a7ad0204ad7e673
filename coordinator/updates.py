"""Updates as users write them: by vertex name."""

from collections.abc import Hashable
from typing import NamedTuple

from orientnet.coordinator.errors import InputError
from orientnet.transport.ops import (
    ADJACENT,
    DELETE_EDGE,
    DELETE_VERTEX,
    INSERT_EDGE,
    INSERT_VERTEX,
    QUERY,
    SET,
    Op,
)

Name = Hashable
"""Any object names a vertex. Two names are the same vertex if their `str` is the same."""

_SIGNS = {
    INSERT_EDGE: "+",
    INSERT_VERTEX: "+",
    DELETE_EDGE: "-",
    DELETE_VERTEX: "-",
    ADJACENT: "?",
    QUERY: "?",
    SET: "=",
}


class Update(NamedTuple):
    """One change to the network, or one question to it."""

    op: Op
    u: Name
    v: Name | None = None
    value: int | None = None

    @staticmethod
    def insert(u: Name, v: Name | None = None) -> "Update":
        """Insert the edge offered as u → v, or the vertex u."""
        return Update(INSERT_VERTEX if v is None else INSERT_EDGE, u, v)

    @staticmethod
    def delete(u: Name, v: Name | None = None) -> "Update":
        """Delete the edge between u and v, or the vertex u."""
        return Update(DELETE_VERTEX if v is None else DELETE_EDGE, u, v)

    @staticmethod
    def query(u: Name, v: Name | None = None) -> "Update":
        """Ask whether u and v are adjacent, or put the protocol's own query to u."""
        return Update(QUERY if v is None else ADJACENT, u, v)

    @staticmethod
    def set(u: Name, value: int) -> "Update":
        """Set u's value."""
        return Update(SET, u, None, value)

    def __str__(self) -> str:
        return " ".join([_SIGNS[self.op], *(str(part) for part in self[1:] if part is not None)])

    def line(self) -> str:
        """This update as a line of an `.updates` file, without the newline."""
        for name in (self.u, self.v):
            text = str(name)
            if text.split() != [text] or text.startswith("#"):
                raise InputError(
                    f"the name {text!r} cannot stand in an updates file, "
                    "where a name has no white space and does not start with #"
                )
        return str(self)
