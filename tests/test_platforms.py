"""What differs on Windows, on macOS and in notebooks, by simulation."""

import codecs
import errno
import os
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import pandas as pd
import pytest

import optnet
from optnet.console import showable
from optnet.files import writing
from optnet.results.table import Table

NAMES = ["Société", "Łódź", "Εθνική Τράπεζα", "Сбербанк", "中国银行", "Þór Ąžuolas"]


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def write_all(folder, names, text):
    with writing.staged(folder) as stage:
        for name in names:
            (stage / name).write_text(text)


def fail_to_replace(monkeypatch, failing, error=None):
    """As Windows does for a file that another program has open."""
    replace = os.replace

    def guarded(source, target):
        if failing(Path(target)):
            raise error or PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", guarded)


@pytest.mark.parametrize("locked", "acd")
def test_a_locked_file_leaves_the_earlier_results_whole(tmp_path, monkeypatch, locked):
    write_all(tmp_path, "acd", "old")
    before = contents(tmp_path)
    fail_to_replace(monkeypatch, lambda target: target == tmp_path / locked)
    with pytest.raises(optnet.InputError, match=r"unchanged\. Close it") as refusal:
        write_all(tmp_path, "abcd", "new")
    assert f"{tmp_path / locked}:" in str(refusal.value)
    assert contents(tmp_path) == before


def test_ctrl_c_between_two_files_leaves_the_earlier_results_whole(tmp_path, monkeypatch):
    write_all(tmp_path, "abc", "old")
    before = contents(tmp_path)
    fail_to_replace(monkeypatch, lambda target: target.name == "c", KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        write_all(tmp_path, "abc", "new")
    assert contents(tmp_path) == before


def test_what_cannot_be_put_back_is_named(tmp_path, monkeypatch):
    write_all(tmp_path, "abc", "old")
    fail_to_replace(monkeypatch, lambda _: (tmp_path / "a").read_text() == "new")
    with pytest.raises(optnet.InputError, match="from this run") as refusal:
        write_all(tmp_path, "abc", "new")
    assert f"before: {tmp_path / 'a'}." in str(refusal.value)
    assert [(tmp_path / name).read_text() for name in "abc"] == ["new", "old", "old"]


def test_a_workbook_open_in_excel_leaves_the_earlier_report_whole(cli, tmp_path, monkeypatch):
    command = "ensemble", "--seeds", 2, "--out", "out"
    assert cli(*command).status == 0
    before = contents(tmp_path)
    fail_to_replace(monkeypatch, lambda target: target == Path("out", "tables.xlsx"))
    reply = cli(*command, "--seed", 7)
    assert reply.status == 2
    assert "tables.xlsx" in reply.err
    changed = [path.name for path, held in contents(tmp_path).items() if held != before[path]]
    assert changed == ["trials.jsonl"]


def test_results_are_not_made_in_a_folder_that_only_their_owner_may_read(tmp_path):
    """On Windows they would inherit its rights, and keep them when moved."""
    (tmp_path / "usual").mkdir()
    with writing.staged(tmp_path) as stage:
        assert stage.stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_temporary_folder_that_is_still_locked_loses_no_answer(monkeypatch, tmp_path):
    def in_use(*_, **__):
        raise OSError(errno.EBUSY, "It is being used by another process")

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(os, "rmdir", in_use)
    assert optnet.solve(optnet.models.textbook_model(optnet.load([3, 2, 2]).totals)).objective == 5


def test_a_drive_that_does_not_exist(monkeypatch):
    monkeypatch.setattr(Path, "exists", lambda _: False)
    with pytest.raises(optnet.InputError, match="no drive"):
        writing.require_writable(Path("/Q/results"), folder=True)


def test_a_tilde_is_the_home_folder_in_python_too(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    assert all(path.is_file() for path in optnet.init("~/banks"))
    with pytest.raises(optnet.InputError, match="already there"):
        optnet.init("~/banks")
    drawn = optnet.ensemble("~/banks", seeds=2, checkpoint="~/kept")
    assert optnet.save(drawn, "~/report").is_file()
    network = optnet.reconstruct([3, 2, 2]).network
    optnet.write_network(network, "~/network.csv")
    optnet.write_network(network, "~draft.csv")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["home", "~draft.csv"]
    assert optnet.read_network("~/network.csv").links == 6


@pytest.mark.parametrize("matrix", [False, True])
@pytest.mark.parametrize("names", [NAMES, list("abcdef")])
def test_a_csv_file_is_marked_as_utf8_if_excel_needs_it(tmp_path, names, matrix):
    network = optnet.reconstruct({"bank": names, "assets": range(5, 11)}).network
    optnet.write_network(network, tmp_path / "n.csv", matrix=matrix)
    assert (tmp_path / "n.csv").read_bytes().startswith(codecs.BOM_UTF8) == (names == NAMES)
    assert optnet.read_network(tmp_path / "n.csv").to_matrix().equals(network.to_matrix())
    assert [path.name for path in tmp_path.iterdir()] == ["n.csv"]


def test_what_an_encoding_lacks_is_spelt_out():
    assert showable("θ ≥ 1 – Société Łódź", "cp1252") == "theta >= 1 – Société Lódz"
    assert showable("θ", "utf-8") == "θ"


def test_a_result_prints_under_cp1252():
    code = "import optnet; print(optnet.cascade())"
    western = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([sys.executable, "-c", code], env=western, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"theta = 0.973" in done.stdout


def test_the_status_line_has_no_escape_code(capfd, monkeypatch):
    from optnet.cli.status import progress

    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress():
        pass
    shown = capfd.readouterr().err
    assert "\r" in shown
    assert "\033" not in shown


def test_a_notice_points_at_the_users_line(tmp_path):
    banks = {"bank": list("abc"), "assets": [3, 2, 2], "colour": list("xyz")}
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        optnet.load(banks)
        optnet.reconstruct(banks)
        for seed in range(2):
            optnet.ensemble(seeds=1, seed=seed, checkpoint=tmp_path)
    assert [x.filename for x in notices if x.category is optnet.Notice] == [__file__] * 3


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex")
def test_a_table_in_any_script_compiles_with_pdflatex(tmp_path):
    blocks = range(0x250), range(0x300, 0x460), range(0x1E00, 0x2300)
    every = "".join(chr(code) for block in blocks for code in block)
    cells = [*NAMES, "😀", *(every[at : at + 12] for at in range(0, len(every), 12))]
    table = optnet.to_latex(Table("α\n\\stop", pd.DataFrame({"γ θ": cells})))
    assert r"$\gamma$ $\theta$" in table
    assert r"\else S\fi" in table
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    page = preamble + table + r"\end{document}"
    (tmp_path / "page.tex").write_text(page, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[:3000]
    assert (tmp_path / "page.pdf").is_file()
