"""Ordinary layouts are read right, or refused with a remedy that works when it is typed."""

import io
import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import optnet

BANKS = "bank,equity,interbank_assets / A,80,100 / B,60,120 / C,70,90"
LOANS = "bank,loans / A,900 / B,880 / C,910"
SHOCK = "asset,decline / loans,3%"
EDGES = "lender,borrower,amount / A,B,100 / B,C,120 / C,A,90"
MATRIX = "A,B,C / A,0,100,0 / B,0,0,120 / C,90,0,0"
TURNED = "A,B,C / A,0,0,90 / B,100,0,0 / C,0,120,0"
WIDE = (
    "CERT,EQ,FREPO,CHBALI,LNLS,SC / 1,80,0.1,0.2,800,100 / 2,60,0.2,0.1,800,80 / 3,70,0.3,0,900,10"
)
TWO_YEARS = (
    "bank,year,loans / A,2022,1 / B,2022,2 / C,2022,3 / A,2023,900 / B,2023,880 / C,2023,910"
)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lines(table):
    return table.replace(" / ", "\n") + "\n"


def write(**tables):
    for name, table in tables.items():
        Path(f"{name}.csv").write_text(lines(table), encoding="utf-8")


def with_column(table, header, *cells):
    rows = table.split(" / ")
    added = [header, *(cells * 3 if len(cells) == 1 else cells)]
    return " / ".join(f"{row},{cell}" for row, cell in zip(rows, added, strict=True))


def described(form="csv", banks=BANKS, holdings=LOANS, shock=SHOCK, **keywords):
    """The same tables as files, as DataFrames or as a workbook."""
    tables = {"banks": banks, "holdings": holdings, "shock": shock}
    tables = {name: table for name, table in tables.items() if table}
    if form == "csv":
        write(**tables)
        return optnet.describe(".", **keywords)
    frames = {name: pd.read_csv(io.StringIO(lines(table))) for name, table in tables.items()}
    if form == "frame":
        return optnet.describe(frames.pop("banks"), **frames, **keywords)
    with pd.ExcelWriter("system.xlsx") as book:
        for name, frame in frames.items():
            frame.to_excel(book, sheet_name=name, index=False)
    return optnet.describe("system.xlsx", **keywords)


def remedy(message):
    """The first of each flag that a message shows, as keywords."""
    flags = re.findall(r"--(columns|classes|where) ('[^']*')", str(message))
    return {flag: shlex.split(value)[0] for flag, value in reversed(flags)}


def assert_usual(result, notice=None):
    sums = result.banks, result.equity, result.interbank_assets, result.direct_loss
    assert sums == (3, 210, 310, 80.7)
    assert notice is None or any(notice in text for text in result.assumptions)


def network(table, **keywords):
    write(net=table)
    return optnet.read_network("net.csv", **keywords)


def links(found):
    return {(i, j): x for i, j, x in found.to_edges().itertuples(index=False) if x}


