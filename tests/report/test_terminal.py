"""One screen, whatever the result holds and whatever the console can show."""

import io
import sys
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest

from optnet.proofs.claim import Claim
from optnet.report.terminal import print_result
from optnet.results.base import Result
from optnet.results.table import Table


@dataclass(frozen=True, eq=False, repr=False)
class Wordy(Result):
    """As many rows, claims and warnings as its size."""

    size: int
    conclusion = "So θ ≥ 1 for Łódź. " * 20

    @property
    def claims(self):
        facts = (f"Fact {at} holds at θ = 1{', and so on' * 12}" for at in range(self.size))
        return [Claim(x, {}, "exact" if at % 2 else "solver") for at, x in enumerate(facts)]

    @property
    def warnings(self):
        return [f"Beware {at}{', and so on' * 12}." for at in range(self.size)]

    def tables(self):
        frame = pd.DataFrame({"name": ["A long name " * 10] * self.size, "x": range(self.size)})
        return {"aside": Table("An aside", frame), "main": Table("The main one", frame, main=True)}

    def _facts(self):
        return {}


@pytest.mark.parametrize("used", [0, 8])
@pytest.mark.parametrize("size", [1, 3, 6, 50, 5000])
def test_a_result_of_any_size_fits_and_counts_what_it_cuts(demo, capsys, size, used):
    result = Wordy(demo, size, settings={})
    print_result(result, [Path("report.html")], used=used)
    out = capsys.readouterr().out
    lines, words = out.splitlines(), " ".join(out.split())
    assert len(lines) <= 45 - used
    assert max(map(len, lines)) <= 100
    assert words.endswith(f"{result.conclusion}Wrote report.html")
    assert "The main one" in lines
    assert "An aside" not in lines
    for noun, items in (("claim", result.proved), ("warning", result.warnings)):
        cut = sum(item not in words for item in items)
        assert cut < size
        assert (f"- {cut:,} {noun}" in words) == bool(cut)


def test_everything_cuts_nothing(demo, capsys):
    result = Wordy(demo, 50, settings={})
    print_result(result, everything=True)
    words = " ".join(capsys.readouterr().out.split())
    for part in ["An aside", *result.proved, *result.warnings, *result.assumptions]:
        assert part in words


def test_a_cp1252_console_gets_whole_words_within_the_width(demo, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    print_result(Wordy(demo, 3, settings={}))
    out = stream.buffer.getvalue().decode("cp1252")
    assert "So theta >= 1 for" in out
    assert max(map(len, out.splitlines())) <= 100


@pytest.mark.parametrize("old", [False, True])
def test_an_old_windows_console_gets_no_escape_codes(demo, capsys, monkeypatch, old):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: old)
    print_result(Wordy(demo, 1, settings={}))
    assert ("\x1b" in capsys.readouterr().out) != old


def test_parameters_are_shown_with_every_digit():
    frame = pd.DataFrame({"rate": [0.123456789012, 2.0, None, "book"], "loss": 0.123456789012})
    shown = Table("", frame, in_full=("rate",)).text()
    assert shown["rate"].tolist() == ["0.123456789012", "2", "–", "book"]
    assert shown["loss"][0] == "0.1235"


def test_a_wide_table_breaks_no_number(demo, capsys, monkeypatch):
    amounts = {f"amount_{at}": [123_456_789_000 + at] for at in range(14)}
    frame = pd.DataFrame({"name": "A rather long name for a bank"} | amounts)
    monkeypatch.setattr(Wordy, "tables", lambda _: {"wide": Table("Wide", frame)})
    print_result(Wordy(demo, 1, settings={}))
    out = capsys.readouterr().out
    assert max(map(len, out.splitlines())) <= 100
    assert all(f"123,456,789,{at:03}" in out for at in range(14))


def test_a_claim_that_the_conclusion_quotes_is_printed_once(demo, capsys, monkeypatch):
    result = Wordy(demo, 2, settings={})
    monkeypatch.setattr(Wordy, "conclusion", f"Hence: {result.proved[0]}")
    print_result(result)
    words = " ".join(capsys.readouterr().out.split())
    assert [words.count(sentence) for sentence in result.proved] == [1, 1]


def test_room_that_a_short_table_leaves_goes_to_a_long_one(demo, capsys, monkeypatch):
    sizes = {"Long": 18, "Short": 1}
    tables = {x: Table(x, pd.DataFrame({"x": range(n)}), main=True) for x, n in sizes.items()}
    monkeypatch.setattr(Wordy, "tables", lambda _: tables)
    print_result(Wordy(demo, 0, settings={}))
    out = capsys.readouterr().out
    assert out.index("Long") < out.index("17") < out.index("Short")


def test_small_shares_keep_two_digits():
    shares = [0, 0.1234, 0.001, 0.000123, -0.00005, 1.23e-9]
    shown = Table("", pd.DataFrame({"x": shares}), ("x",)).text()["x"].tolist()
    assert shown == ["0.00%", "12.34%", "0.10%", "0.012%", "-0.0050%", "1.2e-07%"]


def test_a_smaller_amount_never_looks_longer_than_a_large_one():
    frame = pd.DataFrame({"x": [492_097_708.0, 73_786_753.25, 0.5, None], "y": 73_786_753.25})
    shown = Table("", frame).text()
    assert shown["x"].tolist() == ["492,097,708", "73,786,753", "0.5", "–"]
    assert shown["y"][0] == "73,786,753.25"
