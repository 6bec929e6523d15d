"""Transparency exercises, against the figures that the made-up files were written from."""

import zipfile
from decimal import Decimal
from pathlib import Path

import eba_files as made
import pandas as pd
import pytest
from eba_files import HOMES, figure, held

import optnet
from optnet.progress import listening

CRE, OTH = made.transparency()
EXTERNAL = [code for code in made.CLASSES[1] if code != 203]


def whole(bank, code):
    return sum(held(bank, x, code) for x, codes in made.CLASSES.items() if code in codes)


def written(folder, name):
    """A table that was written, with its amounts as the decimals in the file."""
    table = pd.read_csv(Path(folder, f"{name}.csv"), dtype=str, index_col="bank")
    return table.drop(columns=["name", "country"], errors="ignore").map(Decimal)


def with_totals(frame):
    totals = {**frame.iloc[0], "LEI_Code": "Total", "Item": frame["Item"].sum()}
    return pd.concat([frame, pd.DataFrame([totals])], ignore_index=True)


def changed(table, where, amount):
    return table.assign(Amount=table["Amount"].mask(table.eval(where), amount))


def said(result):
    return "\n".join(result.assumptions)


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    return optnet.import_eba(OTH, CRE, tmp_path_factory.mktemp("eba"))


def test_each_figure_is_the_exact_decimal_sum_of_its_rows(imported):
    banks, holdings = (written(imported.system.label, name) for name in ("banks", "holdings"))
    assert banks.index.tolist() == list(HOMES)
    for bank in HOMES:
        assert holdings.loc[bank].tolist() == [whole(bank, code) for code in EXTERNAL]
        assert banks.loc[bank].to_dict() == {
            "equity": figure(bank, "tier1"),
            "interbank_assets": figure(bank, "loans") + figure(bank, "securities"),
            "interbank_liabilities": figure(bank, "deposits"),
            "total_assets": figure(bank, "assets"),
        }
    assert imported.gaps["gap"].tolist() == [0] * 6
    assert imported.claims[0].fact.startswith("For 6 of the 6 banks")
    assert imported.missing.empty


def test_every_row_is_accounted_for_once(imported):
    rows = pd.concat([CRE, OTH]).astype({"Amount": float}).groupby(["Item", "Exposure"])["Amount"]
    account = imported.codes.groupby(["item", "exposure"])
    assert account["rows"].sum().to_dict() == rows.size().to_dict()
    assert account["sum"].sum().to_dict() == pytest.approx(rows.sum().to_dict())
    by_use = imported.codes.groupby("use")["sum"].sum()
    assert by_use["holdings"] == pytest.approx(
        float(sum(whole(x, c) for x in HOMES for c in EXTERNAL))
    )
    assert by_use["not used: a part of exposure 303"] == 3 * 11 * len(HOMES)
    assert "twenty X's" in said(imported)


def test_the_prior_shares_each_country_by_borrowing_and_the_rest_by_size(imported):
    prior = pd.read_csv(Path(imported.system.label, "prior.csv"))
    owed = {bank: figure(bank, "deposits") for bank in HOMES}
    lent = sum(figure(bank, "loans") + figure(bank, "securities") for bank in HOMES)
    owed["outside"] = lent - sum(owed.values())
    assert owed["outside"] > 0
    del owed["A"]
    # A has half in Austria, where B is the only other bank, and a fifth in Germany.
    wanted = {bank: Decimal("0.3") * x / sum(owed.values()) for bank, x in owed.items()}
    wanted["B"] += Decimal("0.5")
    for bank in "CD":
        wanted[bank] += Decimal("0.2") * owed[bank] / (owed["C"] + owed["D"])
    row = prior.query("lender == 'A'").set_index("borrower")["amount"]
    assert row.to_dict() == pytest.approx({bank: float(x) for bank, x in wanted.items()})


