"""The kinds of update, under their names in the log."""

from enum import StrEnum


class Op(StrEnum):
    INSERT_EDGE = "insert_edge"
    DELETE_EDGE = "delete_edge"
    INSERT_VERTEX = "insert_vertex"
    DELETE_VERTEX = "delete_vertex"
    ADJACENT = "adjacent"
    QUERY = "query"
    SET = "set"
    REWEIGH = "reweigh"
    CUT_EDGE = "cut_edge"
    CUT_VERTEX = "cut_vertex"
    BATCH = "batch"
    START = "start"


# For the code that runs on every update: Python 3.11 is slow to look up an enum's members.
INSERT_EDGE, DELETE_EDGE, INSERT_VERTEX, DELETE_VERTEX, ADJACENT, QUERY, SET = list(Op)[:7]
REWEIGH, CUT_EDGE, CUT_VERTEX, BATCH, START = list(Op)[7:]

OF_PAIRS = frozenset({INSERT_EDGE, DELETE_EDGE, ADJACENT, REWEIGH, CUT_EDGE})
"""The kinds that name two vertices."""
