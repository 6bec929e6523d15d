"""The headers that optnet knows, and how labels are compared."""

import re
import unicodedata

SYNONYMS = {
    "bank": "bank banks bankid id bankcode lei leicode institution",
    "name": "name bankname institutionname",
    "country": "country countrycode",
    "equity": "equity cet1 cet1capital commonequitytier1 tier1 tier1capital capital",
    "interbank_assets": "interbankassets interbanklending interbankloans interbankclaims "
    "ibassets lending assets",
    "interbank_liabilities": "interbankliabilities interbankborrowing ibliabilities borrowing "
    "liabilities",
    "total_assets": "totalassets",
    "theta": "theta θ",
    "beta": "beta β",
    "asset": "asset assetclass class",
    "decline": "decline shock fall loss",
    "lender": "lender creditor from source",
    "borrower": "borrower debtor to target",
    "amount": "amount exposure value weight probability",
}
KNOWN = frozenset(word for words in SYNONYMS.values() for word in words.split())

_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\s*\**$")
_TOTAL = re.compile(
    r"(grand|row|column)?(totals?|sum)(assets|externalassets|holdings|allbanks)?"
    r"|all|allbanks|summe|gesamt|insgesamt|totale|totaal|somme|suma"
)
# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def tidy(label: str) -> str:
    """A label without the differences that a reader cannot see."""
    return " ".join(unicodedata.normalize("NFC", label).split())


def loose(label: str) -> str:
    """A label without case, spacing or punctuation."""
    return "".join(filter(str.isalnum, tidy(label).casefold()))


def without_unit(header: str) -> str:
    """'Equity (EUR m)' as 'Equity'."""
    return _UNIT.sub("", header) or header


def header_key(header: str) -> str:
    return loose(without_unit(header))


def is_total(label: str) -> bool:
    return len(label) < 40 and _TOTAL.fullmatch(header_key(label)) is not None


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run."""
    return "'" + text if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text, 1) else text
