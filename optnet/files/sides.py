"""Whether a matrix's rows lend or borrow: by a flag, by its corner, or by the words around it."""

import re

from optnet.files.options import Layout
from optnet.files.words import BORROWERS, LENDERS
from optnet.sheets.sheet import Sheet
from optnet.sheets.words import header_key, loose, words_of

# With --columns, these stand for a matrix's axes.
AXES = ("rows", "columns")

_OTHER = {"lender": "borrower", "borrower": "lender"}
_SIDES = {
    word: role
    for role, stems in (
        ("lender", (*LENDERS, "lending", "lend", "holder", "owedto")),
        ("borrower", (*BORROWERS, "borrowing", "borrow", "issuer", "owedby", "owe", "liabilities")),
    )
    for stem in stems
    for word in (stem, f"{stem}s")
}
# These tell only when they stand alone, for in 'exposure to' the rows lend.
_ALONE = dict.fromkeys(("from", "source", "frombank", "bankfrom", "assets", "reporter"), "lender")
_ALONE |= dict.fromkeys(("to", "target", "tobank", "bankto"), "borrower")
_AXIS = re.compile(r"rows?|col(?:umn)?s?")


def why_turned(sheet: Sheet, layout: Layout) -> str | None:
    """What shows that a matrix's rows borrow, or None if they lend."""
    corner = sheet.one("bank").header
    for role in _OTHER:
        named = layout.columns.get(role, "")
        if named in AXES or (corner and header_key(named) == header_key(corner)):
            rows = _OTHER[role] if named == "columns" else role
            return f"--columns says {role}={named}" if rows == "borrower" else None
    by_corner = side_of_rows(corner)
    if by_corner:
        return f"its rows are headed '{corner}'" if by_corner == "borrower" else None
    spanning = sheet.columns[-1].above
    if _SIDES.get(loose(spanning).removesuffix("bank")) == "lender":
        return f"its columns are headed '{spanning}'"
    for phrase in re.split(r"[;,.]", sheet.title):
        if any(map(_AXIS.fullmatch, words_of(phrase))) and (side := side_of_rows(phrase)):
            return f"it says '{phrase.strip()}'" if side == "borrower" else None
    return None


def side_of_rows(corner: str) -> str | None:
    """Whom a corner such as 'borrower\\lender' or 'lenders in columns' puts in the rows."""
    first, second = (*re.split(r"[\\/]", corner, maxsplit=1), "")[:2]
    for part, is_across in ((first, False), (second, True)):
        words = words_of(re.sub("(?i)owed (to|by)", r"owed\1", part))
        sides = [_SIDES[word] for word in words if word in _SIDES]
        if not (side := next(iter(sides), _ALONE.get("".join(words)))):
            continue
        if axes := list(filter(_AXIS.fullmatch, words)):
            is_across = not axes[0].startswith("row")
        elif "↓" in part or part.rstrip().endswith("→"):
            is_across = "↓" not in part
        return _OTHER[side] if is_across else side
    return None
