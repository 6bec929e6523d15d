"""Every format gives the same system; one that is not read is named; any bytes get an answer."""

import bz2
import gzip
import io
import lzma
import random
import zipfile

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook
from scipy.io import savemat
from scipy.sparse import csc_array

import optnet
from optnet.sheets import delimited, limits

FRAME = pd.DataFrame(
    {"bank": ["A", "B", "C"], "equity": [80.1, 60, 70], "interbank_assets": [100, 120, 90]}
)
CSV = FRAME.to_csv(index=False).encode()


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def zipped(**files):
    def write(stream):
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(
                    zipfile.ZipInfo(name.replace("_", ".")), data, zipfile.ZIP_DEFLATED
                )

    return written(write)


def ods(rows):
    """`rows` is the XML of a sheet's rows."""
    space = "urn:oasis:names:tc:opendocument:xmlns"
    names = " ".join(f'xmlns:{x}="{space}:{x}:1.0"' for x in ("office", "table", "text"))
    content = (
        f'<office:document-content {names} xmlns:calcext="calc"><office:body><office:spreadsheet>'
        f'<table:table table:name="Sheet1">{rows}</table:table></office:spreadsheet></office:body>'
        "</office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(mimetype=kind, content_xml=content, **{"META-INF/manifest_xml": "<manifest/>"})


def ods_row(cells, attributes=""):
    def cell(value):
        if isinstance(value, str):
            text = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    return f"<table:table-row{attributes}>{''.join(map(cell, cells))}</table:table-row>"


ROWS = [list(FRAME), *FRAME.to_numpy().tolist()]


def xls(error=False, equity_format="General"):
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    book.add_sheet("notes").write(0, 0, "Made up")
    sheet = book.add_sheet("banks", cell_overwrite_ok=True)
    for at, row in enumerate(ROWS):
        for column, value in enumerate(row):
            sheet.write(at, column, value)
    sheet.write(2, 1, 60, xlwt.easyxf(num_format_str=equity_format))
    if error:
        sheet.row(2).set_cell_error(1, "#DIV/0!")
    return written(book.save)


def parquet():
    pytest.importorskip("pyarrow")
    return FRAME.set_index("bank").to_parquet()


FORMATS = {
    "csv": lambda: CSV,
    "csv.gz": lambda: gzip.compress(CSV, mtime=0),
    "csv.bz2": lambda: bz2.compress(CSV),
    "csv.xz": lambda: lzma.compress(CSV),
    "zip": lambda: zipped(data_csv=CSV, readme_txt="Made up, as ever"),
    "parquet": parquet,
    "dta": lambda: written(
        lambda x: FRAME.astype({"equity": "float32"}).to_stata(x, write_index=False)
    ),
    "mat": lambda: written(lambda x: savemat(x, {name: FRAME[name].to_numpy() for name in FRAME})),
    "xlsx": lambda: written(lambda x: FRAME.to_excel(x, index=False)),
    "xls": xls,
    "ods": lambda: ods("".join(map(ods_row, ROWS))),
}


@pytest.fixture
def load(tmp_path):
    def load(data, suffix="csv", **keywords):
        (tmp_path / f"banks.{suffix}").write_bytes(data)
        return optnet.load(tmp_path, **keywords)

    return load


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_gives_the_same_system(load, suffix):
    assert load(FORMATS[suffix](), suffix).fingerprint == optnet.load(FRAME).fingerprint


def test_a_zipped_folder_is_a_system(tmp_path):
    holdings = "bank,x,y\nA,9,1\nB,8,1\nC,7,1\n"
    data = zipped(banks_csv=CSV, holdings_csv=holdings, optnet_toml="classes = 'x'")
    (tmp_path / "system.zip").write_bytes(data)
    assert optnet.describe(tmp_path / "system.zip").classes == {"x": 24}


def test_a_matlab_matrix_takes_the_names_beside_it(tmp_path):
    matrix = np.array([[0, 1.5], [2, 0]])
    savemat(tmp_path / "bare.mat", {"L": matrix})
    savemat(tmp_path / "named.mat", {"L": matrix, "names": np.array(["x", "y"], dtype=object)})
    for name, banks in (("bare", ("1", "2")), ("named", ("x", "y"))):
        network = optnet.read_network(tmp_path / f"{name}.mat")
        assert (network.banks, network.to_numpy().tolist()) == (banks, matrix.tolist())


def test_damage_on_which_scipy_would_crash_is_refused(load):
    vector = written(lambda x: savemat(x, {"a": [1.5, 2.5]}))
    with pytest.raises(optnet.InputError, match="damaged"):
        load(vector.replace(b"\x09\0\0\0\x10", b"\x0e\0\0\0\x10"), "mat")
    sparse = written(lambda x: savemat(x, {"L": csc_array([[0, 1.0], [2, 0]])}))
    starts, falling = (np.array(x, "<i4").tobytes() for x in ([0, 1, 2], [0, 10**6, 0]))
    with pytest.raises(optnet.InputError, match="damaged"):
        load(sparse.replace(starts, falling), "mat")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(b"RDX3\nX\n\0\0\0\3", mtime=0), r"an R data file.*write\.csv\(get\(load"),
        (lzma.compress(b"X\n\0\0\0\3"), "readRDS"),
        (b"MATLAB 7.3 MAT-file\0", "-v7"),
        (b"%PDF-1.7", "a PDF document"),
        (b"$FL2@(#) SPSS\0", "an SPSS file"),
        (b"<!DOCTYPE html><html>", "a web page"),
    ],
    ids=range(6),
)
def test_a_format_that_is_not_read_is_named(load, data, message):
    with pytest.raises(optnet.InputError, match=message):
        load(data, "rda")


