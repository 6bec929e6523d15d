"""The importer, on made-up files in the EBA's documented layout."""

from pathlib import Path

import pandas as pd
import pytest

import optnet

CREDIT = "Country_code LEI_code Bank_name Period Item Scenario "
CREDIT += "Portfolio Country Country_rank Exposure Status Amount"
OTHER = "Country_code LEI_Code Bank_name Period Item Scenario Amount"
BANKS = [("XA", "L1", "Première"), ("XB", "L2", "Second"), ("XB", "L3", "Third")]
DATES = [(201712, 11, 1), (201712, 1, 7), (202012, 2, 0.5), (202012, 3, 0.9)]
# Item, portfolio, country, exposure, status and amount.
FIGURES = [
    (183203, 2, 0, 3000, 0, 600),
    (183203, 2, 5, 3000, 0, 400),
    (183203, 2, 0, 3000, 1, 550),
    (183203, 2, 0, 3000, 2, 50),
    (183203, 3, 0, 3000, 0, 250),
    (183303, 1, 0, 3000, 0, 100),
    (183303, 1, 0, 1100, 1, 180),
    (183303, 1, 0, 1100, 2, 20),
    (183303, 1, 0, 1100, 3, 15),
    (183303, 1, 0, 0, 0, 9999),
    (183303, 1, 0, 2000, 0, 33),
    (183904, 0, 0, 2100, 0, 70),
    (183905, 0, 0, 2100, 0, 10),
    (183904, 0, 0, 3000, 0, 9999),
]


def credit_table(banks=BANKS, dates=DATES, offset=0):
    rows = [
        (
            *bank,
            period,
            item + offset,
            scenario,
            portfolio,
            country,
            min(country, 1),
            *rest,
            x * factor,
        )
        for bank in banks
        for period, scenario, factor in dates
        for item, portfolio, country, *rest, x in FIGURES
    ]
    return pd.DataFrame(rows, columns=CREDIT.split())


def other_table():
    rows = [
        (*bank, period, 183100 + item, scenario, amount * factor)
        for size, bank in enumerate(BANKS, 1)
        for period, scenario, factor in DATES
        for item, amount in {6: 40 * size, 8: 0.1 * size, 10: 50 * size, 12: 0.05 * size}.items()
    ]
    rows += [
        (*bank, period, 183111, scenario, 1000) for bank in BANKS for period, scenario, _ in DATES
    ]
    return pd.DataFrame(rows, columns=OTHER.split())


@pytest.mark.parametrize("form", [{}, {"sep": ";", "decimal": ",", "encoding": "cp1252"}])
def test_totals_and_breakdowns_are_never_both_counted(cli, form):
    credit_table().to_csv("credit.csv", index=False, **form)
    other_table().to_csv("other.csv", index=False, **form)
    reply = cli("import-eba", "credit.csv", "other.csv", "--out", "s", "--json")
    system = optnet.load("s")
    held = dict(zip(system.holdings.classes, system.holdings.amounts[0], strict=True))
    assert len(held) == 20
    assert {x: held[x] for x in held if held[x]} == {
        "Corporates": 700,
        "Central banks and central governments": 200,
    }
    assert system.totals.assets.tolist() == [80] * 3
    assert system.equity.tolist() == [50, 100, 150]
    assert system.names[0] == "Première"
    assert sorted(set(system.shock.decline)) == pytest.approx([0, 0.1])
    assert reply.json["classes"][0]["summed_over"] == "Status"
    ratios = [row["system"] for row in reply.json["ratios"]]
    assert ratios == pytest.approx([0.2, 0.18, 0.1, 0.09])
    assert "No bank has a figure for exposures 1200" in reply.err
    assert cli("stress", "s").status == 0


def test_options_choose_the_scenario_and_the_interbank_class(tmp_path):
    optnet.import_eba(credit_table(), other_table(), tmp_path, scenario=2, interbank=2000)
    system = optnet.load(tmp_path)
    assert system.shock.decline.max() == 0.5
    assert system.totals.assets[0] == 33


def test_a_missing_end_figure_is_not_a_total_loss(tmp_path):
    credit = credit_table().query("not (LEI_code == 'L1' and Period == 202012)")
    with pytest.warns(optnet.Notice, match="no figure at the end"):
        optnet.import_eba(credit, other_table(), tmp_path)
    assert optnet.load(tmp_path).shock.decline.max() == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("credit", "options", "message"),
    [
        (pd.concat([credit_table(), credit_table()[:1]]), {}, "same figure as row 1"),
        (credit_table(), {"end": 201912}, "no period 201912"),
        (credit_table(), {"year": 2021}, "none of the items 213203"),
        (other_table(), {}, "no column is headed Exposure"),
    ],
)
def test_refusals_write_nothing(tmp_path, credit, options, message):
    with pytest.raises(optnet.InputError, match=message):
        optnet.import_eba(credit, other_table(), tmp_path / "s", **options)
    assert not Path(tmp_path, "s").exists()


def test_the_ebas_own_2021_summary_file(data, tmp_path):
    path = data / "eba2021_raw" / "TRA_OTH.csv"
    raw = pd.read_csv(path, encoding="cp1252").query("Period == 202012")
    banks = raw.iloc[:, :3].drop_duplicates().itertuples(index=False)
    credit = credit_table(list(banks), [(202012, 1, 1), (202312, 3, 0.9)], 30_000)
    result = optnet.import_eba(credit, path, tmp_path, year=2021)
    sums = raw.groupby("Item")["Amount"].sum()
    assert len(result.system.banks) == 50
    assert result.ratios["system"][0] == pytest.approx(sums[213106] / sums[213107], rel=1e-5)
    assert result.ratios["system"][2] == pytest.approx(sums[213110] / sums[213111])
