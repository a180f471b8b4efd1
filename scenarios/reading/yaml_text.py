"""Parse YAML 1.2 into plain data.

The data is built here from ruamel's events, because its own loader has no limits and forgets how numbers were written.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.reader import ReaderError

from covey.planning.errors import InputError
from covey.scenarios.reading.document import MAX_DEPTH, Document, Place, keep_spelling, plain

MAX_CHARACTERS = 2_000_000
MAX_ALIASED_VALUES = 1_000_000

CONSTANTS = {"": None, "~": None, "null": None, "true": True, "false": False}
NUMBERS: dict[re.Pattern[str], Callable[[str], float]] = {
    re.compile(r"[-+]?[0-9]{1,100}"): int,
    re.compile(r"0x[0-9a-fA-F]{1,100}|0o[0-7]{1,100}"): lambda text: int(text, 0),
    re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?"): float,
    re.compile(r"[-+]?\.inf|\.nan", re.IGNORECASE): lambda text: float(text.replace(".", "")),
}
STANDARD_TAG = "tag:yaml.org,2002:"
TAGS = {None, "!", *(STANDARD_TAG + name for name in ("str", "int", "float", "bool", "null", "seq", "map"))}
SUSPECTS = {
    "\t": "a tab: use spaces",
    "\xa0": "a no-break space: use an ordinary one",
    "\u201c": "curly quotes: use straight ones",
}


class Node(NamedTuple):
    value: Any
    line: int
    children: dict[str | int, "Node"]
    size: int = 1  # values in it, with aliases expanded
    height: int = 0


def parse_yaml(name: str, text: str, limits: Mapping[str, int]) -> Document:
    """`limits` are on the lengths of top-level lists. Parsing is slow, so it stops as soon as one is passed."""
    if len(text) > MAX_CHARACTERS:
        limit = f"{MAX_CHARACTERS // 10**6} MB"
        raise InputError(f"{name}: the file is over the limit of {limit} for YAML. Use JSON, or a CSV file of tasks.")
    try:
        root = _Builder(name, YAML(typ="safe", pure=True).parse(text), limits).root()
    except MarkedYAMLError as error:
        raise InputError(f"{name}, {_syntax_fault(error, text)}") from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{name}, line {line}: control character 0x{error.character:02x}. Remove it.") from None
    except (AssertionError, ValueError, OverflowError) as error:  # how ruamel refuses a %YAML line or an escape
        raise InputError(f"{name}: not valid YAML: {error}. Check its %YAML line and its backslashes.") from None
    return Document(name, root.value, lambda place: _line_of(root, place))


def _line_of(node: Node, place: Place) -> int | None:
    line = None
    for step in place:
        if step not in node.children:
            break
        node = node.children[step]
        line = node.line
    return line


def _syntax_fault(error: MarkedYAMLError, text: str) -> str:
    mark = error.problem_mark or error.context_mark
    begun = error.context_mark.line if error.context_mark else mark.line
    context = f" ({error.context}, from line {begun + 1})" if error.context and begun != mark.line else ""
    lines = text.split("\n")
    cure = "Check the indentation, the brackets and the space after each colon"
    for number in (mark.line - 1, begun, mark.line):
        for suspect, advice in SUSPECTS.items():
            if 0 <= number < len(lines) and suspect in lines[number]:
                cure = f"Line {number + 1} has {advice}"
    return f"line {mark.line + 1}, column {mark.column + 1}: not valid YAML: {error.problem}{context}. {cure}."


def _scalar(event: events.ScalarEvent) -> Any:
    text = event.value
    if event.style or event.tag in ("!", STANDARD_TAG + "str"):
        return text
    if text.lower() in CONSTANTS:
        return CONSTANTS[text.lower()]
    for pattern, convert in NUMBERS.items():
        if pattern.fullmatch(text):
            return keep_spelling(convert(text), text)
    return text


class _Builder:
    def __init__(self, name: str, stream: Iterator[Any], limits: Mapping[str, int]) -> None:
        self.name = name
        self.stream = stream
        self.anchors: dict[str, Node] = {}
        self.aliased = 0
        self.limits = limits
        self.section = ""  # the top-level key that is being read

    def root(self) -> Node:
        found = Node(None, 1, {})
        for event in self.stream:
            if isinstance(event, events.NodeEvent) and (node := self._node(event, 0)).value is not None:
                if found.value is not None:
                    raise self._fault(node.line, "a second document begins here. Keep one document to a file")
                found = node
        return found

    def _fault(self, line: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {message}.")

    def _check_depth(self, depth: int, line: int) -> None:
        if depth > MAX_DEPTH:
            raise self._fault(line, f"the nesting is over the limit of {MAX_DEPTH} levels. Check the brackets")

    def _node(self, event: Any, depth: int) -> Node:
        line = event.start_mark.line + 1
        if isinstance(event, events.AliasEvent):
            return self._alias(event.anchor, line, depth)
        if event.tag not in TAGS:
            raise self._fault(line, f"the tag {plain(event.tag)} is not supported. Write a plain value")
        if isinstance(event, events.ScalarEvent):
            node = Node(_scalar(event), line, {})
        else:
            self._check_depth(depth + 1, line)
            node = self._collection(isinstance(event, events.MappingStartEvent), line, depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def _alias(self, anchor: Any, line: int, depth: int) -> Node:
        if (node := self.anchors.get(anchor)) is None:
            raise self._fault(line, f"the alias *{plain(anchor)} has no complete &{plain(anchor)} above it. Define one")
        self.aliased += node.size
        if self.aliased > MAX_ALIASED_VALUES:
            raise self._fault(line, f"aliases expand past the limit of {MAX_ALIASED_VALUES:,} values. Use fewer")
        self._check_depth(depth + node.height, line)
        return node._replace(line=line)

    def _members(self, depth: int) -> Iterator[Node]:
        limit, count = self.limits.get(self.section) if depth == 2 else None, 0
        while not isinstance(event := next(self.stream), events.CollectionEndEvent):
            node, count = self._node(event, depth), count + 1
            if limit and count > limit:
                raise self._fault(node.line, f"{self.section}: they are over the limit of {limit:,}. Remove some")
            if depth == 1 and isinstance(node.value, str):
                self.section = node.value
            yield node

    def _collection(self, is_mapping: bool, line: int, depth: int) -> Node:
        members = self._members(depth)
        children: dict[str | int, Node] = self._pairs(members) if is_mapping else dict(enumerate(members))
        values = {key: child.value for key, child in children.items()}
        size = 1 + sum(child.size for child in children.values())
        height = 1 + max((child.height for child in children.values()), default=0)
        return Node(values if is_mapping else list(values.values()), line, children, size, height)

    def _pairs(self, members: Iterator[Node]) -> dict[str | int, Node]:
        own: dict[str | int, Node] = {}
        for key, node in zip(members, members, strict=True):
            if key.height:
                raise self._fault(key.line, "a key must be a name, not a list or a mapping. Check the brackets")
            if (name := str(key.value)) in own:
                raise self._fault(key.line, f"duplicate key {plain(name)}, also on line {own[name].line}. Keep one")
            own[name] = node._replace(line=key.line)
        return self._merged(own.pop("<<")) | own if "<<" in own else own

    def _merged(self, node: Node) -> dict[str | int, Node]:
        sources = list(node.children.values()) if isinstance(node.value, list) else [node]
        if not all(isinstance(source.value, dict) for source in sources):
            raise self._fault(node.line, "<< merges mappings only. Give it the alias of one, such as <<: *drone")
        return {key: child for source in reversed(sources) for key, child in source.children.items()}
