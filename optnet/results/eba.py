"""What was made of the EBA's files, and what was left out."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from optnet.errors import counted, listing
from optnet.files.eba.extract import Extract
from optnet.files.eba.hierarchy import NO_CLASS
from optnet.files.eba.layouts import COUNTERPARTY_CLASSES, STRESS_TESTS
from optnet.files.eba.ledger import AGGREGATE, BLANK, add
from optnet.files.eba.ratios import SPREAD
from optnet.proofs.claim import Claim
from optnet.results.base import Result
from optnet.results.table import Table

# A gap of up to this share of a bank's total is put down to the files' rounding.
GAP_TOLERANCE = 0.001
_BANKS_NAMED = 20


@dataclass(frozen=True, eq=False, repr=False)
class EbaImport(Result):
    """The system that was written, as `files`, and the account of how it was drawn."""

    extract: Extract
    files: tuple[Path, ...]

    @property
    def ratios(self) -> pd.DataFrame:
        """Capital ratios. For a stress test, this is the paper's table."""
        return self.extract.ratios

    @property
    def classes(self) -> pd.DataFrame:
        """Each class's sum, and what it came from."""
        return self.extract.classes

    @property
    def codes(self) -> pd.DataFrame:
        """Every item and exposure in the files: its rows, their sum, and what became of them."""
        return self.extract.codes

    @property
    def gaps(self) -> pd.DataFrame:
        """Each bank's classes and institutions against the files' own total, largest gap first."""
        return self.extract.accounts()["gaps"]

    @property
    def missing(self) -> pd.DataFrame:
        """Each figure that a bank lacks, and what was done about it."""
        return self.extract.accounts()["missing"]

    @property
    def conclusion(self) -> str:
        extract = self.extract
        last = "the shock" if "shock" in extract.tables else "a prior by country"
        classes = counted(len(self.classes) - 1, "external class", "external classes")
        wrote = (
            f"Wrote {counted(len(self.system.banks), 'bank')}, {classes} and {last} to "
            f"{self.system.label}, from the {extract.kind} of {extract.year}, as at "
            f"{extract.dates[0].period}."
        )
        wrote += " What became of every row is in codes.csv there."
        if "shock" in extract.tables:
            return wrote
        return (
            f"{wrote} The exercise has no scenario, so give `stress` a shock, such as --shock 3%."
        )

    @property
    def claims(self) -> list[Claim]:
        gaps, extract = self.extract.gaps, self.extract
        close = len(gaps) - len(_wide(gaps))
        if not close:
            return []
        period = extract.dates[0].period
        fact = (
            f"For {close} of the {counted(len(gaps), 'bank')} whose total exposure at {period} is "
            "in the files, the classes by approach and institutions add up to within "
            f"{GAP_TOLERANCE:.1%} of it"
        )
        scope = {"exercise": extract.kind, "year": extract.year, "period": period}
        return [Claim(fact, scope | {"tolerance": GAP_TOLERANCE}, "floats")]

    def tables(self) -> dict[str, Table]:
        gaps = "Classes and institutions against the files' own total"
        shares, hidden = ("decline", "from_provisions"), ("end", "from_exposures")
        no_shock = "shock" not in self.extract.tables
        return {
            "ratios": Table("Capital ratios, over all banks that give them", self.ratios, SPREAD),
            "classes": Table("What was summed", self.classes, shares, hidden, main=no_shock),
            "codes": Table("Every code in the files", self.codes, rows=0),
            "gaps": Table(gaps, self.gaps, ("share",), ("bank",), rows=5),
            "missing": Table("Figures that banks lack", self.missing, rows=0),
        }

    def _facts(self) -> dict[str, object]:
        return {
            "banks": self.system.banks,
            "exercise": {"kind": self.extract.kind, "year": self.extract.year},
            "files": [str(path) for path in self.files],
            **{name: table.frame for name, table in self.tables().items()},
        }


def notices(extract: Extract) -> list[str]:
    """All that the import had to assume, or found odd, in a sentence each."""
    return [
        *_on_layout(extract),
        *_on_codes(extract.codes),
        *_on_classes(extract.classes),
        *_on_banks(extract),
        *_on_gaps(extract),
    ]