@pytest.mark.parametrize("deposits", [None, "2000"], ids=["net lenders", "net borrowers"])
def test_two_commands_give_a_certified_stress_test(cli, deposits):
    CRE.to_csv("tr_cre.csv", index=False)
    other = changed(OTH, "Item == 2521215", deposits) if deposits else OTH
    other.to_csv("tr_oth.csv", index=False)
    names = made.metadata("TR_Metadata.xlsx")
    reply = cli("import-eba", "tr_cre.csv", "tr_oth.csv", "--metadata", names, "--out", "eba")
    assert reply.status == 0, reply.err
    system = optnet.load("eba")
    assert system.names[0] == "Société A"
    assert system.totals.banks[-1] == "outside"
    assert {"Firms", "Equity", "Other"} < set(system.holdings.classes)
    loss = 0.03 * float(sum(whole(bank, code) for bank in HOMES for code in EXTERNAL))
    prior = "eba/prior.csv"
    for options in ([], ["--prior", prior], ["--method", "hala", "--probabilities", prior]):
        reply = cli("stress", "eba", "--shock", "3%", "--json", *options)
        assert reply.status == 0, reply.err
        assert all(run["certified"] for run in reply.json["runs"])
        assert reply.json["runs"][0]["direct_loss"] == pytest.approx(loss)


def test_the_year_comes_from_the_items_and_the_period_can_be_chosen(tmp_path):
    files = made.transparency(23, ((202306, 1), (202303, 2)))
    result = optnet.import_eba(files, out=tmp_path, period=202303)
    assert result.to_dict()["exercise"] == {"kind": "transparency exercise", "year": 2023}
    assert written(tmp_path, "banks")["equity"]["A"] == 2 * figure("A", "tier1")


