"""How large an input may be. docs/formats.md states these."""

NAME = 4096
"""Characters in a vertex name."""

LINE = 16 << 20
"""Characters in a line or in an XML tag: room for a METIS hub of two million edges."""

UNPACKED = 2 << 30
"""Bytes out of a pipe or a compressed file, which go to a temporary file."""

EXPANSION = 200
"""Unpacked bytes for each packed one. Edge lists reach about 10 and GraphML about 50."""

ANY_EXPANSION = 16 << 20
"""Unpacked bytes up to which any expansion is allowed."""

NESTING = 1000
"""Depth of XML elements and GML lists."""

SUBGRAPHS = 100
"""Depth of DOT's subgraphs."""

MULTIPLIED = 1_000_000
"""Edges that a file gives without writing them out, as DOT's `{a b} -> {c d}` does."""

COLUMNS = 16_384
"""Columns in a table of edges, as many as Excel has. A matrix or adjacency list may have more."""
