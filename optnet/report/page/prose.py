"""Sentences cut into pieces for the typesetter. Joined again, they are the same text."""

import re
from typing import NamedTuple

from optnet.proofs.claim import GROUNDS

_ENDINGS = {f"({words}).": ground for ground, words in GROUNDS.items()}
_ENDING = "|".join(map(re.escape, _ENDINGS))
_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
_COUNT = rf"(?:at least )?{_NUMBER}(?: to {_NUMBER})?(?: of {_NUMBER})?"
_COUNTED = "banks?|fails?|survives?|in none|links|times the shock|equilibria"
_PIECE = re.compile(
    rf"(?P<ground>{_ENDING})"
    r"|(?P<aside>\((?:[^()]|\([^()]*\))*\))"
    rf"|(?P<term>\w = {_NUMBER})"
    rf"|(?<!\S)(?<!of )(?P<figure>{_COUNT} (?:{_COUNTED})\b|{_NUMBER}%)"
)


class Piece(NamedTuple):
    """`kind` is a class of the page's style, or empty for plain text."""

    text: str
    kind: str = ""


def sentences(text: str) -> list[list[Piece]]:
    """A sentence ends with its ground. Counts stand out, and what is in brackets steps back."""
    found: list[list[Piece]] = [[]]
    done = 0
    for match in _PIECE.finditer(text):
        found[-1].append(Piece(text[done : match.start()]))
        done = match.end()
        if match.lastgroup == "ground":
            found[-1].append(Piece(match[0], f"ground {_ENDINGS[match[0]]}"))
            found.append([])
        else:
            found[-1].append(Piece(match[0], str(match.lastgroup)))
    found[-1].append(Piece(text[done:]))
    return [pieces for pieces in found if any(piece.text for piece in pieces)]