def _on_layout(extract: Extract) -> list[str]:
    said = []
    if extract.kind == "stress test" and extract.year not in STRESS_TESTS:
        said.append(f"No layout is known for {extract.year}, so earlier tests' lines were read.")
    if absent := sorted(set(extract.items) - set(extract.codes["item"])):
        said.append(
            f"These items would have been read, but no file has them: {listing(absent, 12)}."
        )
    # A mean of the banks' ratios lies among them, unless the items are not what they are taken for.
    leverage = extract.ratios.query("ratio == 'leverage' and when == 'before'")
    mean = leverage["system"]
    not_among = (mean < 0.9 * leverage["min"]) | (mean > 1.1 * leverage["max"])
    if not_among.any():
        said.append(
            "Tier 1 capital over leverage exposure is far from the leverage ratios that the files "
            "give. Hold the items in codes.csv against the EBA's data dictionary."
        )
    return said


def _on_codes(codes: pd.DataFrame) -> list[str]:
    said = []
    unplaced = codes[codes["use"] == NO_CLASS]
    if len(unplaced):
        first = unplaced[unplaced["period"] == unplaced["period"].min()]
        sums = first.groupby("exposure")["sum"].agg(add)
        each = listing((f"{code} ({total:,.10g})" for code, total in sums.items()), 30)
        said.append(
            f"These exposures belong to no class, and are left out, with their sums: {each}."
        )
    if blanks := int(codes.loc[codes["use"] == BLANK, "rows"].sum()):
        said.append(f"Left out: {counted(blanks, 'blank amount')}.")
    if aggregates := int(codes.loc[codes["use"] == AGGREGATE, "rows"].sum()):
        said.append(
            f"Left out: {counted(aggregates, 'row')} under the LEI of twenty X's, which is an "
            "aggregate of banks."
        )
    return said


def _on_classes(classes: pd.DataFrame) -> list[str]:
    said = []
    empty = classes["from_exposures"] == ""
    if empty.any():
        absent = listing(classes.loc[empty, "code"], 21)
        said.append(f"No bank has a figure for exposures {absent}: they are 0.")
    by_sector = classes["code"].isin([str(code) for code in COUNTERPARTY_CLASSES]) & ~empty
    if by_sector.any():
        said.append(
            f"As in the paper, exposures {listing(classes.loc[by_sector, 'code'])} are classes. "
            "They divide loans and securities by sector, so they overlap the other classes."
        )
    if "decline" in classes and not (classes["decline"].abs() > 1e-6).any():
        said.append(
            "No class declines: exposures end as they start, and no rise in provisions was read. "
            "Give `stress` a shock of your own, such as --shock 3%."
        )
    return said


def _on_banks(extract: Extract) -> list[str]:
    alike = defaultdict(list)
    for entry in extract.missing:
        alike[entry.figure, entry.done].append(_title(extract, entry.bank))
    said = []
    for (figure, done), banks in alike.items():
        who = "1 bank has" if len(banks) == 1 else f"{len(banks)} banks have"
        rest = " All are in missing.csv." if len(banks) > _BANKS_NAMED else ""
        said.append(f"{who} no {figure} ({done}): {listing(banks, _BANKS_NAMED)}.{rest}")
    if not extract.tables["banks"]["interbank_assets"].any():
        said.append("No interbank lending was found. Name its exposure with --interbank.")
    return said


def _on_gaps(extract: Extract) -> list[str]:
    if extract.gaps.empty:
        return ["The files give no bank's total exposure, so the classes were held against none."]
    wide = _wide(extract.gaps)
    if wide.empty:
        return []
    each = (
        f"{_title(extract, bank)} by {gap:+,.10g} ({share:+.1%})"
        for bank, gap, share in zip(wide["bank"], wide["gap"], wide["share"], strict=True)
    )
    return [
        f"The classes and institutions miss the files' own total for {counted(len(wide), 'bank')}: "
        f"{listing(each)}. Each gap is in gaps.csv."
    ]


def _wide(gaps: pd.DataFrame) -> pd.DataFrame:
    """The gaps past the tolerance, largest first."""
    wide = gaps[gaps["share"].abs() > GAP_TOLERANCE]
    return wide.sort_values("share", key=abs, ascending=False)


def _title(extract: Extract, bank: str) -> str:
    name = extract.names[bank]
    return bank if name == bank else f"{name} [{bank}]"