@pytest.mark.parametrize("form", ["csv", "frame", "workbook"])
@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("year", [2023]),
        ("Geschäftsjahr", [2023]),
        ("reporting_date", [45291]),
        ("run", [2023]),
        ("snapshot_date", [45291]),
        ("Q", ["Q4"]),
        ("#", [1, 2, 3]),
        ("Total actif", [1000]),
        ("customer deposits", [700, 600, 500]),
        ("Iš viso", [900, 880, 910]),
        ("loans.of.which.sme", [400, 300, 200]),
        ("x", [20231231]),
        ("x", ["2023-Q4"]),
        ("RSSD", [37, 242, 279]),
        ("Total exposures", [900, 880, 910]),
        ("TOT_EXP", [900, 880, 910]),
        ("of which: mortgages", [400, 300, 200]),
        ("davon Hypotheken", [400, 300, 200]),
        ("total assets", [1000, 1000, 1000]),
        ("equity", [80, 60, 70]),
    ],
)
def test_a_column_that_is_no_class_is_left_out(form, header, cells):
    result = described(form, holdings=with_column(LOANS, header, *cells))
    assert_usual(result, f"'{header}'")
    assert result.classes == {"loans": 2690}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("bonds", [2023]),
        ("bonds", [900, 880, 910]),
        ("time", [2021, 15, 3]),
        ("loans over 1 year", [5, 6, 7]),
        ("Total bonds", [50, 60, 70]),
        ("LTV above 80%", [5, 6, 7]),
        ("Class M", [5, 6, 7]),
        ("index funds", [5, 6, 7]),
        ("index", [5.5, 6, 7]),
        ("n", [5, 6, 7]),
        ("equity", [5, 6, 7]),
    ],
)
def test_a_real_class_is_kept(header, cells):
    classes = described(holdings=with_column(LOANS, header, *cells)).classes
    assert classes == {"loans": 2690, header: sum(cells) * (3 // len(cells))}


@pytest.mark.parametrize(
    ("header", "cells", "doubt"),
    [
        ("seq", [1, 2, 3], "counts the rows"),
        ("t", [7], "same for every bank"),
        ("listed", [1, 0, 1], "only 0 and 1"),
        ("check", [900, 880, 910], "repeats 'loans'"),
        ("loans_sme", [9, 8, 7], "part of 'loans'"),
        ("provisions", [9, 8, 7], "no external asset"),
    ],
)
def test_a_suspect_class_is_kept_with_a_notice(header, cells, doubt):
    holdings = with_column(LOANS, header, *cells)
    result = described(holdings=holdings)
    assert list(result.classes) == ["loans", header]
    notice = next(x for x in result.assumptions if x.startswith(f"holdings.csv: '{header}'"))
    assert doubt in notice
    assert described(holdings=holdings, **remedy(notice)).classes == {"loans": 2690}


def test_sums_and_subtotals_are_counted_once_unless_classes_says_so():
    table = (
        "bank,homes,cars,Total loans,loans,everything / A,500,300,800,100,900 / "
        "B,500,300,800,80,880 / C,500,400,900,10,910"
    )
    assert described(holdings=table).classes == {"homes": 1500, "cars": 1000, "loans": 190}
    assert list(described(holdings=table, classes="loans,everything").classes) == [
        "loans",
        "everything",
    ]


@pytest.mark.parametrize("names", ["DE,NO", "bonds FR,bonds ID", "growth,sector"])
def test_classes_named_like_ids_or_roles_are_classes(names):
    result = described(
        holdings=f"bank,{names} / A,800,100 / B,800,80 / C,900,10",
        shock=f"bank,{names} / A,3%,3% / B,3%,3% / C,3%,3%",
    )
    assert_usual(result)
    assert list(result.classes) == names.split(",")


def test_a_named_subtotal_need_not_stand_by_its_parts():
    table = "bank,homes,loans,cars,Total retail / A,5,900,3,8 / B,4,880,3,7 / C,6,910,4,10"
    assert list(described(holdings=table).classes) == ["homes", "loans", "cars"]


def test_shares_and_tables_of_other_years_are_pointed_out():
    shares = described(holdings="bank,loans,bonds / A,80,20 / B,70,30 / C,50,50")
    assert any("Are they shares" in text for text in shares.warnings)
    banks, holdings = with_column(BANKS, "date", "2023-12-31"), with_column(LOANS, "year", 2022)
    assert_usual(described(banks=banks, holdings=holdings), "The periods differ")


def test_an_arrays_columns_are_all_classes():
    write(banks=BANKS)
    system = optnet.load(".", holdings=np.outer([900, 880, 910], [0.5, 0.25, 0.25]))
    assert len(system.holdings.classes) == 3


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"holdings": TWO_YEARS}, "2022 and 2023"),
        ({"holdings": TWO_YEARS.replace("2022", "Q4 2022").replace("2023", "Q2 2023")}, "periods"),
        ({"holdings": TWO_YEARS.replace("year", "run")}, "2022 and 2023"),
        ({"holdings": with_column(LOANS, "NPL (%)", 4)}, "is a ratio"),
        ({"holdings": with_column(LOANS, "Total", 5000)}, "not the sum"),
        ({"holdings": with_column(LOANS, "loans % of total", 90)}, "is a ratio"),
        ({"holdings": f",,of which: / {with_column(LOANS, 'retail', 400)}"}, "stands over"),
        ({"holdings": f",,% / {with_column(LOANS, 'bad', 4)}"}, "is a ratio"),
        (
            {
                "banks": ",2022,2023, / bank,equity,equity,assets / A,1,80,100 / B,1,60,120 / "
                "C,1,70,90"
            },
            "more than one column",
        ),
        ({"holdings": with_column(LOANS, "loans_2022", 800)}, "several periods"),
        ({"shock": "asset,shock / loans,-3%"}, "a fall or a rise"),
        ({"shock": "asset,Schock / loans,-3%"}, "a fall or a rise"),
        ({"shock": "asset,move / loans,-3%"}, "change=move"),
        ({"shock": "asset,baseline,adverse / loans,1%,3%"}, "decline=adverse"),
        (
            {"banks": BANKS.replace("equity,interbank_assets", "Own funds,Due from banks")},
            "equity=Own funds",
        ),
        ({"shock": "case,asset,loss / mild,loans,1% / severe,loans,3%"}, "mild and severe"),
        ({"banks": f"{BANKS} / D,,0"}, "equity of D is missing"),
        ({"banks": BANKS.replace("bank,", "index,")}, "no column is headed bank"),
        ({"banks": BANKS.replace("equity", "equitty")}, "meant to be equity"),
    ],
)
def test_the_remedy_works(tables, cause):
    with pytest.raises(optnet.InputError, match=cause) as error:
        described(**tables)
    flags = remedy(error.value)
    flags.pop("columns" if "where" in flags else "", None)
    assert_usual(described(**tables, **flags))


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"banks": BANKS.replace("equity", "CET1 (%)")}, "is a ratio"),
        ({"banks": BANKS.replace("equity", "Tier 1 %")}, "is a ratio"),
        ({"banks": BANKS.replace("equity", "Tier 1 (share of RWA)")}, "is a ratio"),
        ({"banks": BANKS.replace("equity", "CET1 (v.H.)")}, "is a ratio"),
        ({"banks": BANKS.split(" / ", 1)[1]}, "Add a header row"),
        ({"holdings": "bank,loans Q3,loans Q4 / A,1,9 / B,2,8 / C,3,7"}, "several periods"),
        (
            {
                "banks": BANKS.replace("equity", "equity (USD m)"),
                "holdings": LOANS.replace("loans", "loans (€m)"),
            },
            "currencies are mixed",
        ),
        ({"banks": with_column(BANKS, "currency", "EUR", "USD", "EUR")}, "EUR and USD"),
        ({"banks": f"Equity in billions; the rest in millions / {BANKS}"}, "several units"),
        ({"holdings": "bank,2022,2023 / A,1,9 / B,2,8 / C,3,7"}, "several periods"),
        ({"holdings": "bank,loans / A,€900 / B,$880 / C,€910"}, "mixes currencies"),
        ({"holdings": "bank loans bonds / A 900 1 / B 880 / C 910 2"}, "row 3: spaces split"),
        ({"shock": "asset,loss (EUR m) / loans,0.5"}, "is an amount"),
        ({"where": "yaer=2023"}, "no table has such a column"),
        ({"where": "bank=Z"}, "no row is left"),
        ({"columns": "equity=EQ"}, "no column has that header"),
        ({"columns": "capitol=equity"}, "Unknown role"),
        ({"classes": "laons"}, r"Did you mean loans\?"),
    ],
)
def test_what_cannot_be_read_right_is_refused(tables, cause):
    with pytest.raises(optnet.InputError, match=cause):
        described(**tables)


