"""Stress tests from 2021 on, against the figures that the made-up files were written from."""

import warnings

import eba_files as made
import pandas as pd
import pytest
from eba_files import HOMES, WHOLES, held

import optnet
from optnet.files.eba import hierarchy, layouts

IRB, STA, OTH = made.stress_test(2021)
EXTERNAL = sorted({*WHOLES[32], *WHOLES[33]} - {2000})


def whole(bank, *codes):
    return float(sum(held(bank, x, code) for x in WHOLES for code in codes if code in WHOLES[x]))


def held_by(result, label):
    holdings = result.system.holdings
    return holdings.amounts[:, holdings.classes.index(label)].tolist()


@pytest.mark.parametrize("year", [2021, 2023, 2025])
def test_two_commands_give_a_certified_stress_test(cli, year):
    irb, sta, other = made.stress_test(year)
    irb.to_csv("irb.csv.gz", index=False)
    sta.to_csv("sta.csv", index=False)
    other.to_excel("oth.xlsx", index=False)
    reply = cli("import-eba", "sta.csv", "oth.xlsx", "irb.csv.gz", "--out", "s", "--json")
    assert reply.json["exercise"] == {"kind": "stress test", "year": year}
    assert [row["gap"] for row in reply.json["gaps"]] == [0] * 6
    system = optnet.load("s")
    assert system.holdings.amounts.tolist() == [[whole(x, c) for c in EXTERNAL] for x in HOMES]
    assert system.totals.assets.tolist() == [whole(bank, 2000) for bank in HOMES]

    reply = cli("stress", "s", "--method", "maxe", "--json")
    assert all(run["certified"] for run in reply.json["runs"])
    rise = sum(whole(x, code) * float(made.loss_rate(code)) for x in HOMES for code in EXTERNAL)
    assert reply.json["runs"][0]["direct_loss"] == pytest.approx(rise)


def test_a_whole_that_one_bank_or_approach_lacks_is_made_of_its_widest_parts(tmp_path):
    irb = IRB.query("not (LEI_Code == 'A' and Exposure in (4000, 4300))")
    governments = STA.query("Exposure == 1110").assign(Exposure=1100)
    sta = pd.concat([STA.query("Exposure != 1120"), governments])
    result = optnet.import_eba(irb, sta, OTH, tmp_path)
    # 4100, 4200, 4310 and 4320 are 11 each.
    assert held_by(result, "Retail")[:2] == [float(held("A", 33, 4000) + 44), whole("B", 4000)]
    both = held("A", 32, 1110) + held("A", 32, 1120) + held("A", 33, 1110)
    assert held_by(result, "Central banks and central governments")[0] == float(both)


def test_codes_that_are_new_fall_into_place_by_their_digits(tmp_path):
    renamed = {"Exposure": {6500: 6800, 5100: 5300, 4100: 4150}}
    result = optnet.import_eba(IRB.replace(renamed), STA.replace(renamed), OTH, out=tmp_path)
    assert held_by(result, "Exposure 6800") == [whole(bank, 6500) for bank in HOMES]
    assert not result.gaps["gap"].any()
    part = result.codes.query("exposure == 5300 and item == 213303 and period == 202012")
    assert part.set_index("use")["sum"]["not used: a part of exposure 5000"] == 11 * len(HOMES)


def test_a_year_with_no_layout_is_read_like_the_others(tmp_path):
    files = made.stress_test(2023)
    later = [x.assign(Item=x["Item"] + 400_000, Period=x["Period"] + 400) for x in files]
    with pytest.warns(optnet.Notice, match="No layout is known for 2027"):
        result = optnet.import_eba(later, tmp_path)
    assert held_by(result, "Corporates") == [whole(bank, 3000) for bank in HOMES]


def test_a_shock_of_nothing_is_said(tmp_path):
    files = [table.query("Item not in (213204, 213304)") for table in (IRB, STA, OTH)]
    with pytest.warns(optnet.Notice, match="No class declines"):
        optnet.import_eba(files, tmp_path)


