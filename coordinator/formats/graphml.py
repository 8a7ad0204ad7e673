"""GraphML, streamed. Vertices are named by their ids, since labels may repeat.

networkx's reader holds the whole document, expands entities, and fails on attribute values that
do not fit their declared type, though only weights are needed here.
"""

from collections.abc import Iterator
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from orientnet.coordinator.errors import InputError
from orientnet.coordinator.formats import limits
from orientnet.coordinator.formats.text import Text, shown
from orientnet.coordinator.formats.values import parse_weight
from orientnet.coordinator.updates import Update
from orientnet.transport.ops import Op


def read(text: Text) -> Iterator[Update]:
    # An external DTD is allowed because old files name one. It is never fetched.
    parser = DefusedExpatParser(forbid_entities=True, forbid_external=False)
    graph = _Graph(text, parser)
    parser.setContentHandler(graph)
    started = False
    try:
        for block in text.blocks():
            if not started and not (block := block.lstrip()):
                continue
            started = True
            graph.unparsed += len(block)
            parser.feed(block)
            if graph.unparsed > limits.LINE:
                raise graph.error(f"a tag is longer than the limit of {limits.LINE:,} characters")
            yield from graph.edges
            graph.edges.clear()
        parser.close()
    except SAXParseException as error:
        raise text.error(f"broken XML: {error.getMessage()}", error.getLineNumber()) from None
    except DefusedXmlException:
        raise graph.error("the XML declares an entity, and entities are not expanded") from None
    yield from graph.edges
    yield from (Update(Op.INSERT_VERTEX, name) for name, used in graph.nodes.items() if not used)


class _Graph(ContentHandler):
    def __init__(self, text: Text, parser: DefusedExpatParser) -> None:
        super().__init__()
        self.edges: list[Update] = []
        self.nodes: dict[str, bool] = {}
        """Whether each vertex has an edge."""
        self.unparsed = 0
        """Characters fed since the parser last reported anything."""
        self._text = text
        self._parser = parser
        self._open: list[str] = []
        self._graphs = 0
        self._edge: list[Update] = []
        """The open edges, whose weights are still to come."""
        self._key: str | None = None
        """The id of the key that holds the weights."""
        self._in_key = False
        self._default = ""
        self._value: list[str] | None = None

    def error(self, message: str) -> InputError:
        return self._text.error(message, self._parser.getLineNumber())

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag = name.rpartition(":")[2]
        parent = self._open[-1] if self._open else None
        self._open.append(tag)
        self.unparsed = 0
        if len(self._open) > limits.NESTING:
            raise self.error(f"elements are nested deeper than the limit of {limits.NESTING:,}")
        if parent is None and tag != "graphml":
            raise self.error(f"this XML is {shown(tag)}, not GraphML; convert it to GraphML")
        if parent == "graphml" and tag == "graph":
            self._graphs += 1
            if self._graphs > 1:
                raise self.error("a second graph starts here; give one graph a file")
        elif parent == "graph" and tag == "node":
            self.nodes.setdefault(self._name(attrs, tag, "id"), False)
        elif parent == "graph" and tag == "edge":
            u, v = self._name(attrs, tag, "source"), self._name(attrs, tag, "target")
            self.nodes[u] = self.nodes[v] = True
            self._edge.append(Update(Op.INSERT_EDGE, u, v, parse_weight(self._default, self._text)))
        elif tag == "key" and self._text.weighted:
            name = attrs.get("attr.name", attrs.get("id", "")).lower()
            self._in_key = name == "weight" and attrs.get("for", "all") in ("edge", "all")
            if self._in_key:
                self._key = attrs.get("id")
        elif (tag == "default" and self._in_key) or (
            tag == "data" and parent == "edge" and attrs.get("key", "") == self._key
        ):
            self._value = []
        elif parent == "graph" and tag == "hyperedge":
            raise self.error("a hyperedge is not an edge between two vertices")

    def endElement(self, name: str) -> None:
        tag = self._open.pop()
        if self._value is not None:
            value, self._value = "".join(self._value).strip(), None
            self._text.line = self._parser.getLineNumber() or 1
            weight = parse_weight(value, self._text)
            if tag == "default":
                self._default = value
            elif self._edge:
                self._edge[-1] = self._edge[-1]._replace(value=weight)
        elif tag == "edge" and self._open[-1:] == ["graph"]:
            self.edges.append(self._edge.pop())

    def characters(self, content: str) -> None:
        if self._value is not None:
            self._value.append(content)
        self.unparsed = 0

    def _name(self, attrs: AttributesImpl, tag: str, key: str) -> str:
        self._text.line = self._parser.getLineNumber() or 1
        if not (name := attrs.get(key)):
            raise self.error(f"this {tag} has no {key}")
        return self._text.checked_name(name)
