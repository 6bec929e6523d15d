"""The words that optnet knows in headers and labels, in the languages that it is likely to meet."""

# ruff: noqa: RUF001

import re

from optnet.sheets.words import loose, words_of


def _words(text: str) -> tuple[str, ...]:
    return tuple(map(loose, text.split()))


# The words for the two ends of a loan.
LENDERS = _words(
    "lender creditor gläubiger kreditgeber prêteur créancier acreedor prestamista creditore "
    "prestatore credor schuldeiser långivare wierzyciel кредитор"
)
BORROWERS = _words(
    "borrower debtor obligor schuldner kreditnehmer emprunteur débiteur deudor prestatario "
    "debitore prenditore devedor schuldenaar låntagare dłużnik заемщик должник"
)


def _qualified(stems: str) -> tuple[str, ...]:
    """'lender_id', 'bank_from' and the like. An id is preferred to a name."""
    tags = ("id", "code", "lei", "bank", "name")
    pairs = [(stem, tag) for tag in tags for stem in stems.split()]
    return tuple(word for stem, tag in pairs for word in (stem + tag, tag + stem))


# The headers that give a column its role, in order of preference.
SYNONYMS = {
    "bank": _words("bank banks bankid id bankcode lei leicode institution banque banco banca"),
    "name": _words("name bankname institutionname"),
    "country": _words("country countrycode"),
    "equity": _words(
        "equity cet1 cet1capital commonequitytier1 tier1 tier1capital capital eigenkapital "
        "fondspropres capitauxpropres patrimonioneto totalequity shareholdersequity equitycapital"
    ),
    "interbank_assets": _words(
        "interbankassets interbanklending interbankloans interbankclaims ibassets lending assets"
    ),
    "interbank_liabilities": _words(
        "interbankliabilities interbankborrowing ibliabilities borrowing liabilities"
    ),
    "total_assets": _words(
        "totalassets assetstotal balancesheettotal bilanzsumme summeaktiva totalbilan totalactif "
        "totaldubilan activototal totalactivo totaleattivo ativototal balanstotaal 总资产 総資産"
    ),
    "theta": _words("theta θ"),
    "beta": _words("beta β"),
    "asset": _words(
        "asset assetclass class assettype exposureclass item variable indicator category "
        "portfolio instrument sector measure field type assetname assetcode exposuretype segment "
        "position product anlageklasse forderungsklasse classe"
    ),
    "decline": _words(
        "decline shock fall loss haircut drop lossrate writedown verlust perte impairmentrate "
        "rückgang baisse pérdida perdita schock choc choque"
    ),
    "change": _words(
        "change return returns pricechange valuechange growth veränderung rendite variation "
        "variación variazione changeinvalue changeinprice delta"
    ),
    "impact": _words("impact"),
    "lender": (*LENDERS, "from", "source", *_qualified("lender creditor lending from source")),
    "borrower": (*BORROWERS, "to", "target", *_qualified("borrower debtor borrowing to target")),
    "amount": _words(
        "amount exposure value weight probability holding holdings balance obsvalue betrag wert "
        "montant valeur importe valor importo volume ead"
    ),
    "unit": _words(
        "unit units unitmeasure unitofmeasure currency ccy einheit währung unité devise moneda "
        "reportingcurrency currencycode curr"
    ),
    "scale": _words("unitmult unitmultiplier scale multiplier"),
}
# Words that may stand in a title as well as in a header do not help to find the header.
_TOO_COMMON = _words(
    "type field measure sector scale balance holding holdings unit units currency segment position "
    "product volume delta"
)
# A figure under one of these could be a fall or a rise.
UNSIGNED = _words("shock schock choc choque")
KNOWN = frozenset(word for words in SYNONYMS.values() for word in words) - set(_TOO_COMMON)

