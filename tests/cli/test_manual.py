"""The manual names all that there is, and the guide's figures are those that optnet gives."""

import re
from pathlib import Path

import pytest

import optnet

DOCS = Path(__file__).parents[2] / "docs"
FLAG = r"--[a-z][a-z-]+"


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def quoted(text):
    """Each word that stands in backticks."""
    return set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`\n]+)`", text))))


def row(text, first):
    """The other cells of the last table row that starts with this one."""
    lines = [line for line in text.splitlines() if line.startswith(f"| {first} |")]
    return [cell.strip() for cell in lines[-1].split("|")[2:-1]]


@pytest.fixture
def my_banks(tmp_path):
    for name, text in re.findall(r"^```\w+ (\S+)\n(.*?)^```", page("guide"), re.S | re.M):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / "my-banks"


def test_every_command_and_flag_is_in_the_reference_and_no_other(cli):
    commands = re.findall(r"^  ([a-z-]+)  ", cli("--help").out.partition("Commands:")[2], re.M)
    flags = {command: set(re.findall(FLAG, cli(command, "--help").out)) for command in commands}
    written = set(re.findall(f"(?<![-\\w]){FLAG}", page("commands")))
    assert set(commands) <= quoted(page("commands"))
    assert flags.pop("import-eba") <= written | set(re.findall(FLAG, page("eba")))
    assert set().union(*flags.values()) == written


def test_every_public_name_is_in_the_reference():
    names = {*optnet.__all__, *optnet.figures.__all__, *optnet.models.__all__}
    assert not names - quoted(page("api"))


@pytest.mark.parametrize(
    "line",
    [
        "describe",
        "stress --method maxe",
        "bounds",
        "importance",
        "reverse",
        "bailout --max-failures 1",
        "firesale --impact 1e-6",
        "equilibria",
        "reconstruct",
        "sweep",
        "ensemble --seeds 2",
        "compare --method maxe",
    ],
)
def test_every_json_key_is_in_the_reference(cli, my_banks, line):
    text = page("commands").partition("## JSON")[2]
    shared, _, runs = re.split(r"\| command \||Each of the `runs`", text)
    own = quoted(row(text, f"`{line.split()[0]}`")[0])
    facts = cli(*line.split(), my_banks, "--json").json
    assert not facts.keys() - quoted(shared) - own
    if line.startswith("stress"):
        assert not facts["runs"][0].keys() - quoted(shared) - quoted(runs)


def test_the_guide_reports_what_its_six_banks_give(my_banks):
    guide, described = page("guide"), optnet.describe(my_banks)
    assert (
        f"are {described.total_assets:,.0f} and the shock takes {described.direct_loss:.2f}"
        in guide
    )
    for run in optnet.stress(my_banks).runs:
        assert row(guide, f"`{run.method}`")[1] == ", ".join(run.failed)
    bounds = optnet.bounds(my_banks)
    for status in ("always fail", "never fail", "depends", "undecided"):
        banks = getattr(bounds, status.replace(" ", "_"))
        assert row(guide, status)[0] == (", ".join(banks) or "none")


def test_the_demo_tells_the_debt_rules_apart_at_the_severity_in_the_guide(demo):
    guide, rules = page("guide"), ("eisenberg-noe", "rogers-veraart", "furfine", "debtrank")
    severity = re.search(r"a severity of ([\d.]+) tells the rules apart", guide)[1]
    counts = [len(optnet.cascade(demo, rule=rule, severity=severity).failed) for rule in rules]
    assert counts == [int(row(guide, f"`{rule}`")[0]) for rule in rules]
    assert 0 < counts[0] < counts[1] < counts[2] < counts[3] < len(demo.banks)
