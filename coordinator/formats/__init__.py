"""Graph files as streams of updates.

A file passes through `unpack` (pipes, compression, archives), `text` (encodings, lines), `detect`
and the reader of its format. `source` holds those together.
"""

from orientnet.coordinator.formats.catalogue import FORMATS
from orientnet.coordinator.formats.source import open_input

__all__ = ["FORMATS", "open_input"]
