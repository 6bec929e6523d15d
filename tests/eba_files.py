"""Made-up files in the EBA's published layouts, with the oddities that its own have.

Each bank's true figures are drawn first, as decimals, and the files are written from them.
"""

import random
from decimal import Decimal

import pandas as pd
from openpyxl import Workbook

CRE = (
    "LEI_Code,NSA,Period,Item,Label,Portfolio,Country,Country_rank,Exposure,Status,Perf_Status,"
    "NACE_codes,Amount,Row,Column,Sheet"
)
OTH = (
    "LEI_Code,NSA,Period,Item,Label,ASSETS_FV,ASSETS_Stages,Exposure,Financial_instruments,Amount,"
    "Fin_end_year,n_quarters,Row,Column,Sheet,Footnote"
)
TRA_CRE = (
    "Country_code,LEI_Code,Bank_name,Period,Item,Scenario,Portfolio,Country,Country_rank,Exposure,"
    "IFRS9_Stages,Perf_status,Amount"
)
TRA_OTH = "Country_code,LEI_Code,Bank_name,Period,Item,Scenario,Fact_char,Amount"

HOMES = {"A": "AT", "B": "AT", "C": "DE", "D": "DE", "E": "FR", "F": "FR"}
COUNTRIES = {"AT": 1, "FR": 9, "DE": 10, "US": 43}
AGGREGATE = "X" * 20
CLASSES = {
    1: (103, 104, 105, 106, 107, 203, 303, 404, 501, 601, 603, 604, 605, 606, 607, 800),
    2: (103, 203, 303, 404, 606),
}
PARTS = {1: (302, 405, 502), 2: (302, 304, *range(406, 413))}


def draw(seed, low, high):
    return Decimal(random.Random(str(seed)).randrange(low * 1000, high * 1000)) / 1000


def held(bank, portfolio, code):
    return draw((bank, portfolio, code), 100, 900)


def figure(bank, name):
    """The loans, securities, deposits, tier1 or assets of a bank."""
    ranges = {"tier1": (600, 900), "assets": (19_000, 20_000), "securities": (50, 99)}
    return draw((bank, name), *ranges.get(name, (300, 600)))


def country_shares(bank):
    """Of a bank's exposure to institutions. A fifth is in no country that it lists."""
    other = "FR" if HOMES.get(bank) == "DE" else "DE"
    return {HOMES.get(bank, "AT"): Decimal("0.5"), other: Decimal("0.2"), "US": Decimal("0.1")}


def transparency(year=25, periods=((202506, 1), (202503, 2))):
    """tr_cre and tr_oth. Earlier periods have every amount multiplied."""
    cre, oth = [], []
    for period, factor in periods:
        for bank, home in (HOMES | {AGGREGATE: "OT"}).items():
            for line, *codes, amount in _credit_rows(bank):
                item = year * 100_000 + line
                cre.append((bank, home, period, item, "A, b", *codes, amount * factor, 9, 4, "CR"))
            for line, *codes, amount in _other_rows(bank):
                item, rest = year * 100_000 + line, (12, 2, 9, 4, "Capital", "")
                oth.append((bank, home, period, item, "A, b", *codes, amount * factor, *rest))
    return frame(cre, CRE), frame(oth, OTH)


def _credit_rows(bank):
    """Line, portfolio, country, rank, exposure, status, performance, industry and amount."""
    for portfolio, codes in CLASSES.items():
        total = sum(held(bank, portfolio, code) for code in codes)
        yield 20521, portfolio, 0, 0, 0, 0, 0, 0, total
        for code in codes:
            amount, status = held(bank, portfolio, code), 2 if code == 601 else 0
            yield 20522, portfolio, 0, 0, code, status, 0, 0, amount
            yield 20502, portfolio, 0, 0, code, status, 0, 0, 2 * amount
            # A bank that lists few countries has the other ranks under country 0.
            yield 20522, portfolio, 0, 4, code, status, 0, 0, Decimal(0)
            for rank, (country, share) in enumerate(country_shares(bank).items(), 1):
                yield 20522, portfolio, COUNTRIES[country], rank, code, status, 0, 0, amount * share
        yield 20522, portfolio, 0, 0, 303, 2, 0, 0, Decimal(7)
        for code in PARTS[portfolio]:
            yield 20522, portfolio, 0, 0, code, 0, 0, 0, Decimal(11)
    for line, name in ((20605, "loans"), (20604, "securities")):
        yield line, 0, 0, 0, 201, 0, 0, 0, figure(bank, name)
        yield line, 0, 0, 0, 201, 0, 2, 0, Decimal(3)
        yield line, 0, 0, 0, 201, 2, 4, 0, Decimal(2)
        yield line, 0, 0, 0, 301, 0, 0, 0, Decimal(5000)
    yield 21302, 0, 0, 0, 301, 0, 0, 3, Decimal(-40)


