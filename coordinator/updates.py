"""Updates as users write them: by vertex name."""

from collections.abc import Hashable
from typing import NamedTuple

from orientnet.coordinator.errors import InputError
from orientnet.transport.ops import Op

Name = Hashable
"""Any object names a vertex. Two names are the same vertex if their `str` is the same."""

_SIGNS = {
    Op.INSERT_EDGE: "+",
    Op.INSERT_VERTEX: "+",
    Op.DELETE_EDGE: "-",
    Op.DELETE_VERTEX: "-",
    Op.ADJACENT: "?",
    Op.QUERY: "?",
    Op.SET: "=",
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
        return Update(Op.INSERT_VERTEX if v is None else Op.INSERT_EDGE, u, v)

    @staticmethod
    def delete(u: Name, v: Name | None = None) -> "Update":
        """Delete the edge between u and v, or the vertex u."""
        return Update(Op.DELETE_VERTEX if v is None else Op.DELETE_EDGE, u, v)

    @staticmethod
    def query(u: Name, v: Name | None = None) -> "Update":
        """Ask whether u and v are adjacent, or put the protocol's own query to u."""
        return Update(Op.QUERY if v is None else Op.ADJACENT, u, v)

    @staticmethod
    def set(u: Name, value: int) -> "Update":
        """Set u's value."""
        return Update(Op.SET, u, None, value)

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