@pytest.mark.parametrize("suffix", ["csv.gz", "csv.bz2", "csv.xz", "zip", "mat", "parquet"])
def test_the_limit_is_on_the_unpacked_size(load, monkeypatch, suffix):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 50_000)
    large = bytes(10**6)
    packers = {
        "csv.gz": gzip.compress,
        "csv.bz2": bz2.compress,
        "csv.xz": lzma.compress,
        "zip": lambda x: zipped(a_csv=x),
        "mat": lambda x: written(
            lambda y: savemat(y, {"a": np.frombuffer(x)}, do_compression=True)
        ),
        "parquet": lambda x: parquet() and pd.DataFrame({"a": [x]}).to_parquet(compression="gzip"),
    }
    with pytest.raises(optnet.LimitError, match="once unpacked"):
        load(packers[suffix](large), suffix)


def test_repeated_ods_rows_count_towards_the_limit(load):
    with pytest.raises(optnet.LimitError, match="cells"):
        load(ods(ods_row([1] * 50, ' table:number-rows-repeated="1000000"')), "ods")


def test_error_cells_are_not_blanks(load):
    with pytest.raises(optnet.InputError, match=r"row 3: equity of B is #DIV/0!"):
        load(xls(error=True))
    error = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
    rows = "".join(map(ods_row, ROWS)).replace(
        'office:value-type="float" office:value="80.1"', error
    )
    with pytest.raises(optnet.InputError, match="equity of A is #ERROR!"):
        load(ods(rows))


def test_a_cell_shown_as_a_percentage_is_one(tmp_path):
    book = Workbook()
    tables = {"banks": ROWS, "holdings": [["bank", "x"], ["A", 900], ["B", 880], ["C", 910]]}
    for name, rows in (tables | {"shock": [["asset", "decline (%)"], ["x", 0.007]]}).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book["shock"]["B2"].number_format = "0.0%"
    book["holdings"]["B2"].number_format = '0"%"'
    book.save(tmp_path / "system.xlsx")
    assert optnet.load(tmp_path / "system.xlsx").shock.decline.tolist() == [0.007]
    book["banks"]["B3"].number_format = "0%"
    book.save(tmp_path / "system.xlsx")
    with pytest.raises(optnet.InputError, match="equity of B is 6000%, a percentage"):
        optnet.load(tmp_path / "system.xlsx")