@pytest.mark.parametrize(
    "header",
    [
        "bank,equity (EUR bn),interbank assets (EUR m)",
        "bank,equity_bn,interbank_assets_mn",
        "bank,equity (G€),interbank assets (miljoenen)",
        "bank,equity (miliardy),interbank assets (×10⁶)",
        "bank,Eigenkapital in Mrd. €,interbank assets [MEUR]",
        "bank,equity (miles de millones),interbank assets (millones)",
        "bank,equity,interbank assets / ,$bn,US$ million",
        ",EUR billion,EUR million / bank,equity,interbank assets",
        "In EUR million / bank,equity (bn),interbank assets",
    ],
)
def test_units_are_converted_exactly(header):
    result = described(banks=f"{header} / A,1.1,100 / B,0.06,120 / C,0.07,90")
    assert result.system.equity.tolist() == [1100, 60, 70]
    assert any("converted" in text for text in result.assumptions)


@pytest.mark.parametrize(
    "tables",
    [
        {"shock": "asset,decline (bp) / loans,300"},
        {"shock": "asset,decline (b.p.) / loans,300"},
        {"shock": "asset,decline / loans,300 bp"},
        {"shock": "asset,% change / loans,-3"},
        {"shock": "asset,A,B,C / loans,3%,3%,3%"},
        {"holdings": "asset,C,B,A / loans,910,880,900"},
        {"banks": "EUR m,A,B,C,Total / Equity,80,60,70,210 / Interbank assets,100,120,90,310"},
        {"banks": BANKS.replace(" / ", " / (1),(2),(3) / ", 1)},
        {"banks": BANKS.replace(" / B", " / of which: branch,8,10 / B")},
        {"banks": f"{BANKS} / Total,215,320"},
        {"holdings": TWO_YEARS.replace(",20", ",31/12/20"), "where": "year=2023"},
        {
            "banks": BANKS.replace("equity", "equity (m)"),
            "holdings": "Unit: Mrd / bank,loans / A,0.9 / B,0.88 / C,0.91",
        },
        {
            "banks": BANKS.replace("bank,", "EUR m,"),
            "holdings": "bank (EUR bn),loans / A,0.9 / B,0.88 / C,0.91",
        },
        {"holdings": "bank,loans,of which, / ,,homes,cars / A,900,4,1 / B,880,4,8 / C,910,5,1"},
        {"banks": BANKS.replace(" / ", " / ,-,- / ", 1)},
        {"banks": f"```csv / {BANKS} / ```".replace("80", "\uff18\uff10")},
        {"banks": BANKS.replace(" / C", " / DE Total,140,220 / C") + " / FR Total,70,90"},
        {"holdings": "bank,asset,amount / A,loans,900 / B,loans,880 / C,loans,910 / Total,,2690"},
        {
            "holdings": "bank,name,value / A,loans,900 / A,cash,1 / B,loans,880 / B,cash,1 / "
            "C,loans,910 / C,cash,2"
        },
        {"shock": "asset,change / loans,-3%"},
        {"shock": "asset,return (%) / loans,-3"},
        {"shock": "Falls, in % / asset,haircut / loans,3"},
        {"shock": "bank,decline / A,3% / B,3% / C,0.03"},
        {"shock": "bank,asset,change / A,loans,-3% / B,loans,-3% / C,loans,-0.03"},
        {"holdings": "bank,asset,amount / A,loans,900 / C,Loans,910 / B,loans,880"},
        {
            "banks": BANKS.replace("equity", "equity (m)"),
            "holdings": "bank,item,value,unit / A,loans,0.9,bn / B,loans,0.88,bn / C,loans,0.91,bn",
        },
        {
            "banks": "bank,item,value / A,equity,80 / B,equity,60 / C,equity,70 / A,loans,900 / "
            "B,loans,880 / C,loans,910 / A,lending,100 / B,lending,120 / C,lending,90",
            "holdings": None,
            "classes": "loans",
        },
        {"banks": BANKS.replace(",", "  "), "holdings": LOANS.replace(",", " ")},
        {"banks": f"{BANKS} / D,5,5", "holdings": f"{LOANS} / D,50", "where": "equity!=5"},
    ],
)
def test_other_layouts(tables):
    assert_usual(described(**tables))


