"""Tables for LaTeX, with the booktabs package."""

import unicodedata

from optnet.console import spelling
from optnet.results.table import Table

_MOST_ROWS = 500
_ESCAPES = (
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"–": "--", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$", "×": r"$\times$", "→": r"$\to$"}
    | {"·": r"$\cdot$", "ς": r"$\varsigma$"}
    | {chr(code): " " for code in (*range(32), 127)}
)
# The letters beyond ASCII that pdflatex sets with no package.
_LATIN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿćčďěğłńňőœřśšşťůűźżžășț"
_SETTABLE = f"{_LATIN}{_LATIN.upper()}ßİ\N{LATIN SMALL LETTER DOTLESS I}£"
# TeX names only the Greek letters that do not look like Latin ones.
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"


def to_latex(table: Table) -> str:
    """A `tabular` of one of a result's `tables()`, up to 500 rows, in which text stays text.

    It compiles with pdflatex, which shows other scripts than Latin and Greek transliterated.
    XeLaTeX and LuaLaTeX show them as they are, given a font that has them.
    """
    cells = table.text(_MOST_ROWS)
    columns = "".join(
        "r" if numeric else "l" if max(map(len, ["", *cells[name]])) < 50 else r"p{0.45\linewidth}"
        for name, numeric in zip(cells.columns, table.numeric(), strict=True)
    )
    header, *body = (
        " & ".join(map(_escaped, row)) + r" \\"
        for row in [list(cells.columns), *cells.to_numpy().tolist()]
    )
    cut = f" (the first {_MOST_ROWS} rows)" * (len(table.frame) > _MOST_ROWS)
    title = " ".join(table.title.split())
    lines = [f"% {title}{cut}", rf"\begin{{tabular}}{{{columns}}}", r"\toprule", header]
    return "\n".join([*lines, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])


def _escaped(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character.isascii() or character in _SETTABLE:
        return character
    if character in _GREEK:
        return _greek(character)
    bare = unicodedata.normalize("NFKD", character)[0]
    plain = _greek(bare) if bare in _GREEK else _escaped(spelling(character))
    if not character.isprintable():
        return plain
    # Only the engines that read Unicode have \Umathchar.
    return rf"\ifdefined\Umathchar {character}\else {plain}\fi{{}}"


def _greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return rf"$\{name.capitalize() if letter.isupper() else name.lower()}$"
