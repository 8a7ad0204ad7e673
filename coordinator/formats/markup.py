"""XML, streamed and held to the limits, for the formats that are written in it."""

from collections.abc import Iterator
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from orientnet.coordinator.formats import limits
from orientnet.coordinator.formats.text import Text, shown


class Document(ContentHandler):
    """A file of one graph. `text.line` follows the parser, so errors name the element's line."""

    root: str

    def __init__(self, text: Text) -> None:
        super().__init__()
        self.text = text
        # An external DTD is allowed because old files name one. It is never fetched.
        self._parser = DefusedExpatParser(forbid_entities=True, forbid_external=False)
        self._parser.setContentHandler(self)
        self._open = [""]
        self._graphs = 0
        self._unparsed = 0
        """Characters fed since the parser last reported anything."""
        self.content: list[str] | None = None
        """Set to a list to collect the text that follows."""

    def opened(self, tag: str, parent: str, attributes: AttributesImpl) -> None:
        raise NotImplementedError

    def closed(self, tag: str, parent: str) -> None:
        raise NotImplementedError

    def parse(self) -> Iterator[None]:
        """Pauses after each piece of the file, so that what it held can be passed on."""
        text, parser = self.text, self._parser
        started = False
        try:
            for block in text.blocks():
                if not started and not (block := block.lstrip()):
                    continue
                started = True
                self._unparsed += len(block)
                parser.feed(block)
                if self._unparsed > limits.LINE:
                    raise text.error(
                        f"a tag is longer than the limit of {limits.LINE:,} characters",
                        parser.getLineNumber(),
                    )
                yield
            parser.close()
        except SAXParseException as error:
            raise text.error(f"broken XML: {error.getMessage()}", error.getLineNumber()) from None
        except DefusedXmlException:
            raise text.error(
                "the XML declares an entity, and entities are not expanded", parser.getLineNumber()
            ) from None
        yield

    def name(self, attributes: AttributesImpl, key: str) -> str:
        if not (name := attributes.get(key)):
            raise self.text.error(f"this {self._open[-1]} has no {key}")
        return self.text.checked_name(name)

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag, parent, text = name.rpartition(":")[2], self._open[-1], self.text
        self._open.append(tag)
        self._unparsed = 0
        text.line = self._parser.getLineNumber() or 1
        if len(self._open) > limits.NESTING + 1:
            raise text.error(f"elements are nested deeper than the limit of {limits.NESTING:,}")
        if len(self._open) == 2 and tag != self.root:
            raise text.error(
                f"this XML is {shown(tag)}, not {self.root}; of XML, GraphML and GEXF are read"
            )
        if parent == self.root and tag == "graph":
            self._graphs += 1
            if self._graphs > 1:
                raise text.error("a second graph starts here; give one graph a file")
        self.opened(tag, parent, attrs)

    def endElement(self, name: str) -> None:
        self.closed(self._open.pop(), self._open[-1])

    def characters(self, content: str) -> None:
        self._unparsed = 0
        if self.content is not None:
            self.content.append(content)
