"""Text for a console or a pipe whose encoding lacks some characters, as cp1252 lacks θ."""

import sys

# Where a transliteration would mislead.
_SPELLINGS = {"α": "alpha", "β": "beta", "γ": "gamma", "θ": "theta", "Σ": "sum", "→": "->"}
_SPELLINGS |= {"·": "*", "×": "x"}


def showable(text: str, encoding: str | None = None) -> str:
    """The text, with whatever the encoding lacks spelt out. The default is standard output's."""
    encoding = encoding or getattr(sys.stdout, "encoding", None) or "utf-8"
    if _can_encode(text, encoding):
        return text
    return "".join(x if _can_encode(x, encoding) else spelling(x) for x in text)


def spelling(character: str) -> str:
    """A character in ASCII: a symbol by its name, and a letter of any script transliterated."""
    from anyascii import anyascii

    return _SPELLINGS.get(character) or anyascii(character) or "?"


def _can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True
