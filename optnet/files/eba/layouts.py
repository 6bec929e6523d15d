"""Where each exercise keeps each figure, and what the EBA's codes mean.

An item is the last two digits of the exercise's year, a template and a line: 2532003 is line 3 of
template 32 in 2025. Lines had two digits in the stress tests up to 2021, and have three elsewhere.
"""

from typing import NamedTuple


class Date(NamedTuple):
    """A month as YYYYMM, and a scenario: 0 none, 1 actual, 2 baseline, 3 adverse, 11 restated."""

    period: int
    scenario: int = 0


class Line(NamedTuple):
    template: int
    line: int

    def item(self, year: int, digits: int = 3) -> int:
        return int(f"{year % 100}{self.template}{self.line:0{digits}}")


class StressTest(NamedTuple):
    """`as_paper` takes the paper's twenty classes and its shock, which ignores provisions."""

    start: Date
    end: Date
    line_digits: int
    as_paper: bool = False


STRESS_TESTS = {
    2018: StressTest(Date(201712, 11), Date(202012, 3), line_digits=2, as_paper=True),
    2021: StressTest(Date(202012, 1), Date(202312, 3), line_digits=2),
    2023: StressTest(Date(202212, 1), Date(202512, 3), line_digits=3),
    2025: StressTest(Date(202412, 11), Date(202712, 3), line_digits=3),
}
PAPER_YEAR = 2018

# The lines of a stress test. In each pair, the IRB approach comes before the standardised one.
EXPOSURES = (Line(32, 3), Line(33, 3))
PROVISIONS = (Line(32, 4), Line(33, 4))
BY_COUNTERPARTY = (Line(39, 4), Line(39, 5))
LAST_BY_COUNTERPARTY = 2021  # Later tests may use that template's number for something else.
SUMMARY_TEMPLATE = 31
SUMMARY_LINES = {"cet1": 6, "cet1_ratio": 8, "tier1": 10, "leverage_base": 11, "leverage_ratio": 12}

# The exposure codes of a stress test.
INSTITUTIONS = 2000
CREDIT_INSTITUTIONS = 2100
PAPER_CLASSES = (
    *(1100, 1200, 1300, 1400, 1500, 3000),
    *(4110, 4120, 4200, 4310, 4320, 4500),
    *(5000, 6400, 6500, 6600, 6700),
)
COUNTERPARTY_CLASSES = (1700, 2200, 4700)


class Transparency(NamedTuple):
    """The lines and codes of a transparency exercise, which are the same from year to year."""

    by_class: Line = Line(20, 522)
    all_classes: Line = Line(20, 521)
    debt_securities: Line = Line(20, 604)
    loans: Line = Line(20, 605)
    liabilities: Line = Line(21, 215)
    tier1: Line = Line(20, 133)
    cet1: Line = Line(20, 102)
    total_assets: Line = Line(21, 10)
    portfolios: tuple[int, ...] = (1, 2)
    classes: tuple[int, ...] = (*range(103, 108), 303, 404, 501, *range(601, 609), 800)
    credit_institutions: int = 201
    institutions: int = 203
    in_default: int = 601
    deposits: int = 30


TRANSPARENCY = Transparency()

# Each three-digit exposure that is a part of another. Four-digit ones say so by their digits.
WHOLE_OF = {302: 303, 304: 303, 502: 501}
WHOLE_OF |= {405: 404, 406: 404, 407: 406, 408: 406, 409: 404, 410: 404, 411: 410, 412: 410}

# The columns that break a figure down, in the order in which a total is looked for. Country is
# first because it lists only the ten largest. Any other column of codes breaks figures down too.
BREAKDOWNS = ("country", "countryrank", "portfolio", "status", "perfstatus", "financialinstruments")
# The columns that never do.
DESCRIPTIONS = (
    *("bankname", "countrycode", "nsa", "finendyear", "nquarters"),
    *("label", "factchar", "footnote", "sheet", "row", "column"),
)
# In these columns, some codes break down another, as foundation and advanced IRB do.
NESTED = {
    "portfolio": {3: 2, 4: 2},
    "status": {3: 2, 4: 2},
    "perfstatus": {11: 1, 12: 1, 3: 2, 4: 2, 21: 2, 22: 2, 23: 2, 222: 2},
}

LABELS = {
    103: "Central banks and central governments",
    104: "Regional governments or local authorities",
    105: "Public sector entities",
    106: "Multilateral development banks",
    107: "International organisations",
    303: "Corporates",
    404: "Retail",
    501: "Secured by mortgages on immovable property",
    601: "In default",
    602: "Particularly high risk",
    603: "Covered bonds",
    604: "Short-term credit assessment",
    605: "Collective investment undertakings",
    606: "Equity exposures",
    607: "Other items",
    608: "Securitisation",
    1100: "Central banks and central governments",
    1110: "Central banks",
    1120: "Central governments",
    1200: "Regional governments or local authorities",
    1300: "Public sector entities",
    1400: "Multilateral development banks",
    1500: "International organisations",
    1700: "General governments",
    2200: "Other financial corporations",
    3000: "Corporates",
    4000: "Retail",
    4100: "Retail secured by real estate",
    4110: "Retail secured by real estate: SME",
    4120: "Retail secured by real estate: non-SME",
    4200: "Retail qualifying revolving",
    4300: "Retail other",
    4310: "Retail other: SME",
    4320: "Retail other: non-SME",
    4500: "Retail SME",
    4700: "Households",
    5000: "Secured by mortgages on immovable property",
    6100: "Equity exposures",
    6200: "Securitisation",
    6300: "Other non-credit obligation assets",
    6400: "Particularly high risk",
    6500: "Covered bonds",
    6600: "Short-term credit assessment",
    6700: "Collective investment undertakings",
}

# Countries 1 to 30, which are those that have banks in the exercises.
_HOMES = "AT BE BG CY CZ DK EE FI FR DE GR HU IS IE IT LV LI LT LU MT NL NO PL PT RO SK SI ES SE GB"
COUNTRIES = dict(enumerate(_HOMES.split(), start=1))
# The EU's own spelling of two ISO codes.
ISO_SPELLING = {"EL": "GR", "UK": "GB"}
AGGREGATE_LEI = "X" * 20
