"""Read XML a record at a time, whatever its namespaces, and expand no entity."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from covey.planning.errors import InputError
from covey.scenarios.reading.text import CHUNK

MAX_DEPTH = 100
MAX_ELEMENTS_IN_A_RECORD = 500_000
DECLARATION = re.compile(r"\s*<\?xml[^>]*>")


class XmlRecord(NamedTuple):
    element: Element  # its tags are in lower case, with no prefix
    line: int
    parent_name: str  # the <name> of the nearest element around it that has one


def no_entities(name: str) -> InputError:
    return InputError(
        f"{name}: it declares XML entities, which can expand without bound. Export it again without them."
    )


def declared_encoding(content: bytes) -> str | None:
    found = re.match(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w-]{1,30})""", content)
    return found[1].decode() if found else None


def root_tag(text: str) -> str:
    found = re.search(r"<([\w:.-]+)", re.sub(r"(?s)<!--.*?(-->|$)", "", text[:CHUNK]))
    return _local(found[1]) if found else ""


def xml_records(name: str, text: str, tags: Container[str]) -> Iterator[XmlRecord]:
    """Each outermost element with one of these tags."""
    reader = _RecordReader(name, tags)
    declaration = DECLARATION.match(text)  # the text is decoded already, and blank lines may have come before this
    begin = declaration.end() if declaration else 0
    try:
        reader.parser.Parse("\n" * text.count("\n", 0, begin), False)
        for offset in range(begin, len(text), CHUNK):
            reader.parser.Parse(text[offset : offset + CHUNK], offset + CHUNK >= len(text))
            yield from reader.records
            reader.records.clear()
    except expat.ExpatError as error:
        cause = f"not valid XML: {expat.ErrorString(error.code)}"
        cure = "Write & as &amp; and < as &lt; in text, or export the file again"
        raise InputError(f"{name}, line {error.lineno}, column {error.offset + 1}: {cause}. {cure}.") from None


def text_of(element: Element | None) -> str:
    return " ".join("".join(element.itertext()).split()) if element is not None else ""


def leaves(element: Element) -> dict[str, str]:
    """The text of the innermost elements, by tag."""
    return {inner.tag: text for inner in element.iter() if not len(inner) and (text := text_of(inner))}


def _local(tag: str) -> str:
    return tag.rpartition(":")[2].lower()


class _RecordReader:
    def __init__(self, name: str, tags: Container[str]) -> None:
        self.records: list[XmlRecord] = []
        self._file, self._tags = name, tags
        self._names = [""]  # for each open element, the name that holds inside it
        self._builder: TreeBuilder | None = None  # of the record or the <name> that is open
        self._depth = self._line = self._elements = 0  # of that
        # Without namespace processing, since many files use prefixes that they never declare.
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler, self.parser.EntityDeclHandler = self._text, self._refuse_entity
        self.parser.specified_attributes = True  # none from a DTD's defaults

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = _local(tag)
        self._names.append(self._names[-1])
        if not self._builder and (tag in self._tags or tag == "name"):
            self._builder, self._depth, self._elements = TreeBuilder(), len(self._names), 0
            self._line = self.parser.CurrentLineNumber
        if self._builder:
            self._builder.start(tag, {_local(key): value for key, value in attributes.items()})
            self._elements += 1
        if len(self._names) > MAX_DEPTH or self._elements > MAX_ELEMENTS_IN_A_RECORD:
            where = f"{self._file}, line {self.parser.CurrentLineNumber}"
            raise InputError(f"{where}: this element is over the limit of nesting or of size. Simplify it.")

    def _end(self, tag: str) -> None:
        is_outermost = len(self._names) == self._depth
        self._names.pop()
        if self._builder:
            element = self._builder.end(_local(tag))
            if is_outermost and element.tag == "name":
                self._builder, self._names[-1] = None, text_of(element)
            elif is_outermost:
                self._builder = None
                self.records.append(XmlRecord(element, self._line, self._names[-1]))

    def _text(self, text: str) -> None:
        if self._builder:
            self._builder.data(text)

    def _refuse_entity(self, *_: object) -> None:
        raise no_entities(self._file)
