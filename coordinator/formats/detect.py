"""Which format a file has. Marks in its content count first, then its name, then its shape."""

import os
import re
from itertools import islice

from orientnet.coordinator.errors import InputError
from orientnet.coordinator.formats import contacts, konect, metis, mtx, seq, updates
from orientnet.coordinator.formats.rows import find_delimiter, sample_lines
from orientnet.coordinator.formats.text import Text

_SUFFIXES = {
    ".updates": "updates",
    ".seq": "seq",
    ".mtx": "mtx",
    ".graph": "metis",
    ".metis": "metis",
    ".graphml": "graphml",
    ".gml": "gml",
}
_FOREIGN = {
    r"<!doctype html|<html": "a web page, not a graph; download the raw file",
    r"version https://git-lfs": "a Git LFS pointer, not a graph; fetch it with `git lfs pull`",
    r"\*(vertices|network)\b": "a Pajek file",
    r"(strict\s+)?(di)?graph\b[^\n\[]{0,200}\s*\{(?!['}])": "a DOT file",
    r"""\{\s*"|\[\s*[\[{]""": "JSON",
    r"dl\s+n\s*=": "a UCINET DL file",
    r">>(di|sparse|graph)+6<<": "a graph6 or sparse6 file",
    r"nodedef>": "a GDF file",
}
_CONVERT = "convert it to an edge list or GraphML, or name its format with --format"
_ADJLIST = re.compile(r"#.*\n# GMT \w{3} \w{3} ")  # how networkx starts both its kinds
_XML = re.compile(r"<(\?xml|!|(\w+:)?graphml|gexf)", re.IGNORECASE)
_GML = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE | re.IGNORECASE)
_PROBLEM = re.compile(r"p\s+[a-z]\S*\s+\d+\s+\d+", re.IGNORECASE)


def detect(text: Text, name: str) -> str:
    head = "".join(islice(text.blocks(), 1)).lstrip()
    _refuse_foreign(text, head)
    if _XML.match(head):
        return "graphml"
    if _GML.search(head):
        return "gml"

    lines = [line.strip() for line in sample_lines(text)]
    suffix = os.path.splitext(name)[1].lower()
    if marked := _by_mark(lines):
        return marked
    if suffix in _SUFFIXES:
        return _SUFFIXES[suffix]
    if seq.resembles(lines):
        return "seq"
    if metis.resembles(text):
        return "metis"
    if suffix == ".adjlist" or _ADJLIST.match(head):
        raise InputError(f"{text.label} is an adjacency list, which is not read; {_CONVERT}")
    delimiter = find_delimiter(lines, "\t;,|")
    if delimiter == "\t" and suffix in (".tsv", ".csv"):
        return "tsv"
    return "edges" if delimiter in (None, "\t") else "csv"


def _refuse_foreign(text: Text, head: str) -> None:
    content = re.sub(r"\A(?:(?:[%#]|//|/\*).*\s+){1,100}", "", head)
    for pattern, what in _FOREIGN.items():
        if re.match(pattern, content, re.IGNORECASE):
            advice = "" if ";" in what else f", which is not read; {_CONVERT}"
            raise InputError(f"{text.label} is {what}{advice}")


def _by_mark(lines: list[str]) -> str | None:
    if lines and mtx.BANNER.match(lines[0]):
        return "mtx"
    if lines and konect.BANNER.match(lines[0]):
        return "konect"
    content = [line for line in lines if line[0] not in "#%"]
    if not content:
        return None
    if updates.resembles(content):
        return "updates"
    if any(contacts.is_contact(line.split()) for line in content):
        return "contacts"
    if _PROBLEM.match(next((line for line in content if line[0] not in "cC"), "")):
        return "dimacs"
    return None
