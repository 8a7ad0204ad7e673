"""GraphML, streamed. Vertices are named by their ids, since labels may repeat.

networkx's reader holds the whole document, expands entities, and fails on attribute values that
do not fit their declared type, though no attribute is needed here.
"""

from collections.abc import Iterator
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from orientnet.coordinator.errors import InputError
from orientnet.coordinator.formats import limits
from orientnet.coordinator.formats.text import Text, shown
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
            self.edges.append(Update(Op.INSERT_EDGE, u, v))
        elif parent == "graph" and tag == "hyperedge":
            raise self.error("a hyperedge is not an edge between two vertices")

    def endElement(self, name: str) -> None:
        self._open.pop()

    def characters(self, content: str) -> None:
        self.unparsed = 0

    def _name(self, attrs: AttributesImpl, tag: str, key: str) -> str:
        self._text.line = self._parser.getLineNumber() or 1
        if not (name := attrs.get(key)):
            raise self.error(f"this {tag} has no {key}")
        return self._text.checked_name(name)
