"""Text for a console or a pipe whose encoding lacks some characters, as cp1252 lacks θ."""

import sys
import unicodedata

_SPELLINGS = {
    **{"α": "alpha", "β": "beta", "γ": "gamma", "θ": "theta", "Σ": "sum"},
    **{"·": "*", "×": "x", "−": "-", "≤": "<=", "≥": ">=", "→": "->"},
    **{"–": "-", "—": "-", "…": "...", "‘": "'", "’": "'", "“": '"', "”": '"'},
}


def showable(text: str, encoding: str | None = None) -> str:
    """The text, with whatever the encoding lacks spelt out. The default is standard output's."""
    encoding = encoding or getattr(sys.stdout, "encoding", None) or "utf-8"
    if _can_encode(text, encoding):
        return text
    return "".join(x if _can_encode(x, encoding) else spelling(x) for x in text)


def spelling(character: str) -> str:
    """A character in ASCII: its name, or its letter without the accent, or a question mark."""
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return bare or "?"


def _can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True
