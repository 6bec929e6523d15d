"""A matplotlib figure as part of the page, where the page's style and script can reach it."""

import re
from urllib.parse import parse_qsl, urlencode
from xml.etree import ElementTree

from markupsafe import Markup

_LONG_DECIMALS = re.compile(r"(\.\d\d)\d+")
_GEOMETRY = ("d", "x", "y")


def tag(attributes: dict[str, object]) -> str:
    """A URL for an artist, which `inline` turns into these attributes. "title" is its tooltip.

    A URL is the one thing that matplotlib carries to each member of a collection.
    """
    return urlencode(attributes)


def inline(svg: bytes, name: str, description: str, top: float = 0) -> Markup:
    """The figure as an element, without its title, which takes up the `top` points.

    `name` keeps its ids apart from those of the other figures.
    """
    root = ElementTree.fromstring(svg)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: x for key, x in element.attrib.items()}
        element.tail = None
    for element in list(root.iter()):
        element[:] = [child for child in element if not _unwanted(child)]
        if element.tag == "a":
            _untag(element)
        else:
            _tidy(element, name)
    links = any(link.get("href") for link in root.iter("a"))
    width, height = map(float, root.attrib["viewBox"].split()[2:])
    root.attrib = {"viewBox": f"0 {top:g} {width:g} {height - top:g}"}
    root.set("role", "group" if links else "img")
    root.set("aria-label", description)
    return Markup(ElementTree.tostring(root, encoding="unicode"))


def _unwanted(element: ElementTree.Element) -> bool:
    """The figure's own style sheet would apply to the whole page."""
    return element.tag in ("metadata", "style") or element.get("id") == "title"


def _untag(element: ElementTree.Element) -> None:
    element.attrib = dict(parse_qsl(element.attrib["href"]))
    if "href" not in element.attrib:
        element.tag = "g"
    if title := element.attrib.pop("title", None):
        ElementTree.SubElement(element, "title").text = title


def _tidy(element: ElementTree.Element, name: str) -> None:
    """Styles become attributes, which the page's style can overrule, and the font is the page's."""
    attributes = element.attrib
    for declaration in attributes.pop("style", "").split(";"):
        key, _, value = (part.strip() for part in declaration.partition(":"))
        if value and key != "font-family":
            attributes[key] = value
    for key in attributes.keys() & _GEOMETRY:
        attributes[key] = " ".join(_LONG_DECIMALS.sub(r"\1", attributes[key]).split())
    for key in attributes.keys() & ("href", "clip-path"):
        attributes[key] = attributes[key].replace("#", f"#{name}-", 1)
    if (own := attributes.pop("id", None)) and element.tag != "g":
        attributes["id"] = f"{name}-{own}"
