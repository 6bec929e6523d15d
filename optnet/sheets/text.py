"""From bytes to text: the encoding that a file marks, or the code page that its words fit."""

import codecs
import itertools
import re
import unicodedata
from dataclasses import dataclass

from optnet.data.account import Note
from optnet.errors import InputError, listing
from optnet.sheets.content import Content
from optnet.sheets.sheet import Origin

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")

# The letters beyond ASCII of each language that a code page serves. A name keeps to one language.
_WESTERN = "àâçéèêëîïôùûüœ äöüßé áéíñóúüç áàâãçéêíóôõú àèéìòù àçèéíïòóú åäöé æøåé áæðéíóöúýþ äõöüšž"
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": "áčďéěíňóřšťúůýž áäčďéíľňóôšťúýž ąćęłńóśźż áéíóöőúüű čćđšž ăâîşţ äöüßé",
    "cp1254": "âçğıİöşü äöüßé",
    "cp1257": "ąčęėįšūųž āčēģīķļņšūž äõöüšžå",
    "mac_roman": _WESTERN,
}
_SCRIPTS = {"cp1251": "CYRILLIC", "cp1253": "GREEK"}
# The codes of the characters in everyday use. Korean's lie within Chinese's, so it comes first.
_EVERYDAY = {
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
    "cp950": rb"[\xa1\xa4-\xc6][\x40-\xfe]",
}
_SIGNS = "€£¥§°©®«»–—‘’“”„…·×‰\u00a0"


@dataclass(frozen=True)
class Text:
    origin: Origin
    text: str
    notes: tuple[Note, ...] = ()


def decode(content: Content) -> Text:
    data, origin = content.data, content.origin
    encoding, notes = _marked(data), []
    if encoding is None and not _is_utf8(data):
        encoding = origin.encoding
        if encoding is None:
            _refuse_damaged_utf8(data, origin.source)
            encoding, note = _code_page(data)
            notes.append(note)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError:
        text = None
    if b"\0" in data.rstrip(b"\x1a\0") and "\0" in (text or "\0.").rstrip("\x1a\0"):
        raise InputError(f"{origin.source} is not a text table or a workbook. Save it as CSV.")
    if text is None:
        raise InputError(
            f"{origin.source} is not valid {encoding} text. Save it as UTF-8, or name its code "
            "page with --encoding."
        )
    visible = text if text.isascii() else _INVISIBLE.sub("", text)
    return Text(origin, visible.rstrip("\x1a\0"), tuple(notes))


def _marked(data: bytes) -> str | None:
    """The encoding of a byte-order mark, or of UTF-16's zero bytes."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:2000]
    if encoding is None and head.count(0) > len(head) / 5:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    return encoding


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode("utf-8"))
    except UnicodeError:
        return False


def _refuse_damaged_utf8(data: bytes, source: str) -> None:
    """Reading UTF-8 with a stray byte as a code page would garble every other accent."""
    text = data.decode("utf-8", errors="replace")
    accents = len(text) - len(text.encode("ascii", errors="ignore"))
    if accents > 2 * text.count("\ufffd") and b"\0" not in data:
        row = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"{source}, row {row}: a character is not UTF-8, though the rest of the file is. "
            "Retype it, or name the file's code page with --encoding."
        )


def _code_page(data: bytes) -> tuple[str, Note]:
    """The code page in which the fewest names are misspelt.

    A table holds too few words for a statistical detector, which only breaks ties of script.
    """
    lines = dict.fromkeys(line[:2000] for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(itertools.islice(lines, 300))
    misspelt = {
        page: sum(not _is_spelt(name, page) for name in _names(sample, page))
        / max(len(_names(sample, page)), 1)
        for page in (*_ALPHABETS, *_EVERYDAY, *_SCRIPTS)
    }
    best = [page for page, share in misspelt.items() if share == min(misspelt.values())]
    encoding = best[0]
    if best == list(_SCRIPTS):
        from charset_normalizer import from_bytes

        likeliest = from_bytes(sample, cp_isolation=best, threshold=1).best()
        encoding = likeliest.encoding if likeliest else encoding
    names = listing((f"'{name[:40]}'" for name in _names(sample, encoding)), 4)
    return encoding, Note(
        f"it is not UTF-8, so it was read as {encoding}, which gives {names}. If that looks "
        "wrong, give its code page with --encoding."
    )


def _names(sample: bytes, page: str) -> list[str]:
    cells = re.split(r'[,;|\t\n"]', sample.decode(page, errors="replace"))
    return list(dict.fromkeys(cell.strip() for cell in cells if not cell.isascii()))[:500]


def _is_spelt(name: str, page: str) -> bool:
    """Whether a name could be one in a language of the code page."""
    if "\ufffd" in name:
        return False
    if page in _EVERYDAY:
        runs = re.findall(r"[^\x00-\x7f]+", name)
        everyday = (re.fullmatch(_EVERYDAY[page], x.encode(page)) for x in "".join(runs))
        return max(map(len, runs), default=0) > 1 and all(everyday)
    foreign = {x for x in name if not x.isascii() and x not in _SIGNS}
    words = [word for word in re.findall(r"[^\W\d_]+", name) if not word.isascii()]
    capital_within = any(x.islower() and y.isupper() for w in words for x, y in _pairs(w))
    if capital_within or re.search(r"[^\W\d_][£¥§°©®«»„…·×‰“”‘][^\W\d_]|[^\W\d_][£¥‰]", name):
        return False
    if page in _SCRIPTS:
        letters = foreign.union(*words)
        return all(unicodedata.name(x, "").startswith(_SCRIPTS[page]) for x in letters)
    if re.search(r"[^\x00-\x7f]{4}", name):
        return False
    return any(foreign <= set(x + x.upper()) for x in _ALPHABETS[page].split())


def _pairs(word: str) -> list[tuple[str, str]]:
    """Neighbouring letters, of which one is beyond ASCII."""
    return [(x, y) for x, y in itertools.pairwise(word) if not (x + y).isascii()]