def test_a_series_of_changes_is_read_by_its_name():
    write(banks=BANKS, holdings=LOANS)
    assert_usual(optnet.describe(".", shock=pd.Series({"loans": -0.03}, name="change")))


def test_a_gain_gets_a_notice_and_a_warning():
    result = described(shock="asset,decline / loans,-3%")
    assert result.direct_loss == -80.7
    assert any("raises the total assets" in text for text in result.assumptions)
    assert any("is a gain" in text for text in result.warnings)


@pytest.mark.parametrize(
    "name", ["All countries", "EU", "5J", "Summe", "Σ", "EU27_2020", "Total (all banks)"]
)
def test_an_aggregate_row_is_left_out(name):
    assert_usual(
        described(banks=f"{BANKS} / {name},210,310", holdings=f"{LOANS} / {name},2690"), name
    )


def test_a_real_bank_that_equals_a_sum_is_kept():
    with pytest.warns(optnet.Notice, match="'Zeta' equals the sum"):
        assert described(banks=f"{BANKS} / Zeta,210,310", holdings=None, shock=None).banks == 4
    with pytest.warns(optnet.Notice, match="'North' equals the sum"):
        banks = f"{BANKS} / North,210,310 / D,9,300"
        assert described(banks=banks, holdings=None, shock=None).banks == 5
    assert described(banks=f"{BANKS} / Total,9,30", holdings=None, shock=None).banks == 4
    with warnings.catch_warnings(action="error"):
        assert len(optnet.load({"bank": ["Total Bank", "B", "C"], "assets": [2, 1, 1]}).banks) == 3