@pytest.mark.parametrize("code", ["0%", "0.00%", "#,##0.0%;[Red]-0.0%"])
def test_a_percentage_in_xls_is_no_amount(load, code):
    with pytest.raises(optnet.InputError, match="equity of B is 6000%, a percentage"):
        load(xls(equity_format=code), "xls")


@pytest.mark.parametrize("code", ['0"%"', r"0\%", "0.0_%"])
def test_a_percent_sign_that_is_only_shown_scales_nothing(load, code):
    assert load(xls(equity_format=code), "xls").equity.tolist() == [80.1, 60, 70]


def test_a_percentage_in_ods_is_one_in_every_cell_that_it_stands_for(load, tmp_path):
    twice = 'office:value-type="percentage" table:number-columns-repeated="2"'
    rows = ods_row(["bank", "x (%)", "y (%)"])
    for bank, fall in zip("ABC", (0.007, 0.02, 1), strict=True):
        rows += ods_row([bank, fall]).replace('office:value-type="float"', twice)
    (tmp_path / "shock.ods").write_bytes(ods(rows))
    (tmp_path / "holdings.csv").write_text("bank,x,y\nA,900,1\nB,880,1\nC,910,1\n")
    assert load(CSV).shock.decline.tolist() == [[0.007] * 2, [0.02] * 2, [1, 1]]

    (tmp_path / "banks.csv").unlink()
    ratios = "".join(map(ods_row, ROWS)).replace(
        '"float" office:value="80.1"', '"percentage" office:value="0.14"'
    )
    with pytest.raises(optnet.InputError, match="equity of A is 14%, a percentage"):
        load(ods(ratios), "ods")


def test_a_chart_on_a_sheet_of_its_own_is_passed_over(load):
    # The byte before a sheet's name says what it is: 0 for a table, 2 for a chart.
    data = xls().replace(b"\0\5\0notes", b"\2\5\0chart").replace(b"banks", b"Tab 1")
    assert b"chart" in data
    assert load(data, "xls").equity.tolist() == [80.1, 60, 70]


def test_a_very_hidden_sheet_is_not_read(tmp_path):
    book = Workbook()
    book.active.title = "banks"
    for row in ROWS:
        book.active.append(row)
    stale = book.create_sheet("network")
    stale.append(["lender", "borrower", "amount"])
    stale.sheet_state = "veryHidden"
    book.save(tmp_path / "system.xlsx")
    assert optnet.load(tmp_path / "system.xlsx").network is None


def test_graphml_as_igraph_writes_it(tmp_path):
    (tmp_path / "net.graphml").write_text(
        """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
        <key id="n" for="node" attr.name="name" attr.type="string"/>
        <key id="w" for="edge" attr.name="weight" attr.type="double"><default>2.5</default></key>
        <graph edgedefault="directed">
        <node id="n0"><data key="n">Alpha</data></node>
        <node id="n1"><data key="n">Beta</data></node>
        <edge source="n0" target="n1"/><edge source="n1" target="n0"><data key="w">4</data></edge>
        </graph></graphml>"""
    )
    network = optnet.read_network(tmp_path / "net.graphml")
    assert (network.banks, network.to_numpy().tolist()) == (("Alpha", "Beta"), [[0, 2.5], [4, 0]])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Société Générale", "Sparbanken Skåne", "Caixa Económica"]),
        ("cp1250", ["Česká spořitelna", "Komerční banka"]),
        ("cp1250", ["Bank Śląski", "Bank Spółdzielczy"]),
        ("cp1251", ["Первый банк", "Второй банк"]),
        ("cp1253", ["Εθνική Τράπεζα", "Τράπεζα Πειραιώς"]),
        ("cp1254", ["Türkiye İş Bankası", "Yapı Kredi"]),  # noqa: RUF001
        ("cp1257", ["Šiaulių bankas", "Rīgas krājbanka"]),
        ("mac_roman", ["Société Générale", "Zürcher Kantonalbank"]),
        ("gbk", ["中国工商银行", "招商银行"]),
        ("cp932", ["みずほ銀行", "三井住友銀行"]),
        ("cp949", ["국민은행", "신한은행"]),
    ],
)
def test_code_pages_are_told_by_their_names(load, encoding, names):
    rows = "".join(f"{name},1\n" for name in names)
    with pytest.warns(optnet.Notice, match=names[0]):
        assert load(f"bank,assets\n{rows}".encode(encoding)).banks == tuple(names)