def _other_rows(bank):
    """Line, fair-value level, stage, exposure, instrument and amount."""
    yield 20133, 0, 0, 0, 0, figure(bank, "tier1")
    yield 20102, 0, 0, 0, 0, figure(bank, "tier1") - 50
    yield 21010, 0, 0, 0, 0, figure(bank, "assets")
    yield 21010, 1, 0, 0, 0, Decimal(77)
    yield 21215, 0, 0, 201, 30, figure(bank, "deposits")
    yield 21215, 0, 0, 201, 31, Decimal(100)
    yield 21215, 0, 0, 401, 30, Decimal(9000)
    yield 20110, 0, 0, 0, 0, Decimal(-12)


def metadata(path):
    sheets = {
        "List of Institutions": [
            ("Country", "Desc_country", "LEI_Code", "Name"),
            *((home, "A land", bank, f"Société {bank}") for bank, home in HOMES.items()),
        ],
        "Exposure": [("Exposure", "Label"), (303, "Firms"), (606, "Equity"), (607, "Other")],
        "Country": [("Country", "Label", "ISO_code"), *((n, "A", x) for x, n in COUNTRIES.items())],
    }
    book = Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in [("A title",), *rows]:
            sheet.append((None, *row))
    book.save(path)
    return path


# The exposures that add up to each approach's total, and the parts that are given beside them.
WHOLES = {
    32: (1110, 1120, 2000, 3000, 4000, 6100, 6300),
    33: (1110, 1120, 1200, 2000, 3000, 4000, 5000, 6100, 6500),
}
OF_WHICH = {32: (3100, 3200, 4100, 4110, 4120, 4200, 4300, 4310, 4320), 33: (3200, 4500, 5100)}
DATES = {2021: (202012, 1, 202312), 2023: (202212, 1, 202512), 2025: (202412, 11, 202712)}


def loss_rate(code):
    return Decimal(code) / 100_000


def stress_test(year):
    """TRA_CRE_IRB, TRA_CRE_STA and TRA_OTH. Exposures stay as they are, and provisions rise."""
    start, restated, end = DATES[year]
    digits = 2 if year == 2021 else 3
    files = {32: [], 33: [], 31: []}
    for bank, home in HOMES.items():
        for period, scenario, years in (
            (start, restated, 0),
            (end, 2, Decimal("0.2")),
            (end, 3, 1),
        ):

            def row(template, line, *rest, who=(home, bank, f"Bank {bank}"), at=(period, scenario)):
                item = int(f"{year % 100}{template}{line:0{digits}}")
                files[template].append((*who, at[0], item, at[1], *rest))

            for template, portfolio in ((32, 2), (33, 1)):
                for line, *codes, amount in _staged_rows(bank, template, years):
                    row(template, line, portfolio, *codes, amount)
            tier1 = figure(bank, "tier1")
            for line, amount in {
                6: tier1,
                8: "0.15",
                10: tier1,
                11: 20 * tier1,
                12: "0.05",
            }.items():
                row(31, line, "", amount)
            row(31, 17, "Yes", "")
    return frame(files[32], TRA_CRE), frame(files[33], TRA_CRE), frame(files[31], TRA_OTH)


def _staged_rows(bank, template, years):
    """Line, country, rank, exposure, stage, performance and amount."""
    amounts = {code: held(bank, template, code) for code in WHOLES[template]}
    amounts[0] = sum(amounts.values())
    amounts |= dict.fromkeys(OF_WHICH[template], Decimal(11))
    for code, amount in amounts.items():
        yield 1, 0, 0, code, 0, 1, amount
        provisions = amount * (Decimal("0.01") + years * loss_rate(code))
        for stage, share in enumerate(("0.7", "0.2", "0.1"), 1):
            yield 3, 0, 0, code, stage, 0, amount * Decimal(share)
            yield 4, 0, 0, code, stage, 0, provisions * Decimal(share)
        yield 3, 10, 1, code, 1, 0, amount / 2


def frame(rows, header):
    return pd.DataFrame(rows, columns=header.split(",")).astype({"Amount": str})
