import csv
import html
import json
import re
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure
from openpyxl import load_workbook

import optnet
from optnet.data.demo import demo_tables

NAMES = [
    "<b>",
    "=1+1",
    "$x_{$",
    "[red]\x1b[2J",
    "<script>document.title='run'</script>",
    "銀行 Ł" * 30,
]
STUDIES = {
    "compare": {"seeds": 2, "method": "anan,hala,maxe"},
    "sensitivity": {"model": "equilibrium", "solver": "highs"},
    "equilibria": {"limit": 5},
    "firesale": {"impact": 1e-9},
    "bounds": {"time_limit": 0.5},
    "bailout": {"max_failures": 0, "frontier": 2},
    "ensemble": {"seeds": 5},
    "sweep": {},
    "importance": {"rule": "debtrank"},
    "reverse": {"rule": "furfine"},
    "describe": {},
    "reconstruct": {},
}


@pytest.fixture(scope="module")
def awkward():
    tables, failing = demo_tables(), optnet.cascade().banks.nsmallest(len(NAMES), "margin").index
    banks = tables.pop("banks")
    banks.loc[failing, "name"] = banks.loc[failing, "country"] = NAMES
    return optnet.load(banks, **tables)


@pytest.fixture(scope="module")
def saved(awkward, tmp_path_factory):
    return optnet.save(optnet.stress(awkward), tmp_path_factory.mktemp("report")).parent


def test_the_folder_holds_everything(saved):
    listed = json.loads((saved / "manifest.json").read_text())["files"]
    assert {
        "report.html",
        "tables.xlsx",
        "networks/anan.csv",
        "tables/interdependency-maxe.csv",
    } <= set(listed)
    assert sum(name.startswith("figures/") for name in listed) == 8
    assert all(optnet.check(path).valid for path in (saved / "certificates").iterdir())
    page = (saved / "report.html").read_text(encoding="utf-8")
    order = [
        'conclusion"',
        'class="distances"',
        'id="why"',
        'id="cascade"',
        'id="claims"',
        "Assumptions</h2>",
        'id="tables',
        'id="figures',
        'id="inputs',
        "seed: 0",
        "pyomo: ",
    ]
    assert sorted(order, key=page.index) == order
    assert not re.search(r"(src|href)=\"(?!data:|#)", page)


def test_names_stay_text_everywhere(saved, awkward):
    page = (saved / "report.html").read_text(encoding="utf-8")
    assert "<b>" not in page and "<script>" not in page
    assert "&lt;b&gt;" in page
    cells = [
        cell for sheet in load_workbook(saved / "tables.xlsx") for row in sheet for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    with (saved / "tables" / "banks.csv").open(encoding="utf-8") as stream:
        assert "'=1+1" in {row["name"] for row in csv.DictReader(stream)}
    assert r"\$x\_\{\$" in (saved / "tables" / "banks.tex").read_text(encoding="utf-8")
    assert set(NAMES[:3]) <= set(
        ElementTree.parse(saved / "figures" / "network-C.svg").getroot().itertext()
    )
    assert "<b>" not in optnet.cascade(awkward)._repr_html_()


def test_names_cannot_drive_the_terminal(awkward, capsys):
    from optnet.report.terminal import print_result

    print_result(optnet.cascade(awkward))
    out = capsys.readouterr().out
    assert "[red]" in out and "\x1b" not in out


@pytest.mark.parametrize("name", STUDIES)
def test_every_study_saves_a_page_with_a_figure(awkward, tmp_path, name):
    result = getattr(optnet, name)(awkward, **STUDIES[name])
    page = optnet.save(result, tmp_path).read_text(encoding="utf-8")
    assert "<svg" in page and "<script>" not in page
    assert result.conclusion in html.unescape(page)
    assert repr(result).startswith(result.conclusion[:30])


@pytest.mark.parametrize(("form", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_a_system_in_which_nothing_happens(tmp_path, form, start):
    banks = {
        "bank": ["a", "b"],
        "interbank_assets": [0, 0],
        "equity": [1, 1],
        "total_assets": [9, 9],
    }
    optnet.save(optnet.stress(banks, shock=0), tmp_path, figure_format=form)
    assert {x.read_bytes()[:4] for x in (tmp_path / "figures").iterdir()} == {start}


def test_figures_draw_on_given_axes(demo):
    ax, run = Figure().add_subplot(), optnet.cascade(demo)
    assert optnet.figures.direct_losses(demo, ax=ax) is ax
    assert ax.patches[0].get_width() == pytest.approx(run.banks["direct_loss"].max())
    assert "synthetic" in ax.get_title("left")
    bars = optnet.figures.culprits(run).containers
    assert sum(bar[0].get_width() for bar in bars) > 1 - 0.973
