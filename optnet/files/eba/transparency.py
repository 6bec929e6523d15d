"""A transparency exercise: balance sheets at one date, with interbank liabilities and no shock."""

from typing import NamedTuple

import pandas as pd

from optnet.errors import InputError, listing
from optnet.files.eba import extract, hierarchy, prior
from optnet.files.eba.extract import INTERBANK, ZERO, Extract, Missing
from optnet.files.eba.layouts import TRANSPARENCY as LAYOUT
from optnet.files.eba.layouts import Date
from optnet.files.eba.ledger import Ledger, add, by_bank, require_date, require_items
from optnet.files.eba.metadata import Metadata
from optnet.files.eba.ratios import figures_of, transparency_ratios
from optnet.files.eba.rows import Database

_OTHER_SECTOR = "not used: another sector or instrument"


class Items(NamedTuple):
    by_class: int
    all_classes: int
    debt_securities: int
    loans: int
    liabilities: int
    tier1: int
    cet1: int
    total_assets: int

    @classmethod
    def of(cls, year: int) -> "Items":
        return cls(*(getattr(LAYOUT, name).item(year) for name in cls._fields))


def read_transparency(
    database: Database, metadata: Metadata, year: int, period: int | None, interbank: int | None
) -> Extract:
    """The system at `period`, or at the latest one that has exposures."""
    items = Items.of(year)
    code = interbank or LAYOUT.credit_institutions
    date = _checked_date(database, items, period, code)
    ledger = Ledger(database, [date])

    wanted = {"tier1": items.tier1, "cet1": items.cet1, "total_assets": items.total_assets}
    capital_rows = ledger.totals(ledger.unused(wanted.values()).query("exposure == 0"))
    capital = figures_of(capital_rows, wanted)
    by_country = _by_country(ledger, items)
    exposures = _exposures(ledger, items)
    banks, missing = extract.choose_banks(ledger, capital["tier1"], exposures)
    uses = {items.tier1: "equity", items.cet1: "the ratios", items.total_assets: "total assets"}
    ledger.record(capital_rows, capital_rows["item"].map(uses))
    ledger.record(by_country, "the prior")

    exposures = exposures[exposures["bank"].isin(banks)]
    counted = hierarchy.classify(ledger, exposures, [*LAYOUT.classes, LAYOUT.institutions])
    institutions = counted[counted["code"] == LAYOUT.institutions]
    external = counted.drop(institutions.index)
    ledger.record(external, "holdings")
    claims, without_claims = _claims(ledger, items, institutions, code)
    labels = metadata.labels_of(sorted(external["code"].unique()))
    assets = pd.concat([external, claims])
    amounts = extract.by_class(assets, banks, [*labels, code])
    held, unusable = extract.usable(amounts)

    figures = pd.DataFrame({"equity": capital["tier1"], "interbank_assets": held[code]}, banks)
    figures["interbank_liabilities"], without_debts = _debts(ledger, items, held[code])
    figures["total_assets"], without_size = _total_assets(capital["total_assets"], held)
    tables = extract.system_tables(figures, held[list(labels)].rename(columns=labels), metadata)
    tables["prior"], without_countries = _prior(tables["banks"], by_country, institutions, metadata)

    gaps = extract.gap_table(counted, _own_totals(ledger, items, exposures))
    missing += without_claims + without_debts + without_size + without_countries + unusable
    missing += extract.patched(ledger, counted, banks)
    return Extract(
        kind="transparency exercise",
        year=year,
        dates=(date,),
        items=list(items),
        tables=tables,
        names=metadata.names,
        classes=extract.class_table(amounts, assets, labels | {code: INTERBANK}),
        ratios=transparency_ratios(capital),
        codes=ledger.account(),
        gaps=gaps,
        missing=missing,
    )


def _checked_date(database: Database, items: Items, period: int | None, interbank: int) -> Date:
    """The date to read, once the files are seen to have all that a system needs then."""
    needed = [
        ([items.by_class], "exposures by class", "tr_cre.csv"),
        ([items.tier1], "Tier 1 capital", "tr_oth.csv"),
        ([items.liabilities], "liabilities by counterparty", "tr_oth.csv"),
    ]
    for wanted, what, file in needed:
        require_items(database, wanted, what, f"Give the exercise's whole {file} too.")
    if interbank == LAYOUT.credit_institutions:
        remedy = f"Use the class of institutions instead, with --interbank {LAYOUT.institutions}."
        require_items(database, [items.loans, items.debt_securities], "claims by sector", remedy)
    elif interbank != LAYOUT.institutions:
        raise InputError(
            f"--interbank is {interbank}. In a transparency exercise it is "
            f"{LAYOUT.credit_institutions}, credit institutions, or {LAYOUT.institutions}, the "
            "class of institutions."
        )
    rows = database.rows
    date = Date(period or int(rows.loc[rows["item"] == items.by_class, "period"].max()))
    for wanted, _, _ in needed:
        require_date(database, wanted, date, "Choose one with --period.")
    return date


def _by_approach(ledger: Ledger, item: int) -> pd.DataFrame:
    rows = ledger.unused([item])
    known = rows["portfolio"].isin(LAYOUT.portfolios)
    ledger.record(rows[~known], "not used: the standardised and IRB portfolios are read instead")
    return rows[known].assign(approach=rows["portfolio"][known])


