"""How labels are compared, and kept from running as formulas."""

import re
import unicodedata
from functools import lru_cache

from optnet.sheets.units import without_unit

# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_CODED = re.compile(r"([A-Z][A-Z_]{2,40}):[A-Z]")
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])")


def tidy(label: str) -> str:
    """A label without the differences that a reader cannot see."""
    return " ".join(unicodedata.normalize("NFC", label).split())


def folded(label: str) -> str:
    """A label without case, and with underscores as spaces."""
    return tidy(label.replace("_", " ")).casefold()


def loose(label: str) -> str:
    """A label without case, accents, spacing or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", label).casefold()))


def words_of(label: str) -> list[str]:
    """The words of 'ReportingYear' or 'TOT_EXP', each made loose."""
    spaced = _WORD_BREAK.sub(" ", tidy(label[:200]))
    return [loose(word) for word in re.findall(r"[^\W_]+", spaced)]


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """What a header is recognised by: 'equity' for 'Equity (EUR m)', and 'freq' for SDMX's
    'FREQ:Frequency'.
    """
    coded = _CODED.match(header)
    return loose(coded[1] if coded else without_unit(header))


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run."""
    return "'" + text if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text