def test_an_archive_and_a_workbook_among_the_files_are_read_with_progress(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("tr_cre.csv", CRE.to_csv(index=False))
        archive.writestr("tr_oth.csv", OTH.to_csv(index=False))
        archive.writestr("notes.csv", "a,b\n1,2\n")
    seen = []
    with listening(seen.append):
        files = made.metadata(tmp_path / "m.xlsx"), tmp_path / "all.zip"
        result = optnet.import_eba(*files, out=tmp_path / "s")
    assert result.system.names[1] == "Société B"
    assert "notes.csv is no table of figures" in said(result)
    assert any(f"{len(CRE):,} rows" in line for line in seen)


def test_a_bank_that_lacks_a_figure_is_named_with_what_was_done(tmp_path):
    credit = CRE.query("not (LEI_Code == 'A' and Exposure == 201)")
    credit = changed(credit, "LEI_Code == 'B' and Item == 2520604", "")
    credit = changed(credit, "LEI_Code == 'B' and Item == 2520522 and Exposure == 105", "-4")
    credit = changed(credit, "LEI_Code == 'C' and Exposure == 104 and Country == 0", "")
    credit = credit.query("not (LEI_Code == 'C' and Country != 0)")
    other = OTH.query("not (LEI_Code == 'D' and Item in (2521215, 2521010))")
    other = changed(other, "LEI_Code == 'F' and Item == 2520133", "")
    result = optnet.import_eba(credit, other, tmp_path)

    banks, holdings = written(tmp_path, "banks"), written(tmp_path, "holdings")
    assert banks.index.tolist() == list("ABCDE")
    assert banks["interbank_assets"]["A"] == whole("A", 203)
    assert banks["interbank_assets"]["B"] == figure("B", "loans")
    assert banks["interbank_liabilities"]["D"] == banks["interbank_assets"]["D"]
    assert banks["total_assets"]["D"] == holdings.loc["D"].sum() + banks["interbank_assets"]["D"]
    assert holdings["Public sector entities"]["B"] == 0
    for sentence in (
        "credit institutions (class 203, institutions, is used): A.",
        "no debt securities of credit institutions (taken as 0): B.",
        "but a negative one (taken as 0): B.",
        "no figure for some classes (taken as 0): C.",
        "no exposures by country (lends by size alone in the prior): C.",
        "no interbank liabilities (taken to equal its interbank assets): D.",
        "no total assets (holdings plus interbank assets are used): D.",
        "no positive Tier 1 capital (left out of the system): F.",
    ):
        assert sentence in said(result)
    assert result.gaps.set_index("bank")["gap"]["C"] == -float(whole("C", 104))


def test_an_unknown_code_is_listed_with_its_sum_and_shows_in_the_gap(tmp_path):
    result = optnet.import_eba(CRE.replace({"Exposure": {800: 950}}), OTH, tmp_path)
    lost = sum(whole(bank, 800) for bank in HOMES)
    assert f"950 ({lost:,})" in said(result)
    assert "miss the files' own total for 6 banks" in said(result)
    assert result.gaps["gap"].sum() == pytest.approx(-float(lost))
    assert result.claims == []


def test_files_cut_to_the_least_that_a_system_needs_are_enough(tmp_path):
    credit = CRE.query("Item == 2520522 and Country == 0").drop(columns=["NSA", "Perf_Status"])
    other = OTH.query("Item in (2520133, 2521215)").drop(columns="NSA")
    result = optnet.import_eba(credit, other, tmp_path, interbank=203)
    assert written(tmp_path, "banks")["interbank_assets"]["A"] == whole("A", 203)
    row = pd.read_csv(tmp_path / "prior.csv").query("lender == 'A'").set_index("borrower")["amount"]
    assert row["B"] / row["C"] == pytest.approx(
        float(figure("B", "deposits") / figure("C", "deposits"))
    )
    assert "held against none" in said(result)


def test_a_class_is_read_back_whatever_it_adds_up_to(tmp_path):
    credit = CRE.query("Exposure in (103, 104, 105, 201)")
    for code, amount in {103: "4000", 104: "1500", 105: "2500"}.items():
        credit = changed(credit, f"Exposure == {code}", amount)
    credit = credit.query("Portfolio != 2")
    optnet.import_eba(credit, OTH, tmp_path)
    assert optnet.load(tmp_path).holdings.amounts[0, :3].tolist() == [4000, 1500, 2500]


def test_a_system_that_cannot_be_used_is_written_with_a_notice(tmp_path):
    other = changed(OTH, "LEI_Code == 'A' and Item == 2521215", "50000")
    with pytest.warns(optnet.Notice, match="until they are mended.*Bank A"):
        optnet.import_eba(CRE, other, tmp_path)
    assert written(tmp_path, "banks")["interbank_liabilities"]["A"] == 50000


def test_a_figure_on_two_sheets_is_counted_once(tmp_path):
    again = OTH.query("Item == 2520133").assign(Sheet="Key metrics")
    optnet.import_eba(CRE, pd.concat([OTH, again]), tmp_path)
    assert written(tmp_path, "banks")["equity"]["A"] == figure("A", "tier1")


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        ([CRE], {}, "no item 2520133 .* has items 2520502, 2520521, .*tr_oth.csv"),
        ([OTH], {}, "no item 2520522 .* has items 2520102, .*tr_cre.csv"),
        ([CRE, OTH.query("Item != 2521215")], {}, "no item 2521215"),
        ([CRE, OTH.query("Financial_instruments != 30")], {}, "has the instruments 31 and"),
        ([CRE.query("Exposure != 201 and Exposure != 301"), OTH], {}, "--interbank 203"),
        ([CRE, OTH], {"period": 202412}, "no period 202412 for 2520522, only 202503 and 202506"),
        ([CRE, OTH.query("Period == 202503")], {}, "no period 202506 .* only 202503"),
        ([CRE, made.transparency(24)[1]], {}, "the years 2024 and 2025"),
        ([CRE, with_totals(OTH)], {}, f"Row {len(OTH) + 1} of The EBA 2 .* a row of totals"),
        ([CRE, OTH, CRE], {}, "same figure as row .* of The EBA 1 table"),
        ([CRE, changed(OTH, "Item == 2520133", "lots")], {}, "row 1: the amount is not a number"),
        ([CRE, OTH.drop(columns="Item")], {}, "no column is headed Item"),
        ([CRE, OTH], {"end": 202506}, "--end is for a stress test"),
        ([CRE, OTH], {"interbank": 303}, "--interbank is 303"),
    ],
)
def test_refusals_say_what_the_files_hold_and_write_nothing(tmp_path, files, options, message):
    with pytest.raises(optnet.InputError, match=message):
        optnet.import_eba(files, tmp_path / "s", **options)
    assert not Path(tmp_path, "s").exists()


def test_a_users_own_file_is_never_written_over(tmp_path):
    Path(tmp_path, "prior.csv").write_text("mine")
    with pytest.raises(optnet.InputError, match=r"prior\.csv is already there"):
        optnet.import_eba(CRE, OTH, tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
