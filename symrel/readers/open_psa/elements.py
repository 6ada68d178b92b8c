"""An XML file as elements that know their place. No entity is expanded and nothing is fetched."""

import os
import re
from collections.abc import Collection
from dataclasses import dataclass
from xml.parsers import expat

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from symrel.errors import SymrelError, brief
from symrel.readers.decoding import decoded, read_bytes

_DECLARATION = re.compile(r"<\?xml\s[^<>]*\?>")
_ENCODING = re.compile(r"""encoding\s*=\s*["']([^"']*)["']""")
# How a file begins in the encodings that ASCII is no part of (XML 1.0, appendix F).
_UNMARKED = {b"\0\0\0<": "utf-32-be", b"<\0\0\0": "utf-32-le"}
_EBCDIC = "<?xm".encode("cp037")
# These two describe a definition, and never change its meaning.
_REMARKS = ("label", "attributes")


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    children: list["Element"]
    file: str
    line: int

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    def error(self, cause: str, kind: type[SymrelError] = SymrelError) -> SymrelError:
        return kind(f"{self.place}: {cause}")

    def required(self, attribute: str) -> str:
        if value := self.attributes.get(attribute, "").strip():
            return value
        raise self.error(f'<{self.tag}> needs {attribute}="..."')

    def check_attributes(self, known: Collection[str] = ()) -> None:
        for name in self.attributes:
            # Those of another namespace, such as a schema's location, are not the model's.
            if name not in known and "}" not in name:
                raise self.error(f"the attribute {brief(name)} of <{self.tag}> is not supported")

    def check_leaf(self, known: Collection[str] = ()) -> None:
        self.check_attributes(known)
        for child in self.children:
            raise child.error(f"<{child.tag}> cannot stand inside <{self.tag}>")

    def truth(self) -> bool:
        """The value of a <constant>."""
        self.check_leaf(["value"])
        if (value := self.required("value")) not in ("true", "false"):
            raise self.error(f"<{self.tag}> must be true or false, not {brief(value)}")
        return value == "true"


def read_elements(path: str | os.PathLike[str]) -> Element:
    """The root element, without labels and <attributes>."""
    data = read_bytes(path)
    file = os.fspath(path)
    try:
        text = decoded(data, _encoding(data))
    except SymrelError as error:
        raise type(error)(f"{file}: {error}") from None
    # A standalone document cannot leave an entity to a DTD, for expat to drop in silence.
    declared = _DECLARATION.match(text.lstrip())
    start = text.index("<") + declared.end() if declared else 0
    heading = '<?xml version="1.0" standalone="yes"' + "\n" * text.count("\n", 0, start) + "?>"
    return _parsed(heading + text[start:], file)


def _encoding(data: bytes) -> str | None:
    if data[:4] in _UNMARKED:
        return _UNMARKED[data[:4]]
    head = data[:400].decode("cp037" if data.startswith(_EBCDIC) else "latin-1")
    declaration = _DECLARATION.match(head.lstrip())
    named = declaration and _ENCODING.search(declaration[0])
    # Text that could be read just now is not UTF-16, though some programs declare it so.
    return named[1] if named and not named[1].lower().startswith("utf-16") else None


def _parsed(text: str, file: str) -> Element:
    parser = DefusedXMLParser().parser
    open_elements = [document := Element("", {}, [], file, 1)]
    remark_depth = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal remark_depth
        tag = tag.rpartition("}")[2]
        if remark_depth or (tag in _REMARKS and len(open_elements) > 1):
            remark_depth += 1
            return
        element = Element(tag, attributes, [], file, parser.CurrentLineNumber)
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def end(tag: str) -> None:
        nonlocal remark_depth
        if remark_depth:
            remark_depth -= 1
        else:
            open_elements.pop()

    def characters(content: str) -> None:
        if not (remark_depth or content.isspace()):
            inside = open_elements[-1]
            raise inside.error(f"<{inside.tag}> cannot hold the text {brief(content.strip())}")

    parser.ordered_attributes = False
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters
    parser.CommentHandler = parser.ProcessingInstructionHandler = None
    parser.DefaultHandlerExpand = None
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        inside = open_elements[-1]
        within = (
            f", inside the <{inside.tag}> of line {inside.line}" if inside is not document else ""
        )
        cause = f"malformed XML: {expat.ErrorString(error.code)}{within}"
        raise SymrelError(f"{file}, line {error.lineno}: {cause}") from None
    except DefusedXmlException as error:
        entity = brief(getattr(error, "name", ""))
        raise SymrelError(
            f"{file}, line {parser.CurrentLineNumber}: the entity {entity} is refused, since "
            "none is expanded or fetched: write its text in its place"
        ) from None
    except UnicodeEncodeError:
        raise SymrelError(f"{file}: malformed XML: it holds half of a character") from None
    return document.children[0]