def test_a_suggested_list_of_classes_holds_no_total():
    table = with_column(WIDE, "Total", 900, 880, 910)
    with pytest.raises(optnet.InputError, match="--classes 'LNLS,SC'") as error:
        described(banks=table, holdings=None, shock=None)
    flags = remedy(error.value) | {"classes": "LNLS,SC,Total"}
    with pytest.warns(optnet.Notice, match="'Total' is the sum of other classes"):
        described(banks=table, holdings=None, shock=None, **flags)
    holdings = with_column(with_column(LOANS, "Total", 900, 880, 910), "NPL (%)", 4)
    with pytest.raises(optnet.InputError, match="--classes 'loans'"):
        described(holdings=holdings)


def test_a_wide_table_in_a_publishers_names():
    with pytest.raises(optnet.InputError, match=r"'CERT', 'EQ', .*--columns.*--classes") as error:
        described(banks=WIDE, holdings=None, shock=None)
    system = described(banks=WIDE, holdings=None, shock=None, **remedy(error.value)).system
    assert system.banks == ("1", "2", "3")
    assert system.totals.assets.tolist() == [0.3, 0.3, 0.3]
    assert system.holdings.classes == ("LNLS", "SC")


@pytest.mark.parametrize("section", ["", "[holdings]", '["holdings.csv"]', "[holdings.csv]"])
def test_optnet_toml_says_it_once_and_flags_override_it(section):
    Path("optnet.toml").write_text(f"{section}\nwhere = {{ year = 2023 }}\n")
    assert_usual(described(holdings=TWO_YEARS))
    assert described(holdings=TWO_YEARS, where="year=2022").classes == {"loans": 6}


@pytest.mark.parametrize("text", ["colums = 'a=b'", "[holding]\nclasses = 'x'", "where = "])
def test_a_fault_in_optnet_toml_names_that_file(text):
    Path("optnet.toml").write_text(text)
    with pytest.raises(optnet.InputError, match=r"optnet\.toml"):
        described()


def test_insolvent_banks_are_data():
    result = described(banks=BANKS.replace("80", "-4").replace("60", "0"))
    assert result.system.equity.tolist() == [-4, 0, 70]
    assert "zero or less" in result.warnings[0]
    write(banks=BANKS.replace("80", ""))
    assert optnet.reconstruct(".").links == 6


