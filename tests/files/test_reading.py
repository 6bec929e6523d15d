"""Files as people save them give the same system as clean ones, or a message with the cause."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

import optnet
from optnet.sheets import workbook
from optnet.sheets.numbers import readings

TABLES = {
    "banks": [
        ["bank", "name", "equity", "interbank_assets", "interbank_liabilities"],
        ["007", "Société Alpha", 1250.5, 3000.25, 2500.25],
        ["NA", "Müller, Beta & Co", 980.75, 2000.5, 2500.5],
        ["C3", "Gamma", 1500.25, 1500.75, 1500.75],
    ],
    "holdings": [
        ["bank", "Loans", "Prêts"],
        ["007", 9000.5, 6000.25],
        ["NA", 7000.25, 5000.5],
        ["C3", 12000.75, 8000.5],
    ],
    "shock": [["asset", "decline"], ["Loans", 0.04], ["Prêts", -0.02]],
    "network": [
        ["lender", "borrower", "amount"],
        ["007", "NA", 1499.5],
        ["007", "C3", 1500.75],
        ["NA", "007", 2000.5],
        ["C3", "007", 499.75],
        ["C3", "NA", 1001.0],
    ],
}


def text(rows, delimiter=",", number=str, newline="\n"):
    def cell(value):
        written = value if isinstance(value, str) else number(value)
        return f'"{written}"' if delimiter in written else written

    return "".join(delimiter.join(map(cell, row)) + newline for row in rows)


def as_workbook(**sheets):
    book, stream = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


def grouped(thousands, mark):
    return lambda x: f"{x:,.2f}".translate({ord(","): thousands, ord("."): mark})


def with_total(rows):
    sums = [x if isinstance(x, str) else None for x in rows[1]]
    sums = ["" if x else sum(row[at] for row in rows[1:]) for at, x in enumerate(sums)]
    return [*rows, ["Total", *sums[1:]]]


FORMS = {
    "byte-order mark": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16 tabs": lambda rows: text(rows, "\t", newline="\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda rows: text(rows).encode("utf-16-le"),
    "windows": lambda rows: text(rows, ";", grouped(".", ","), "\r\n").encode("cp1252"),
    "old mac line ends": lambda rows: text(rows, newline="\r").encode(),
    "spaces in numbers": lambda rows: text(rows, ";", grouped("\u202f", ",")).encode(),
    "apostrophes": lambda rows: text(rows, ";", grouped("'", ".")).encode(),
    "commas in numbers": lambda rows: text(rows, ",", grouped(",", ".")).encode(),
    "currency": lambda rows: text(rows, number=lambda x: f"€{x}" if x > 1 else f"{x:.0%}").encode(),
    "exponents": lambda rows: text(rows, number="{:.8E}".format).encode(),
    "sep line": lambda rows: ("sep=;\n" + text(rows, ";")).encode(),
    "title and note": lambda rows: text([["Q4 figures"], [], *rows, [], ["Source: us"]]).encode(),
    "blank rows and columns": lambda rows: text(
        x for row in rows for x in ([], ["", *row, ""])
    ).encode(),
    "row numbers": lambda rows: text([str(at or ""), *row] for at, row in enumerate(rows)).encode(),
    "loud headers": lambda rows: text(
        [[f" {rows[0][0].upper()} ", *rows[0][1:]], *rows[1:]]
    ).encode(),
    "stray spaces": lambda rows: text([f"{row[0]}  ", *row[1:]] for row in rows).encode(),
    "remarks": lambda rows: text(
        [[*rows[0], "Remarks"], *([*x, "seen"] for x in rows[1:])]
    ).encode(),
    "units": lambda rows: text([rows[0], [""] * (len(rows[0]) - 1) + ["€"], *rows[1:]]).encode(),
    "total row": lambda rows: text(with_total(rows)).encode(),
    "workbook": lambda rows: as_workbook(Sheet1=[["Title"], [], *rows]),
}


@pytest.fixture
def folder(tmp_path):
    for name, rows in TABLES.items():
        (tmp_path / f"{name}.csv").write_text(text(rows), encoding="utf-8")
    return tmp_path


def test_the_clean_files_are_read_as_typed(folder):
    system = optnet.load(folder)
    assert system.banks == ("007", "NA", "C3")
    assert system.equity.tolist() == [1250.5, 980.75, 1500.25]
    assert system.shock.decline.tolist() == [0.04, -0.02]
    assert system.network.to_matrix().loc["C3", "NA"] == 1001


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_system(folder, kind, form):
    clean = optnet.load(folder)
    (folder / f"{kind}.csv").write_bytes(FORMS[form](TABLES[kind]))
    system = optnet.load(folder)
    assert (system.fingerprint, system.names) == (clean.fingerprint, clean.names)


@pytest.mark.parametrize("form", FORMS)
def test_known_cells_and_priors_take_every_form(folder, form):
    (folder / "network.csv").unlink()
    (folder / "cells").write_bytes(FORMS[form](TABLES["network"]))
    for option in ("known", "prior"):
        network = optnet.reconstruct(folder, **{option: folder / "cells"}).network
        assert network.to_matrix().loc["C3", "NA"] == pytest.approx(1001)


def test_tables_are_matched_by_label_in_any_container(folder):
    clean = optnet.load(folder).fingerprint
    turned = {name: [rows[0], *rows[:0:-1]] for name, rows in TABLES.items()}
    (folder / "all.xlsx").write_bytes(as_workbook(**turned | {"banks": TABLES["banks"]}))
    assert optnet.load(folder / "all.xlsx").fingerprint == clean
    frames = {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in TABLES.items()}
    frames["holdings"] = frames["holdings"].set_index("bank")[::-1]
    frames["network"] = frames["network"].set_axis(["Creditor", "Debtor", "Exposure"], axis=1)
    assert optnet.load(frames.pop("banks").iloc[:, ::-1], **frames).fingerprint == clean


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        ("banks", "C3,", "NA,", r"banks.csv, row 4: bank NA is also in row 3"),
        ("banks", "980.75", "", r"row 3: equity of NA is missing"),
        ("banks", "980.75", "lots", r"row 3: equity of NA is lots, which is not a number"),
        ("banks", "980.75", "inf", r"not a number"),
        ("banks", "980.75", "1e400", r"past the limits"),
        ("banks", "980.75", "9" * 200, r"past the limits of 100 characters"),
        ("banks", "980.75", '"980,75"', r"decimal comma, but .* has a decimal point"),
        ("banks", "bank,name", "who,what", r"no column is headed bank.*'who', 'what'"),
        ("holdings", "7000.25", "-1", r"holdings.csv, row 3: Loans of NA is -1, but it cannot be"),
        ("holdings", "C3,", "C4,", r"row 4: unknown bank C4"),
        ("shock", "0.04", "4", r"shock.csv, row 2: .*Write 5% or 0.05"),
        ("shock", "Loans", "Laons", r"unknown asset class Laons. Did you mean Loans\?"),
        ("network", "NA,007", "NA,NA", r"network.csv, row 4: NA lends to itself"),
        ("network", "007,C3", "007,NA", r"row 3: 007 → NA is also in row 2"),
        ("network", "1001.0", "1002.0", r"bank C3 lends 1501.75, but .*banks.csv says 1500.75"),
    ],
)
def test_a_fault_names_the_file_row_and_bank(folder, kind, old, new, message):
    (folder / f"{kind}.csv").write_text(text(TABLES[kind]).replace(old, new), encoding="utf-8")
    with pytest.raises(optnet.InputError, match=message):
        optnet.load(folder)


def test_one_stray_byte_does_not_garble_the_other_names(folder):
    (folder / "banks.csv").write_bytes(text(TABLES["banks"]).encode().replace(b"Gam", b"G\xe4m"))
    with pytest.raises(optnet.InputError, match="row 4: a character is not UTF-8"):
        optnet.load(folder)


def test_a_matrix_may_have_its_labels_in_any_column(tmp_path):
    (tmp_path / "m.csv").write_text("b,a,lender,Remarks\n5,0,a,seen\n0,7,b,\n")
    assert optnet.read_network(tmp_path / "m.csv").to_numpy().tolist() == [[0, 5], [7, 0]]


def test_all_faults_of_a_file_come_at_once():
    with pytest.raises(optnet.InputError) as caught:
        optnet.load({"bank": list("aab"), "assets": [1, -1, np.nan]})
    assert len(str(caught.value).splitlines()) == 3


def test_an_ambiguous_mark_asks_for_decimal(tmp_path):
    path = tmp_path / "banks.csv"
    path.write_text("bank;assets\na;1,234\nb;1,234\n")
    with pytest.raises(optnet.InputError, match=r"1,234 could be 1234 or 1.234.*--decimal"):
        optnet.load(path)
    assert [optnet.load(path, decimal=x).totals.assets[0] for x in ".,"] == [1234, 1.234]


def test_a_blank_holding_is_zero_and_a_total_column_is_dropped(folder):
    rows = [
        ["bank", "Loans", "Prêts", "Total"],
        *([*x[:2], "", x[1]] for x in TABLES["holdings"][1:]),
    ]
    (folder / "holdings.csv").write_text(text(rows), encoding="utf-8")
    with pytest.warns(optnet.Notice) as notices:
        system = optnet.load(folder)
    assert system.holdings.amounts.tolist() == [[9000.5, 0], [7000.25, 0], [12000.75, 0]]
    assert len(notices) == 2


def test_total_assets_add_a_class_or_are_overruled():
    banks = {
        "bank": ["a", "b"],
        "interbank_assets": [1, 1],
        "equity": [1, 1],
        "total_assets": [15, 5],
    }
    with pytest.warns(optnet.Notice, match=r"exceed total_assets for 1 bank \(b\)"):
        system = optnet.load(banks, holdings={"bank": ["a", "b"], "loans": [10, 10]}, shock="3%")
    assert system.holdings.amounts.tolist() == [[10, 4], [10, 0]]
    assert system.shock.decline.tolist() == [0.03, 0]


def test_a_workbooks_error_cell_is_not_a_blank(folder):
    rows = [*TABLES["holdings"][:3], ["C3", "#DIV/0!", 1]]
    (folder / "holdings.csv").write_bytes(as_workbook(holdings=rows))
    with pytest.raises(optnet.InputError, match="#DIV/0!"):
        optnet.load(folder)


def test_a_workbook_that_unpacks_past_the_limit(folder, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile(folder / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(2 * 10**6))
    with pytest.raises(optnet.LimitError, match="unpacks to more than 1 MB"):
        optnet.load(folder / "packed.xlsx")


@given(st.floats(1e-99, 1e99))
def test_any_float_reads_back(value):
    assert readings(repr(value)).point == value


SPLINTERS = [
    b"",
    b",",
    b";",
    b'"',
    b"\n",
    b"\r",
    b"\0",
    b"\xff",
    b"-",
    b"%",
    b"e9",
    b"Total",
    b"\t",
    b"#",
]


@settings(max_examples=500, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    kind=st.sampled_from(list(TABLES)),
    form=st.sampled_from([x for x in FORMS if x != "workbook"]),
    edits=st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 25), st.sampled_from(SPLINTERS)), max_size=4
    ),
)
def test_a_damaged_file_gives_finite_results_or_a_message(folder, kind, form, edits):
    content = FORMS[form](TABLES[kind])
    for place, length, splinter in edits:
        at = int(place * len(content))
        content = content[:at] + splinter + content[at + length :]
    path = Path(folder, f"{kind}.csv")
    path.write_bytes(content)
    try:
        assert np.isfinite(optnet.cascade(folder).banks["value"]).all()
    except optnet.InputError as error:
        assert len(str(error)) < 10_000
    finally:
        path.write_text(text(TABLES[kind]), encoding="utf-8")
