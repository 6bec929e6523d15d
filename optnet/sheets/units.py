"""The unit that a header or a title states: a currency, a power of ten, or a ratio."""

# ruff: noqa: RUF001

import re
import unicodedata
from functools import lru_cache

from optnet.data.account import Unit


def _table(groups: dict[int, str]) -> dict[str, int]:
    return {word: power for power, words in groups.items() for word in words.split()}


_POWERS = _table(
    {
        3: "k thousand thousands thous thou th ths thsd tsd tausend millier milliers miles "
        "migliaia milhares duizend duizenden tys tysiace tysiecy tis tisic tusen tusind tuhat "
        "tuhatta ezer tukst mii ribu χιλ тыс тис хил 千 천 000 000s 1000 1000s",
        4: "万 萬",
        5: "lakh lakhs",
        6: "m mm mn mln mio mill millio milhoes milhao milj juta εκατ млн 百万 百萬 백만",
        7: "crore crores",
        8: "亿 億 억",
        9: "b bn bln bil bill bio billion billions mrd md mds mld mdr mia bilhoes δισ млрд 十亿 "
        "十億 십억",
        12: "tn trn trillion trillions трлн 兆 万亿",
    }
)
# 'Million' and 'milliard', as Europe's languages spell and inflect them.
_STEMS = {6: re.compile(r"mill?[ijy]?o[eoa]?n\w{0,4}"), 9: re.compile(r"mill?[ijy]ar(d\w{0,3})?")}
_RATIOS = _table(
    {
        -2: "% percent percentage percentagepoints pct pp prozent vh procent prosent pourcentage "
        "pourcent porcentaje percentuale",
        -3: "‰ permille",
        -4: "bp bps basispoint basispoints basispts basispunkte pb pdb",
        0: "ratio fraction quote",
    }
)
_CODES = (
    "EUR USD GBP CHF JPY SEK NOK DKK ISK PLN CZK HUF RON BGN HRK RUB UAH TRY CNY HKD SGD KRW INR "
    "IDR MYR THB TWD AUD NZD CAD MXN BRL CLP COP ARS ZAR NGN KES EGP SAR AED ILS"
)
CURRENCIES = {code.lower(): code for code in _CODES.split()} | {
    word: currency
    for currency, words in {
        "EUR": "€ euro euros",
        "USD": "us$",
        "$": "$ dollar dollars",
        "GBP": "£ pounds sterling",
        "¥": "¥",
        "JPY": "yen 円",
        "CNY": "rmb yuan 元",
        "KRW": "원",
        "INR": "₹",
        "RUB": "руб",
        "PLN": "zł",
        "kr": "kr",
    }.items()
    for word in words.split()
}
# A sign that several currencies share agrees with each of them.
_SHARED_SIGNS = {
    "$": "USD AUD NZD CAD HKD SGD TWD MXN CLP COP ARS",
    "¥": "JPY CNY",
    "kr": "SEK NOK DKK ISK",
}
_FILLERS = frozenset({"in", "en", "em", "of", "de", "di", "d", "x", "w", "v", "us", "в"})
_PREFIXES = {"t": 3, "k": 3, "m": 6, "mio": 6, "md": 9, "mrd": 9, "bn": 9, "b": 9, "g": 9}

_BRACKETS = re.compile(r"\s*[(\[（]([^()\[\]（）]*)[)\]）]")
_LAST_BRACKETS = re.compile(r"\s*[(\[（][^()\[\]（）]*[)\]）]\s*\**$")
_TOKEN = re.compile(
    r"basis[ _](?:points?|pts)|percentage points|per[ _]cent|points? de base|[bp]\.p\.|v\. ?h\."
    r"|us\$|\b[tg]€|[€$£¥₹%％‰円元원]|10[³⁶⁹]"
    r"|(?:cet|tier|stage|level|class|at|t)[ _]?[1-3](?![\d.%])|10\^\d\d?|1e\+?\d\d?"
    r"|1[,.' ]000s?|\d+(?:\.\d+)?s?|(?:(?![円元원])[^\W\d_])+",
    re.IGNORECASE,
)
_LONGEST = 200
# '% change' and 'loans % of total', but not 'LTV above 80% of value'.
_PERCENT_OF = re.compile(r"^%|(?<![\d\s])\s*% (?:of|des|du|de|del)\b")
_SHARE_OF = re.compile(r"(?i)(?:^|\W)shares? (?:of|in) (?:total|rwa|assets)|per share|/ ?rwa\b")
_SPELT = str.maketrans({"％": "%", "³": "^3", "⁶": "^6", "⁹": "^9"})
# A lone short word is a unit only where it cannot be a label, as it is in 'Class M'.
_LABELS_TOO = frozenset("b m k mm md mia bio bill mill th pb pp vh mii 1000 000".split())  # noqa: SIM905
_MARKED = ("_m", "_k", "_mm", "_000", "'000", "’000", ", m")


@lru_cache(maxsize=4096)
def unit_of(header: str) -> Unit:
    """The unit in a header's brackets, or in its last words, as in 'equity_eur_bn'."""
    header = header[:_LONGEST]
    if _PERCENT_OF.search(header):
        return Unit(power=-2, ratio=True)
    stated = [_read(_tokens(inside)) for inside in _BRACKETS.findall(header)]
    bare = _BRACKETS.sub("", header)
    stated.append(_read(_tokens(bare[_unit_start(bare) :])))
    unit = Unit(power=0, ratio=True) if _SHARE_OF.search(header) else Unit()
    for part in stated:
        unit = part.over(unit) if part.power or part.ratio else unit.over(part)
    return unit