def test_the_advice_for_a_blank_equity_works():
    with pytest.raises(optnet.InputError, match="0 if none"):
        described(banks=BANKS.replace("80", ""))
    assert described(banks=BANKS.replace("80", "0")).equity == 130


@pytest.mark.parametrize("method", ["maxe", "maxe-convex"])
def test_a_faint_column_of_the_prior_changes_nothing(method):
    write(banks=f"{BANKS} / D,5,50")
    prior = np.random.default_rng(0).uniform(1, 9, (4, 4)) * (1 - np.eye(4))
    usual = optnet.reconstruct(".", prior=prior).network.to_numpy()
    faint = optnet.reconstruct(".", method=method, prior=prior * [1, 1e-9, 1, 1]).network
    assert faint.to_numpy() == pytest.approx(usual, rel=1e-6)


def test_describe_gives_the_account(cli):
    write(banks=BANKS.replace("80", "0.8"), holdings=with_column(LOANS, "year", 2023), shock=SHOCK)
    facts = cli("describe", Path.cwd(), "--json").json
    assert (facts["banks"], facts["classes"], facts["direct_loss"]) == (3, {"loans": 2690}, 80.7)
    roles = {column["column"]: column["role"] for column in facts["files"][1]["columns"]}
    assert roles == {"bank": "bank", "loans": "asset class", "year": "period"}
    assert "reaches 1,250" in facts["warnings"][0]
    assert str(Path.cwd()) not in str([facts["files"], facts["assumptions"]])


def test_a_matrix_with_no_labels():
    bare = "0,5,7,2 / 5,0,3,4 / 7,3,0,6 / 2,4,6,0"
    with pytest.warns(optnet.Notice, match="no labels"):
        assert (network(bare).banks, network(bare).links) == (("1", "2", "3", "4"), 12)
    named = optnet.load({"bank": list("wxyz")}, network="net.csv").network
    assert links(named)["w", "y"] == 7
    by_id = optnet.load({"bank": [2, 5, 7]}, network="net.csv").network
    assert links(by_id)["5", "2"] == 4
    assert network("0,1,2 / 1,0,8 / 2,9,0").to_numpy().tolist() == [[0, 8], [9, 0]]
    with pytest.raises(optnet.InputError, match="header=None"):
        optnet.read_network(pd.read_csv(io.StringIO(lines(bare))))


@pytest.mark.parametrize(
    "table",
    [
        f"{EDGES} / Total,Total,310",
        f"{EDGES} / A,Total,100 / B,Total,120 / C,Total,90",
        f"{EDGES} / 5J,A,90 / 5J,B,100",
        "borrower\\lender,A,B,C / A,0,0,90 / B,100,0,0 / C,0,120,0",
        f"{EDGES} / A,Total A,100",
        "debtor bank,creditor bank,volume / B,A,100 / C,B,120 / A,C,90",
        "bank_to,bank_from,amount / B,A,100 / C,B,120 / A,C,90",
        f"Kreditnehmer\\Kreditgeber,{TURNED}",
        f"receiver\\lender,{TURNED}",
        f"Rows borrow from columns / ,{TURNED}",
        f",Lender,, / ,{TURNED}",
        f"exposure to,{MATRIX}",
        f"owed to\\owed by,{MATRIX}",
        f",Borrower,, / ,{MATRIX}",
        f"2023,{MATRIX} / equity,8,6,7",
        ",A,B,C / A,x,100,0 / B,0,x,120 / C,90,0,x",
        "A,B,C / 0,100,0 / 0,0,120 / 90,0,0",
        "A,0,100,0 / B,0,0,120 / C,90,0,0",
        "to/from,A,B,C / A,0,0,90 / B,100,0,0 / C,0,120,0",
        "lender\\borrower,A,B,C / A,0,100,0 / B,0,0,120 / C,90,0,0",
        ",A,B,C,Lent / A,0,100,0,100 / B,0,0,120,120 / C,90,0,0,90 / Owed,90,100,120,310",
        "year,bank,A,B,C,equity / 2023,A,0,100,0,8 / 2023,B,0,0,120,6 / 2023,C,90,0,0,7",
    ],
)
def test_one_network_in_many_layouts(table):
    assert links(network(table)) == {("A", "B"): 100, ("B", "C"): 120, ("C", "A"): 90}


