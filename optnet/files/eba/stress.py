"""A stress test: balance sheets at the start, and a shock from what its scenario does to them."""

import pandas as pd

from optnet.files.eba import extract, hierarchy, layouts
from optnet.files.eba.extract import INTERBANK, Extract, Missing
from optnet.files.eba.ledger import Ledger, add, at
from optnet.files.eba.metadata import Metadata
from optnet.files.eba.ratios import figures_of, stress_ratios
from optnet.files.eba.rows import Database
from optnet.files.eba.stress_items import StressItems

_FIGURE = ["bank", "approach", "code"]


def read_stress_test(
    database: Database, metadata: Metadata, year: int, items: StressItems
) -> Extract:
    """The system at the start of the test, and each class's decline by its end."""
    ledger = Ledger(database, [items.start, items.end])
    summary = ledger.once_each(ledger.unused(items.summary.values()))
    opening = at(summary, items.start)
    before = figures_of(opening, items.summary)
    after = figures_of(at(summary, items.end), items.summary)
    credit = ledger.once_each(ledger.unused([*items.exposures, *items.provisions]))
    credit["approach"] = credit["item"].replace(items.provisions)
    exposures = at(credit[credit["item"].isin(items.exposures)], items.start)
    banks, missing = extract.choose_banks(ledger, before["tier1"], exposures)
    ledger.record(opening[opening["item"] == items.summary["tier1"]], "equity")
    ledger.record(summary, "the ratios")

    credit, exposures = (rows[rows["bank"].isin(banks)] for rows in (credit, exposures))
    classes = _classes(exposures, items)
    by_approach = hierarchy.classify(ledger, credit, [*classes, *_institutions(items)])
    counted = pd.concat([_in_system(ledger, by_approach, items), _by_counterparty(ledger, items)])
    start = at(counted[~counted["item"].isin(items.provisions)], items.start)
    ledger.record(start[start["code"] == items.interbank], "interbank assets")
    ledger.record(start, "holdings")
    ledger.record(counted, "the shock")

    labels = metadata.labels_of([*classes, *items.counterparty_classes])
    listed = _with_interbank(labels, items.interbank)
    amounts = extract.by_class(start, banks, listed)
    held, unusable = extract.usable(amounts)
    table = extract.class_table(amounts, counted, listed)
    declines, unmatched = _declines(counted, items, list(listed))
    table = pd.concat([table.iloc[:, :3], declines, table.iloc[:, 3:]], axis=1)

    figures = pd.DataFrame({"equity": before["tier1"]}, banks)
    figures["interbank_assets"] = held[items.interbank]
    tables = extract.system_tables(figures, held[list(labels)].rename(columns=labels), metadata)
    tables["shock"] = table.loc[table["code"] != str(items.interbank), ["asset", "decline"]]
    summed = by_approach[by_approach.index.isin(exposures.index)]
    return Extract(
        kind="stress test",
        year=year,
        dates=(items.start, items.end),
        items=[*items.exposures, *items.provisions, *items.counterparty, *items.summary.values()],
        tables=tables,
        names=metadata.names,
        classes=table,
        ratios=stress_ratios(before, after),
        codes=ledger.account(),
        gaps=extract.gap_table(summed, exposures[exposures["exposure"] == hierarchy.TOTAL]),
        missing=missing + unusable + unmatched + extract.patched(ledger, counted, banks),
    )


def _institutions(items: StressItems) -> set[int]:
    """The codes of claims on banks among the exposures by approach."""
    return {layouts.INSTITUTIONS, items.interbank} - {layouts.CREDIT_INSTITUTIONS}


def _classes(exposures: pd.DataFrame, items: StressItems) -> list[int]:
    """The external classes among the exposures by approach."""
    if items.paper_classes:
        return list(layouts.PAPER_CLASSES)
    apart = _institutions(items) | set(items.counterparty_classes)
    widest = hierarchy.widest(exposures["exposure"].unique().tolist())
    return [code for code in widest if apart.isdisjoint(hierarchy.lineage(code))]


def _with_interbank(labels: dict[int, str], interbank: int) -> dict[int, str]:
    """The classes as they are listed. Credit institutions stand among the other sectors."""
    if interbank != layouts.CREDIT_INSTITUTIONS:
        return labels | {interbank: INTERBANK}
    sectors = {code: x for code, x in labels.items() if code in layouts.COUNTERPARTY_CLASSES}
    others = {code: x for code, x in labels.items() if code not in sectors}
    return others | dict(sorted((sectors | {interbank: "Credit institutions"}).items()))


def _in_system(ledger: Ledger, rows: pd.DataFrame, items: StressItems) -> pd.DataFrame:
    """The rows without those of institutions, if interbank assets are another figure."""
    replaced = (rows["code"] == layouts.INSTITUTIONS) & (rows["code"] != items.interbank)
    ledger.record(rows[replaced], hierarchy.INSTITUTIONS_REPLACED)
    return rows[~replaced]


def _by_counterparty(ledger: Ledger, items: StressItems) -> pd.DataFrame:
    """Loans and debt securities by sector, of which the paper takes four sectors."""
    sectors = {*items.counterparty_classes, items.interbank} - _institutions(items)
    rows = ledger.unused(items.counterparty)
    wanted = rows["exposure"].isin(sectors)
    ledger.record(rows[~wanted], "not used: the exposures by approach are read instead")
    rows = ledger.once_each(rows[wanted])
    return rows.assign(code=rows["exposure"], approach=rows["item"])


def _declines(
    counted: pd.DataFrame, items: StressItems, classes: list[int]
) -> tuple[pd.DataFrame, list[Missing]]:
    """Each class's fall in exposure plus its rise in provisions, as a share of its exposure.

    A figure that is absent at the end is unknown, not a total loss. So each of the two changes is
    measured over the banks that have it.
    """
    provided = counted["item"].isin(items.provisions)
    figures = {
        "start": at(counted[~provided], items.start),
        "end": at(counted[~provided], items.end),
        "provisions_start": at(counted[provided], items.start),
        "provisions_end": at(counted[provided], items.end),
    }
    sums = {name: rows.groupby(_FIGURE)["amount"].agg(add) for name, rows in figures.items()}
    table = pd.DataFrame(sums, dtype=float).reset_index()

    declines = []
    for code in classes:
        own = table[table["code"] == code]
        exposed = own[own["end"].notna()].fillna(0)
        covered = own[own["provisions_end"].notna()].fillna(0)
        fall = _change(exposed["end"], exposed["start"], exposed["start"])
        rise = _change(covered["provisions_start"], covered["provisions_end"], covered["start"])
        decline = round(fall + rise, 12)
        declines.append({"end": add(exposed["end"]), "decline": decline, "from_provisions": rise})

    unknown = table["end"].isna()
    if provided.any():
        unknown |= table["provisions_end"].isna() & table["provisions_start"].notna()
    unmatched = table[unknown & (table["start"] > 0)].rename(columns={"code": "exposure"})
    return pd.DataFrame(declines), extract.lacking(unmatched, extract.AT_END, extract.ON_OTHERS)


def _change(
    lower: "pd.Series[float]", upper: "pd.Series[float]", base: "pd.Series[float]"
) -> float:
    """(Σ upper − Σ lower) / Σ base, or 0 if there is no base."""
    return round(add([*upper, *-lower]) / add(base), 12) if add(base) > 0 else 0.0