# Headers that are never taken for a role unasked, but are suggested for it.
LIKELY = {
    "bank": _words("cert idrssd rssd rssdid index code ticker bic entity firm node country"),
    "equity": _words("eq eqtot totalequitycapital ownfunds networth kernkapital t1 e"),
    "interbank_assets": _words(
        "frepo chbali duefrombanks loanstobanks claimsonbanks loansandadvancestobanks "
        "duefromotherbanks forderungenankreditinstitute iba a"
    ),
    "interbank_liabilities": _words(
        "frepp duetobanks duetootherbanks owedtobanks depositsfrombanks "
        "depositsbybanks interbankdeposits interbankfunding "
        "verbindlichkeitengegenüberkreditinstituten ibl l"
    ),
    "total_assets": _words("asset ta"),
    "lender": _words("bank reporter reportingcountry lrepcty origin src i"),
    "borrower": _words("counterparty counterpartycountry lcpcountry destination dst j"),
}

PERIODS = frozenset(
    _words(
        "year years yr fy fyear date period quarter qtr month time timeperiod timestamp asof "
        "asofdate repdte datadate refdate vintage wave exercise yyyy yyyymm yyyymmdd yq ym jahr "
        "geschäftsjahr berichtsjahr datum stichtag quartal monat periode zeitraum année an annee "
        "exercice trimestre mois año ano anno ejercicio esercizio fecha data periodo mes mese "
        "jaar boekjaar kwartaal år aar dato vuosi rok kwartał év yıl tarih dönem год дата период "
        "meldestichtag bilanzstichtag week day tahun anul dt ts q t "
        "квартал έτος 年 年度 年份 日期 日付 期间 연도 년도 날짜"
    )
)
IDS = frozenset(
    _words(
        "id ids code codes lei cert rssd idrssd rssdid bic swift isin cusip gvkey permno ticker "
        "index idx key no nr num number nummer numero rank row zip zipcode postcode blz kennung "
        "identifier identifiant código codice scenario version flag dummy uid uuid obs level0 "
        "institutsnummer bankleitzahl cib abi siren cnpj"
    )
)
# Figures about a bank that are none of its assets.
NOT_ASSETS = frozenset(
    (set(SYNONYMS["equity"]) - {"equity"})
    | set(SYNONYMS["total_assets"])
    | set(
        _words(
            "ownfunds totalcapital tier2 tier2capital liabilities totalliabilities "
            "totalliabilitiesandequity customerdeposits totaldeposits rwa totalrwa "
            "riskweightedassets leverage lcr nsfr roe roa netincome netprofit profit employees "
            "staff branches founded yearfounded gsib isgsib theta beta"
        )
    )
)
# These may head a class, but more often head something else.
DOUBTFUL = re.compile(
    r"\b(?:deposits$|^assets$|provisions?|allowances?|impairments?|npls?|npes?|"
    r"non ?performing|defaulted|"
    r"income|prior year|previous year|lag|(?:to|from|on) (?:other )?banks|interbank)\b"
)
ASSET_WORDS = re.compile(
    r"loan|bond|cash|securit|mortg|asset|credit|kredit|debt|equit|retail|corpor|sovereign|gov|"
    r"other|reserve|estate|consum|deriv|stock|share|fund|gold|class|pret|anleih"
)

