"""The recipes, as the manual prints them, on made-up rows in each publisher's layout."""

import re
import shlex
import zipfile
from pathlib import Path

import pytest

import optnet

PAGE = (Path(__file__).parents[2] / "docs" / "recipes.md").read_text(encoding="utf-8")

FDIC = """\
"ASSET","CERT","CHBALI","EQ","FREPO","FREPP","ID","LNLSNET","NAME","REPDTE","SC"
1000,11,60,80,40,30,"11_20231231",600,"FIRST MADE-UP BANK, N.A.","20231231",200
2000,12,50,150,70,90,"12_20231231",1300,"SECOND MADE-UP BANK","20231231",500
500,13,20,45,0,10,"13_20231231",300,"THIRD MADE-UP BANK","20231231",100
990,11,61,79,41,31,"11_20230930",590,"FIRST MADE-UP BANK, N.A.","20230930",210
"""

ITEMS = {
    "1773": ("AVAILABLE-FOR-SALE SECURITIES", [150, 400, 100]),
    "2170": ("TOTAL ASSETS", [1000, 2000, 500]),
    "3210": ("TOTAL EQUITY CAPITAL", [80, 150, 45]),
    "B529": ("LNS&LSES, NET UNEARNED INC&ALLOW", [600, 1300, 300]),
    "B987": ("FEDERAL FUNDS SOLD IN DOMESTIC OFFICES", [60, 50, 20]),
    "B989": ("SECURITIES PURCHASED UNDER AGREEMENTS TO RESELL", [40, 70, 0]),
    "B993": ("FEDERAL FUNDS PURCHASED IN DOMESTIC OFFICES", [30, 50, 10]),
    "B995": ("SECURITIES SOLD UNDER AGREEMENTS TO REPURCHASE", [0, 40, 0]),
    "JJ34": ("HELD-TO-MATURITY SECURITIES", [50, 100, 0]),
}

COUNTRIES = {"CH": "Switzerland", "DE": "Germany", "FR": "France", "GB": "United Kingdom"}
COUNTRIES |= {"US": "United States", "IT": "Italy", "5J": "All countries"}
BIS_HEADER = (
    "STRUCTURE,STRUCTURE_ID,ACTION,FREQ:Frequency,L_MEASURE:Measure,L_REP_CTY:Reporting country,"
    "CBS_BANK_TYPE:CBS bank type,CBS_BASIS:CBS reporting basis,L_POSITION:Balance sheet position,"
    "L_CP_SECTOR:Counterparty sector,L_CP_COUNTRY:Counterparty country,"
    "TIME_PERIOD:Time period or range,OBS_VALUE:Observation Value,UNIT_MEASURE:Unit of measure,"
    "UNIT_MULT:Unit Multiplier\n"
)


def schedule_rc():
    """The second bank has foreign offices, and so fills the RCFD columns where there are any."""
    columns = [['"IDRSSD"', "", "11", "12", "13"]]
    for item, (description, (first, second, third)) in ITEMS.items():
        domestic_only = item in ("B987", "B993")
        columns.append([f"RCON{item}", description, first, second if domestic_only else "", third])
        if not domestic_only:
            columns.append([f"RCFD{item}", description, "", second, ""])
    return "".join("\t".join(map(str, row)) + "\t\r\n" for row in zip(*columns, strict=True))


def claim(lender, borrower):
    order = list(COUNTRIES)
    return 100 * (order.index(lender) + 1) + order.index(borrower)


def consolidated():
    return BIS_HEADER + "".join(
        f"dataflow,BIS:WS_CBS_PUB(1.0),I,Q: Quarterly,S: Amounts outstanding,{i}: {COUNTRIES[i]},"
        f"4R: Domestic banks,{basis},C: Total claims,A: All sectors,{j}: {COUNTRIES[j]},{period},"
        f"{claim(i, j) + extra + more},USD: US dollar,6: Millions\n"
        for period, extra in (("2023-Q3", 7), ("2023-Q4", 0))
        for basis, more in (("F: Immediate counterparty basis", 0), ("U: Guarantor basis", 11))
        for i in list(COUNTRIES)[:6]
        for j in COUNTRIES
    )


def follow(cli, heading, folder):
    """Write the recipe's optnet.toml, and run its commands."""
    recipe = PAGE.split(f"## {heading}")[1].split("\n## ")[0]
    Path(folder, "optnet.toml").write_text(re.search(r"(?s)```toml\n(.*?)```", recipe)[1])
    for command in re.findall(r"(?m)^\$ optnet (.*)", recipe):
        reply = cli(*shlex.split(command))
        assert reply.status == 0, reply.err
    assert Path("report", "report.html").is_file()


def assert_the_three_us_banks(folder):
    system = optnet.load(folder)
    assert system.banks == ("11", "12", "13")
    assert system.equity.tolist() == [80, 150, 45]
    assert system.totals.assets.tolist() == [100, 120, 20, 0]
    assert system.totals.liabilities.tolist() == [30, 90, 10, 110]
    assert system.holdings.classes == ("loans", "securities", "other")
    assert system.holdings.amounts.tolist() == [[600, 200, 100], [1300, 500, 80], [300, 100, 80]]


def test_fdic(cli):
    Path("fdic").mkdir()
    Path("fdic/financials.csv").write_text(FDIC)
    follow(cli, "FDIC", "fdic")
    assert_the_three_us_banks("fdic")


def test_ids_that_hold_the_date_do_not_hide_several_periods(tmp_path):
    (tmp_path / "banks.csv").write_text(FDIC)
    with pytest.raises(optnet.InputError, match="--where 'REPDTE=20231231'"):
        optnet.load(tmp_path, columns="interbank_assets=FREPO")


def test_ffiec(cli):
    Path("ffiec").mkdir()
    with zipfile.ZipFile("ffiec/call.zip", "w") as archive:
        archive.writestr("FFIEC CDR Call Schedule RC 12312023.txt", schedule_rc())
        archive.writestr("FFIEC CDR Call Schedule RCA 12312023.txt", '"IDRSSD"\tRCON0010\n11\t1\n')
        archive.writestr("Readme.txt", "Made up.")
    follow(cli, "FFIEC", "ffiec")
    assert_the_three_us_banks("ffiec")


def test_bis(cli):
    Path("bis").mkdir()
    Path("bis/cbs.csv").write_text(consolidated())
    five = list(COUNTRIES)[:5]
    rows = "".join(f"{country},1.5,20\n" for country in five)
    Path("bis/banks.csv").write_text(f"bank,equity (USD bn),total assets (USD bn)\n{rows}")
    follow(cli, "BIS", "bis")
    system = optnet.load("bis")
    assert str(system.unit) == "USD billion"
    expected = [[claim(i, j) / 1000 * (i != j) for j in five] for i in five]
    assert system.network.to_numpy().tolist() == expected
    assert Path("statistics", "report.html").is_file()