def unit_alone(text: str) -> Unit:
    """The unit of a cell that holds nothing else, such as 'EUR m'; or else that in its brackets."""
    tokens = _tokens(text[:_LONGEST])
    if all(word in _FILLERS or _is_unit(word) for word in tokens):
        return _read(tokens)
    return unit_of(text) if _BRACKETS.search(text[:_LONGEST]) else Unit()


def units_in_title(title: str, ratio: bool = False) -> list[Unit]:
    """The scales in 'Balance sheets, in EUR million'; or with `ratio`, those in 'Falls, in %'."""
    found: dict[int, Unit] = {}
    for phrase in re.split(r"[;:,()\[\]]| and ", title[:2000]):
        tokens = [x for x in _tokens(phrase) if _word(x).ratio == ratio or not _is_unit(x)]
        for at, (before, word) in enumerate(zip(["", *tokens], tokens, strict=False)):
            if not _word(word).power or _is_quantity(before):
                continue
            unit = _read(tokens[max(at - 1, 0) : at + 4])
            alone = tokens == [word] and word not in _LABELS_TOO
            evident = ratio or alone or len(word) > 5 or unit.currency or before in _FILLERS
            if unit.power and evident:
                found.setdefault(unit.power, unit)
                break
    return list(found.values())


@lru_cache(maxsize=4096)
def without_unit(header: str) -> str:
    """'Equity (EUR m)' and 'Equity in millions' as 'Equity'."""
    if len(header) > _LONGEST:
        return header
    bare = _LAST_BRACKETS.sub("", header)
    start = _unit_start(bare)
    if start < len(bare) and not bare.casefold().endswith("ratio"):
        bare = bare[:start].rstrip(" _,;:-/'’")
    return bare or header


def same_currency(first: str, second: str) -> bool:
    alike = _SHARED_SIGNS.get(first, "").split(), _SHARED_SIGNS.get(second, "").split()
    return first == second or second in alike[0] or first in alike[1]


def _plain(token: str) -> str:
    unaccented = unicodedata.normalize("NFD", token.casefold().translate(_SPELT))
    letters = (x for x in unaccented if not unicodedata.combining(x) and x not in " _,.'")
    word = unicodedata.normalize("NFC", "".join(letters))
    return "bp" if word.endswith("debase") else word


def _tokens(text: str) -> list[str]:
    return [_plain(token) for token in _TOKEN.findall(text)]


def _word(word: str) -> Unit:
    """What one word says of a unit. 'TEUR' and 'EURm' give both currency and scale."""
    if word in _POWERS:
        return Unit(power=_POWERS[word])
    if powers := [power for power, stem in _STEMS.items() if stem.fullmatch(word)]:
        return Unit(power=powers[0])
    if exponent := re.fullmatch(r"(?:10\^|1e\+?)(\d+)", word):
        return Unit(power=int(exponent[1]))
    if word in _RATIOS:
        return Unit(power=_RATIOS[word], ratio=True)
    if word in CURRENCIES:
        return Unit(CURRENCIES[word])
    for prefix, power in _PREFIXES.items():
        if word.startswith(prefix) and word[len(prefix) :] in CURRENCIES:
            return Unit(CURRENCIES[word[len(prefix) :]], power)
    if word[:3] in CURRENCIES and word[3:] in _POWERS:
        return Unit(CURRENCIES[word[:3]], _POWERS[word[3:]])
    return Unit()


def _is_unit(word: str) -> bool:
    return _word(word) != Unit()


def _is_quantity(word: str) -> bool:
    """A number before a unit makes it a threshold, as in 'over 80%'. A year does not."""
    return word[:1].isdecimal() and not re.fullmatch(r"(19|20)\d\d|1?000s?|10\^.*|1e.*", word)


def _read(tokens: list[str]) -> Unit:
    """The unit that some words state together. Powers multiply: 'miles de millones'."""
    parts = [
        _word(word)
        for before, word in zip(["", *tokens], tokens, strict=False)
        if not _is_quantity(before)
    ]
    if ratios := [part for part in parts if part.ratio]:
        return min(ratios, key=lambda part: part.power or 0)
    currency = next((part.currency for part in parts if part.currency), None)
    understood = all(word in _FILLERS or _is_unit(word) for word in tokens)
    # Without a currency, '(B)' and '(1000)' are more likely labels than scales.
    vague = {"b", "1000", "md", "mia"} if understood else {"b", "1000", "md", "mia", "m", "k", "mm"}
    if currency is None and vague.intersection(tokens) and "in" not in tokens and "x" not in tokens:
        return Unit()
    powers = [part.power for part in parts if part.power]
    if "mil" in tokens and powers:
        powers.append(3)
    return Unit(currency, sum(powers) if powers else 0 if currency and understood else None)


def _unit_start(header: str) -> int:
    """Where the unit at the end of a header begins; the header's length if it has none."""
    matches = list(_TOKEN.finditer(header))
    words = [_plain(match[0]) for match in matches]
    first = len(words)
    while first > 1 and (words[first - 1] in _FILLERS or _is_unit(words[first - 1])):
        first -= 1
    tail = words[first:]
    if not tail or not _is_unit(tail[-1]) or _is_quantity(words[first - 1]):
        return len(header)
    if len(tail) == 1 and tail[0] in _LABELS_TOO and not header.endswith(_MARKED):
        return len(header)
    return matches[first].start()
