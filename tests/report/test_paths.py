import json
from dataclasses import replace

import pytest

import optnet
from optnet.report.paths import shortener


@pytest.mark.parametrize(
    ("text", "short"),
    [
        ("Read /srv/risk/banks.csv twice.", "Read banks.csv twice."),
        ("prior='/srv/risk/prior.csv', (/srv/x.csv)", "prior='prior.csv', (x.csv)"),
        ("/srv/risk/q4/", "q4/"),
        ("/banks.csv", "banks.csv"),
        ("file:///srv/risk/banks.csv", "banks.csv"),
        (r"C:\Users\A B\My Documents\banks.xlsx has 2 sheets", "banks.xlsx has 2 sheets"),
        (r"'D:\\risk\\banks.csv' and D:/risk/shock.csv", "'banks.csv' and shock.csv"),
        (r"\\server\share\banks.csv", "banks.csv"),
    ],
)
def test_absolute_paths_lose_their_folders(demo, text, short):
    assert shortener(demo)(text) == short


@pytest.mark.parametrize(
    "text",
    [
        "data/banks.csv and ../q4/shock.csv",
        "Jyske A/S, and/or 1/2/3, value / equity",
        "tcp://localhost:8786/x/y",
        "</script></b>",
        r"borrower\lender",
    ],
)
def test_other_text_is_left_alone(demo, text):
    assert shortener(demo)(text) == text


def test_no_folder_reaches_the_page_or_the_manifest(tmp_path):
    folder = tmp_path / "secret project" / "q4"
    optnet.init(folder)
    stray = tmp_path / "secret plans" / "prior.csv"
    system = optnet.load(folder)
    system = replace(system, assumptions=(f"{folder / 'banks.csv'} was odd.",))
    result = optnet.reconstruct(system)
    result = replace(result, settings={"prior": str(stray), "more": [{"at": str(stray)}]})
    command = ["stress", str(folder), f"--prior={stray}", "--shock", "Other loans=3%"]
    page = optnet.save(result, tmp_path / "out", command=command)
    manifest = page.with_name("manifest.json").read_text("utf-8")
    for text in (page.read_text("utf-8"), manifest):
        assert "secret" not in text and tmp_path.name not in text
    assert "banks.csv was odd." in page.read_text("utf-8")
    said = json.loads(manifest)
    assert said["command"] == "optnet stress q4 --prior prior.csv --shock 'Other loans=3%'"
    assert {"banks.csv", "holdings.csv", "shock.csv"} < said["sha256"].keys()
