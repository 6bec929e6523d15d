"""Users' names as labels that fit the room they have."""

from collections import Counter
from collections.abc import Iterable
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import LoadFlags

_KEPT_END = 6
_SAMPLE_POINTS = 100


def one_line(text: str) -> str:
    return " ".join("".join(x if x.isprintable() else " " for x in text).split())


def fitted(names: Iterable[str], room: float) -> list[str]:
    """Labels of at most `room` ems, which matplotlib will not typeset as mathematics.

    A long name loses its end, or its middle if the end is what tells it from another.
    """
    whole = [one_line(name) for name in names]
    labels = {name: _cut(name, room, 0) for name in whole}
    uses = Counter(labels.values())
    labels |= {name: _cut(name, room, _KEPT_END) for name, x in labels.items() if uses[x] > 1}
    return [labels[name].replace("$", r"\$") for name in whole]


def ems(text: str) -> float:
    """The width in DejaVu Sans, which is wider than the fonts that a browser puts in its place."""
    return sum(map(_advance, text))


def _cut(name: str, room: float, kept_end: int) -> str:
    if ems(name) <= room:
        return name
    end = "…" + name[len(name) - kept_end :].lstrip()
    start, left = "", room - ems(end)
    for letter in name:
        left -= _advance(letter)
        if left < 0:
            break
        start += letter
    return start.rstrip(" ,-") + end


@cache
def _advance(letter: str) -> float:
    """A letter that the font lacks is taken to be square, as those of East Asian scripts are."""
    font = font_manager.get_font(font_manager.findfont("DejaVu Sans"))
    if not font.get_char_index(ord(letter)):
        return 1
    font.set_size(_SAMPLE_POINTS, 72)
    advance = font.load_char(ord(letter), LoadFlags.NO_HINTING).linearHoriAdvance
    # FreeType counts in 65,536ths.
    return advance / 65_536 / _SAMPLE_POINTS