def _by_country(ledger: Ledger, items: Items) -> pd.DataFrame:
    """Exposures to the institutions of each country that a bank lists."""
    rows = _by_approach(ledger, items.by_class)
    rows = rows[(rows["exposure"] == LAYOUT.institutions) & (rows["country"] != 0)]
    return ledger.totals(rows, besides=("portfolio", "country", "countryrank"))


def _exposures(ledger: Ledger, items: Items) -> pd.DataFrame:
    """Exposures to all countries together, by class and approach."""
    rows = _by_approach(ledger, items.by_class)
    rows = rows[(rows["exposure"] != LAYOUT.institutions) | (rows["country"] == 0)]
    # This class is all defaulted, so it has no row for all statuses together.
    in_default = rows["exposure"] == LAYOUT.in_default
    others = ledger.totals(rows[~in_default], besides=("portfolio",))
    defaulted = ledger.totals(rows[in_default], besides=("portfolio", "status"))
    return pd.concat([others, defaulted])


def _own_totals(ledger: Ledger, items: Items, exposures: pd.DataFrame) -> pd.DataFrame:
    """Each bank's exposure to all classes together, by approach, from either item that has it."""
    totals = ledger.totals(_by_approach(ledger, items.all_classes), besides=("portfolio",))
    totals = pd.concat([totals, exposures])
    totals = totals[totals["exposure"] == hierarchy.TOTAL]
    ledger.record(totals, hierarchy.CHECK)
    return totals.drop_duplicates(["bank", "approach"])


def _claims(
    ledger: Ledger, items: Items, institutions: pd.DataFrame, code: int
) -> tuple[pd.DataFrame, list[Missing]]:
    """The rows of interbank assets. A bank with none falls back on its class of institutions."""
    if code == LAYOUT.institutions:
        ledger.record(institutions, "interbank assets")
        return institutions, []
    rows = ledger.unused([items.loans, items.debt_securities])
    ledger.record(rows[rows["exposure"] != code], _OTHER_SECTOR)
    claims = ledger.totals(rows[rows["exposure"] == code])
    instead = institutions[~institutions["bank"].isin(claims["bank"])]
    figure = "loans to or debt securities of credit institutions"
    missing = extract.lacking(
        instead, figure, f"class {LAYOUT.institutions}, institutions, is used"
    )
    alone = claims.drop_duplicates("bank", keep=False)
    for item, absent in ((items.loans, "debt securities of"), (items.debt_securities, "loans to")):
        having = alone[alone["item"] == item]
        missing += extract.lacking(having, f"{absent} credit institutions", ZERO)

    claims = pd.concat([claims, instead]).assign(code=code)
    ledger.record(claims, "interbank assets")
    ledger.record(institutions, hierarchy.INSTITUTIONS_REPLACED)
    return claims, missing


def _debts(
    ledger: Ledger, items: Items, lending: "pd.Series[float]"
) -> tuple["pd.Series[float]", list[Missing]]:
    """Deposits of credit institutions. A bank with no figure is taken to borrow what it lends."""
    rows = ledger.unused([items.liabilities])
    interbank = rows["exposure"] == LAYOUT.credit_institutions
    interbank &= rows["financialinstruments"] == LAYOUT.deposits
    ledger.record(rows[~interbank], _OTHER_SECTOR)
    deposits = ledger.totals(rows[interbank])
    if deposits.empty:
        raise InputError(
            f"Item {items.liabilities} gives no deposits (instrument {LAYOUT.deposits}) from "
            f"credit institutions (exposure {LAYOUT.credit_institutions}). It has the instruments "
            f"{listing(sorted(set(rows['financialinstruments'])), 20)} and the exposures "
            f"{listing(sorted(set(rows['exposure'])), 20)}. Give the exercise's whole tr_oth.csv."
        )
    ledger.record(deposits, "interbank liabilities")
    owed = by_bank(deposits).reindex(lending.index)
    missing = [
        *(Missing(x, "interbank liabilities", extract.AS_ASSETS) for x in owed.index[owed.isna()]),
        *(
            Missing(x, "interbank liabilities but negative ones", ZERO)
            for x in owed.index[owed < 0]
        ),
    ]
    return owed.fillna(lending).clip(lower=0), missing


def _total_assets(
    stated: "pd.Series[float]", held: pd.DataFrame
) -> tuple["pd.Series[float]", list[Missing]]:
    stated = stated.where(stated > 0).reindex(held.index)
    done = "holdings plus interbank assets are used"
    missing = [Missing(bank, "total assets", done) for bank in stated.index[stated.isna()]]
    return stated.fillna(held.apply(add, axis=1)), missing


def _prior(
    banks: pd.DataFrame, by_country: pd.DataFrame, institutions: pd.DataFrame, metadata: Metadata
) -> tuple[pd.DataFrame, list[Missing]]:
    banks = banks.set_index("bank")
    countries = by_country["country"].map(lambda code: metadata.countries.get(code, f"#{code}"))
    amounts = by_country.groupby(["bank", countries])["amount"].sum().unstack().reindex(banks.index)
    shares = prior.country_shares(amounts, by_bank(institutions))
    placeless = banks.index[(shares.sum(axis=1) == 0) & (banks["interbank_assets"] > 0)]
    unknown = banks.index[~banks["country"].isin(metadata.countries.values())]
    missing = [
        *(
            Missing(x, "exposures by country", "lends by size alone in the prior")
            for x in placeless
        ),
        *(Missing(x, "known country", "borrows by size alone in the prior") for x in unknown),
    ]
    return prior.prior(banks, shares), missing