_TOTAL = (
    r"(?:sub[ -]?|grand[ -]?)?totals?|tot|ttl|total[et]|totaal|totaux|totales|sum|summ[ae]|suma|"
    r"somm[ae]|soma|gesamt(?:summe|betrag)?|insgesamt|zwischensumme|razem|ogółem|ogołem|celkem|"
    r"spolu|ukupno|skupaj|összesen|osszesen|yhteensä|yhteensa|kokku|toplam|i ?alt|ensemble|"
    r"jumlah|kopā|(?:iš )?viso|[σ∑]|общо|усього|всього|разом|المجموع|الإجمالي|"
    r"aggregate|overall|итого|всего|σύνολο|συνολο|合计|合計|总计|總計|総計|総額|计|計|합계|총계"
)
_MEMBERS = (
    r"(?:reporting )?(?:banks|countries|institutions|counterparties|sectors|lenders|borrowers|"
    r"banken|länder|institute|les banques|les pays|pays|los bancos|los países|le banche)"
)
_GROUPS = (
    r"all|alle|tous|todos|tutti|eu|ue|ea|eea|eu ?/ ?eea|e[ua][ -]?\d\d|euro[ -]?(?:area|zone|raum)|"
    r"zone euro|european union|europe|world|welt|monde|global|g7|g10|g20|oecd|ssm|5j|5a|x{20}|"
    r"(?:banking |whole )?(?:system|sector|industry)|(?:all|alle|tous|toutes|"
    r"todos|todas|tutte) .*(?<!bank)|"
    r"euro area \d\d|eu\d\d \d{4}|u2|w0|wld| t|(?:full |whole )?sample|combined|consolidated|"
    r"\d+ banks|sistema(?: bancario)?|système bancaire|banken(?:system|sektor)"
)
_WHAT = (
    r"row|column|external|assets?|holdings|exposures?|exp|amount|portfolio|classes|lending|"
    r"borrowing|claims|liabilities|général|general|of|all|" + _MEMBERS
)
_GAP = r"[^\w\n]*"
_SIDE = rf"(?:(?:{_WHAT}){_GAP})*"
# These three match whole lines of labels, in lower case and with spaces for underscores.
# No bank has such a name, whatever its figures.
NEVER_A_BANK = re.compile(
    rf"(?m)^(?:\w\w: )?(?:(?:all|alle|tous|toutes|todos|tutte|total,? all) {_MEMBERS}(?: \(.*\))?|"
    r"grand total|(?:weighted |simple |eu |sample |sector |system )?(?:average|mean|median)|"
    r"durchschnitt|mittelwert|moyenne|promedio|minimum|maximum|"
    r"st(?:andar)?d\.? dev(?:iation|\.)?)$"
)
AGGREGATE = re.compile(
    rf"(?m)^(?:\w\w: )?(?:{_SIDE}(?:{_TOTAL}){_GAP}{_SIDE}|{_GROUPS})[ :*]*(?:\(.*\))?$"
)
_OF_A_BANK = r"\b(?:bank|banco|banca|banque|credit union)\b"
SUBTOTAL = re.compile(rf"(?m)^(?!.*{_OF_A_BANK})(?:(?:{_TOTAL})\b.*|.*\b(?:{_TOTAL}))$")

_OF_WHICH = (
    r"(?:of|among)[ -]?which|o/w|thereof|davon|darunter|hiervon|dont|di cui|waarvan|varav|heraf|"
    r"hvorav|josta|w tym|z toho|ebből|din care|od tega|od toga|de l[oa]s (?:cuales|que)|del cual|"
    r"de ell[oa]s|d[oa]s quais|в том числе|из них|εκ των οποίων"
)
OF_WHICH = re.compile(rf"(?m)^[^\w\n]*(?:{_OF_WHICH})\b.*")
_PART = re.compile(
    rf"(?:^|[(\[:,;–-] ?| )(?:{_OF_WHICH}|ow(?= \w))\b|其中|うち"
    r"|^\W*(?:ow|o\.w\.?|da[rv]\.|memo(?:randum)?|incl\.?|including)(?:\W|$)"
)
_TOTAL_WORD = re.compile(rf"{_TOTAL}|all|(?:total|tot|gesamt)\w+|\w+(?:total|summe)")


def is_part(header: str) -> bool:
    """Whether a column is headed 'of which'."""
    spellings = header[:200].replace("_", " ").casefold(), " ".join(words_of(header))
    return any(map(_PART.search, spellings))


def is_total(header: str) -> bool:
    """Whether a header has a word for a total in it, as 'Total loans' and 'TOT_EXP' have."""
    return any(map(_TOTAL_WORD.fullmatch, [*words_of(header), *header[:200].casefold().split()]))