def test_a_flag_says_which_way_a_matrix_runs():
    assert links(network(f",{TURNED}", columns="lender=columns"))["A", "B"] == 100
    assert links(network(f"borrower,{MATRIX}", columns="lender=rows"))["A", "B"] == 100


@pytest.mark.parametrize(
    "table",
    [",V1,V2,V3 / 1,0,100,0 / 2,0,0,120 / 3,90,0,0", "0,1,2 / 0,100,0 / 0,0,120 / 90,0,0"],
)
def test_a_programs_own_numbering_gives_way_to_the_banks_table(table):
    write(network=table)
    assert links(described().system.network)["B", "C"] == 120


def test_a_list_with_no_header_does_not_lose_its_first_loan():
    with pytest.raises(optnet.InputError, match="Add a header row"):
        network(EDGES.split(" / ", 1)[1])


def test_a_file_in_the_folder_that_was_not_read_is_named():
    write(known="lender,borrower,amount / A,B,50", shock_mild=SHOCK, minutes="a,b / 1,2")
    unread = [text for text in described().assumptions if "was not read" in text]
    assert len(unread) == 1
    assert re.match(r"known\.csv .* --known", unread[0])
    assert "was not read" not in str(optnet.describe(".", known="known.csv", shock=0).assumptions)


def test_a_matrix_need_not_be_square():
    assert links(network(",B,C / A,1,2 / B,0,5")) == {("A", "B"): 1, ("A", "C"): 2, ("B", "C"): 5}
    with pytest.raises(optnet.InputError, match="no column is headed lender"):
        network(LOANS)


def test_a_pivot_whose_columns_lend_is_turned():
    edges = pd.read_csv(io.StringIO(lines(EDGES)))
    pivot = edges.pivot(index="borrower", columns="lender", values="amount")
    for frame in (pivot, pivot.rename_axis(index=None)):
        assert links(optnet.read_network(frame))["A", "B"] == 100


def test_last_years_network_as_the_prior():
    """With a plain prior among the banks that stay, the new bank's cells complete the plain one."""
    lending = {"A": 100, "B": 120, "C": 90}
    plain = [
        f"{i},{j},{x * y * 7}" for i, x in lending.items() for j, y in lending.items() if i != j
    ]
    write(
        banks=f"{BANKS} / New,5,50", old=" / ".join(["lender,borrower,amount", *plain, "Gone,A,4"])
    )
    result = optnet.reconstruct(".", prior="old.csv")
    assert result.network.to_numpy() == pytest.approx(optnet.reconstruct(".").network.to_numpy())
    assert all(any(bank in text for text in result.assumptions) for bank in ("Gone", "New"))


@pytest.mark.parametrize(
    ("more", "fault"),
    [("D,A,1", "D must borrow 50, with no lender"), ("D,A,1 / D,B,1 / A,D,1", "B must lend 120")],
)
def test_a_prior_that_cannot_meet_the_totals(more, fault):
    write(banks=f"{BANKS} / D,5,50", old=f"{EDGES} / {more}")
    with pytest.raises(optnet.InfeasibleError, match=f"{fault}.*--prior-fill"):
        optnet.reconstruct(".", prior="old.csv")
    filled = optnet.reconstruct(".", prior="old.csv", prior_fill="1%").network
    assert filled.lending == pytest.approx([100, 120, 90, 50])
    whole = optnet.reconstruct(".", prior="old.csv", prior_fill=1).network
    assert whole.to_numpy() == pytest.approx(optnet.reconstruct(".").network.to_numpy())
