"""How large an input may be. docs/formats.md states these."""

NAME = 4096
"""Characters in a vertex name."""

LINE = 16 << 20
"""Characters in a line, an XML tag or a GML string: room for a METIS hub of two million edges."""

UNPACKED = 2 << 30
"""Bytes out of a pipe or a compressed file, which go to a temporary file."""

EXPANSION = 200
"""Unpacked bytes for each packed one. Edge lists reach about 10 and GraphML about 50."""

ANY_EXPANSION = 16 << 20
"""Unpacked bytes up to which any expansion is allowed."""

NESTING = 1000
"""Depth of XML elements and GML lists."""