def test_one_credit_file_is_refused_with_a_remedy_that_works(tmp_path):
    with pytest.raises(
        optnet.InputError, match=r"no item 213303 .* has items 213201.*--items 213203"
    ):
        optnet.import_eba(IRB, OTH, tmp_path)
    result = optnet.import_eba(credit=IRB, other=OTH, out=tmp_path, items="213203")
    assert held_by(result, "Corporates") == [float(held(bank, 32, 3000)) for bank in HOMES]


def test_summary_items_that_do_not_agree_are_said(tmp_path):
    swapped = OTH.replace({"Item": {213110: 213111, 213111: 213110}})
    with pytest.warns(optnet.Notice, match="far from the leverage ratios"):
        optnet.import_eba(IRB, STA, swapped, tmp_path)


def test_the_data_dictionary_may_be_among_the_files(tmp_path):
    dictionary = tmp_path / "Data_Dictionary.csv"
    dictionary.write_text("Collection,Category,Item,Label\nST2021,Summary,213110,Tier 1\n")
    with pytest.warns(optnet.Notice, match="Data_Dictionary.csv is no table of figures"):
        result = optnet.import_eba(IRB, dictionary, STA, OTH, out=tmp_path / "system")
    assert result.system.banks == tuple(HOMES)


def test_a_file_that_is_given_twice_is_named(tmp_path):
    IRB.to_csv(path := tmp_path / "irb.csv", index=False)
    with pytest.raises(optnet.InputError, match=r"irb\.csv is given twice"):
        optnet.import_eba(path, STA, path, OTH, out=tmp_path / "system")


def test_a_label_of_the_ebas_raises_no_doubt_when_the_system_is_read(tmp_path, monkeypatch):
    monkeypatch.setitem(layouts.LABELS, 3000, "Corporates / Non Financial (NPE- Forbearance)")
    optnet.import_eba(IRB, STA, OTH, tmp_path)
    with warnings.catch_warnings(record=True, action="always") as notices:
        optnet.load(tmp_path)
    assert not [x for x in notices if "Corporates" in str(x.message)]


def test_a_period_is_for_transparency_exercises(tmp_path):
    with pytest.raises(optnet.InputError, match="Use --start and --end"):
        optnet.import_eba(IRB, STA, OTH, tmp_path, period=202012)


def test_the_ebas_own_2021_dictionaries_agree_with_the_layout(data, tmp_path):
    folder = data / "eba2021_raw"
    names = pd.read_excel(folder / "Metadata_TR.xlsx", sheet_name=None, engine="openpyxl")
    labels = dict(names["Exposure"].to_numpy().tolist())
    parts = {code: label for code, label in labels.items() if " - " in label}
    for code, label in parts.items():
        holder = next(x for x in hierarchy.lineage(code)[1:] if x in labels)
        assert label.startswith(labels[holder].split(" (")[0])
    assert len(parts) == 12
    items = pd.read_excel(folder / "Data_Dictionary.xlsx", engine="openpyxl").set_index("Item")
    for lines, word in ((layouts.EXPOSURES, "Exposures"), (layouts.PROVISIONS, "Provisions")):
        assert all(word in items["Label"][line.item(2021, 2)] for line in lines)

    banks = names["ListOfBanks"]["LEI"].tolist()
    real = dict(zip(HOMES, banks, strict=False))
    credit = [x.assign(LEI_Code=x["LEI_Code"].map(real)).iloc[:, 1:] for x in (IRB, STA)]
    result = optnet.import_eba(
        folder / "TRA_OTH.csv", credit, out=tmp_path, metadata=folder / "Metadata_TR.xlsx"
    )
    raw = pd.read_csv(folder / "TRA_OTH.csv", encoding="cp1252")
    tier1 = raw.query("Item == 213110 and Period == 202012").set_index("LEI_Code")["Amount"]
    system = result.system
    assert system.equity.tolist() == pytest.approx(tier1[list(system.banks)].tolist(), rel=1e-15)
    assert "Banco Comercial Português, SA" in system.names
    assert len(result.missing.query("done == 'left out of the system'")) == 44
    assert optnet.stress(tmp_path).passed
