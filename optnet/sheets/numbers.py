"""Numbers as people write them, and which mark a file uses for its decimals."""

import re
from collections.abc import Iterable
from typing import NamedTuple

MAX_DIGITS = 100
# Up to this many digits pandas' parser is exact: it divides one whole number by another.
EXACT_DIGITS = 15
SMALLEST, LARGEST = 1e-100, 1e100
BLANKS = frozenset({"", "na", "n/a", "n.a.", "nan", "null", "none", "-", "–", "—", ".", ".."})

_CURRENCY = r"(?:[€$£¥₣₹]|US\$|EUR|USD|GBP|CHF|JPY|SEK|NOK|DKK|PLN|CZK|HUF|RON|kr\.?|zł|Kč|Ft)"
_PARTS = re.compile(
    rf"(?P<before>[-+]?)\s*(?:{_CURRENCY}\s*)?(?P<sign>[-+]?)"
    r"(?P<body>[0-9.,][0-9.,'\s]*?)(?:[eE](?P<exponent>[-+]?[0-9]+))?"
    rf"(?P<after>-?)\s*(?:(?P<percent>%|bps?)|{_CURRENCY})?"
)
_SHIFTS = {None: 0, "%": 2, "bp": 4, "bps": 4}
_PLAIN = str.maketrans({"−": "-", "–": "-", "’": "'", "\u02bc": "'", "\u00a0": " ", "\u202f": " "})
# East Asian text has digits and signs of full width.
_PLAIN |= {ord(x) + 0xFEE0: x for x in "0123456789.,+-%"}
_BODY = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<group>[{group}'\s])"
        rf"(?:(?:[0-9]{{3}}(?P=group))*|(?:[0-9]{{2}}(?P=group))+(?<=[{lakh}]))[0-9]{{3}})"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?"
    )
    for mark, group, lakh in ((".", ",", ","), (",", ".", "!"))
}


class Readings(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma. None where invalid."""

    point: float | None
    comma: float | None
    percent: bool = False

    def under(self, mark: str) -> float | None:
        return self.point if mark == "." else self.comma


def readings(text: str) -> Readings:
    """Both ways to read a number. One too long or too small to hold is read as infinite."""
    if len(text) > MAX_DIGITS:
        endless = float("inf") if text[:MAX_DIGITS].strip("+-0123456789.,") == "" else None
        return Readings(endless, endless)
    text = text.translate(_PLAIN).removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    parts = _PARTS.fullmatch(text)
    sign = parts["before"] + parts["sign"] + parts["after"] if parts else ""
    if parts is None or len(sign) > 1:
        return Readings(None, None)
    exponent = int(parts["exponent"] or 0) - _SHIFTS[parts["percent"]]

    def read(mark: str) -> float | None:
        body = _BODY[mark].fullmatch(parts["body"].strip())
        if body is None or not (body["whole"] or body["fraction"]):
            return None
        if body["group"] and parts["exponent"]:
            return None
        digits = f"{re.sub('[^0-9]', '', body['whole'])}.{body['fraction'] or ''}"
        value = float(f"{sign}{digits}e{exponent}")
        return float("inf") if value == 0 and digits.strip("0.") else value + 0.0

    return Readings(read("."), read(","), bool(parts["percent"]))


class Evidence(NamedTuple):
    """The first cells that need a decimal point, that need a comma, and that could be either."""

    point: str | None
    comma: str | None
    either: str | None


def evidence(cells: Iterable[tuple[str, Readings]], point_is_plain: bool) -> Evidence:
    """With `point_is_plain`, as in a comma-separated file, 1.234 alone raises no doubt."""
    point = comma = either = None
    for text, value in cells:
        if value.point == value.comma:
            continue
        if value.comma is None:
            point = point or text
        elif value.point is None:
            comma = comma or text
        elif "," in text or not point_is_plain:
            either = either or text
    return Evidence(point, comma, either)


def is_number(cell: str | float) -> bool:
    if not isinstance(cell, str):
        return cell == cell
    return readings(cell)[:2] != (None, None)


def currency_sign(text: str) -> str | None:
    found = re.search(_CURRENCY, text)
    return found[0] if found else None