@pytest.mark.parametrize("delimiter", ",;\t ")
def test_the_quick_parser_for_long_files_reads_as_the_other_does(load, monkeypatch, delimiter):
    rows = [["Title"], [], ["bank", "name", "assets"]]
    rows += [[f"00{at}", f'" a{delimiter}""b"" "', f"{at}.5"] for at in range(1, 300)]
    data = "\r\n".join(delimiter.join(row) for row in [*rows, [], ["Source:"]]).encode()
    usual = load(data)
    monkeypatch.setattr(delimited, "_LONG_TEXT", 5000)
    monkeypatch.setattr(delimited, "_any_shape", None)
    quick = load(data)
    assert (quick.fingerprint, quick.names) == (usual.fingerprint, usual.names)
    assert (quick.banks[6], quick.names[6]) == ("007", f'a{delimiter}"b"')


@pytest.mark.parametrize("last", ["0", " 7.25", "2e3", "0.12345678901234567", "9007199254740993"])
def test_the_amounts_of_a_long_file_are_read_as_float_reads_them(load, monkeypatch, last):
    monkeypatch.setattr(delimited, "_LONG_TEXT", 5000)
    noise = random.Random(0)
    texts = [f"{noise.uniform(0, 10 ** (n % 9)):.{n % 7}f}" for n in range(600)] + [last]
    rows = "".join(f"\r\n00{at} ,1,{text}" for at, text in enumerate(texts))
    table = f"Title\r\n\r\nbank,assets,equity{rows}"
    system = load(table.encode())
    assert (system.equity.tolist(), system.banks[-1]) == (list(map(float, texts)), "00600")
    for wrong in ("inf", "1.2.3", ""):
        with pytest.raises(optnet.InputError, match="row 605: equity of z"):
            load(f"{table}\r\nz,1,{wrong}".encode())


def test_a_long_column_is_read_as_float_reads_it(load):
    noise = random.Random(0)
    texts = [f"{noise.uniform(0, 10 ** (n % 12)):.14f}"[:15] for n in range(12_000)]
    rows = [f"b{at},{text},1" for at, text in enumerate(texts)]
    table = "\n".join(["bank,equity,interbank_assets", *rows])
    assert load(table.encode()).equity.tolist() == list(map(float, texts))
    for last in ("1.2.3", "+", "", "-"):
        with pytest.raises(optnet.InputError, match="row 12002: equity of z"):
            load(f"{table}\nz,{last},1".encode())


@pytest.mark.parametrize("suffix", FORMATS)
def test_any_bytes_give_a_system_or_an_input_error(load, suffix):
    noise, whole = random.Random(suffix), FORMATS[suffix]()
    for _ in range(40):
        data = bytearray(whole)
        for _ in range(noise.randint(1, 4)):
            at = noise.randrange(len(data))
            data[at : at + noise.choice([0, 1, 1, 1, 9])] = noise.randbytes(1)
        try:
            assert np.isfinite(load(bytes(data), suffix).totals.assets).all()
        except optnet.InputError as error:
            assert "banks" in str(error)
