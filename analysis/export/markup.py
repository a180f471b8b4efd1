"""What the XML formats share."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, tag: str, value: object = None, **attributes: str) -> Element:
    child = SubElement(parent, tag, attributes)
    if value is not None:
        child.text = str(value).lower() if isinstance(value, bool) else NOT_XML.sub("\ufffd", str(value))
    return child


def degrees(angle: float) -> str:
    """Never with an exponent, which the formats' decimals do not allow."""
    return f"{angle:.7f}"


def document(root: Element) -> str:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'
