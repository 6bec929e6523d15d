import json
import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import highspy
import pytest
from openpyxl import Workbook

import optnet

KEYS = {
    "reconstruct --method anan": "method links lower_bound optimal max_error seconds",
    "compare --seeds 2": "methods",
    "sensitivity --model equilibrium --solver highs --grid grid.json": "trials",
    "equilibria --limit 5": "best worst all complete",
    "firesale": "runs",
    "bounds --time-limit 1": "always_fail never_fail depends undecided",
    "bailout --budget 1000": "cost injections failed optimal",
    "ensemble --seeds 5": "draws banks",
    "sweep": "grid",
    "stress": "runs",
}


@pytest.mark.parametrize("line", KEYS)
def test_each_command_prints_json_or_one_screen(cli, line):
    Path("grid.json").write_text('{"tolerance": [1e-9, 0.01]}')
    as_json, as_text = cli(*line.split(), "--json"), cli(*line.split())
    assert as_json.status == as_text.status == 0
    assert set(KEYS[line].split()) <= as_json.json.keys()
    assert max(map(len, as_text.out.splitlines())) <= 100
    assert len(as_text.out.splitlines()) <= 45
    assert " ".join(as_text.out.split()).endswith(as_json.json["conclusion"])
    assert "synthetic" in as_json.json["conclusion"]


def test_stress_runs_every_combination(cli):
    reply = cli("stress", "--method", "hala,maxe", "--theta", "97%,book", "--beta", "0,1", "--json")
    runs = reply.json["runs"]
    assert [(run["theta"], run["beta"], run["network"]) for run in runs] == [
        (theta, beta, method)
        for theta in (0.97, "book")
        for beta in (0, 1)
        for method in ("hala", "maxe")
    ]
    assert {"bank", "value", "vulnerability"} <= runs[0]["banks"][0].keys()


def test_from_files_to_a_checked_certificate(cli):
    assert cli("init", "s").status == 0
    assert cli("reconstruct", "s", "--method", "hala", "--out", "n.csv").status == 0
    assert (
        cli("stats", "n.csv", "--json").json["links"]
        == len(Path("n.csv").read_text().splitlines()) - 1
    )
    made = cli(
        "equilibria",
        "s",
        "--network",
        "n.csv",
        "--certificate",
        "c.json",
        "--case",
        "worst",
        "--json",
    )
    assert made.json["worst"] == list(optnet.cascade("s", "hala", case="worst").failed)
    checked = cli("check", "c.json", "--system", "s", "--network", "n.csv")
    assert (checked.status, checked.out[:6]) == (0, "Valid.")
    assert cli("check", "c.json", "--system", "s", "--shock", "1%").status == 1


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(
    ("line", "optimum"),
    [
        ("reconstruct --method anan", lambda x: x["links"]),
        ("stress --method maxe", lambda x: len(x["runs"][0]["failed"])),
        ("bailout --budget 1000", lambda x: len(x["failed"])),
    ],
)
def test_an_exported_model_has_the_same_optimum(cli, line, optimum, suffix):
    reply = cli(*line.split(), "--write-model", f"m.{suffix}", "--json")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(f"m.{suffix}")
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(optimum(reply.json))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("stress nowhere", "Cannot read nowhere"),
        ("stress --theta 2", "from 0 to 1"),
        ("stress --theta nan", "from 0 to 1"),
        ("stress --beta book", "from 0 to 1"),
        ("stress --method best", "Unknown method"),
        ("stress --case middling", "Unknown case"),
        ("stress --shock 150%", "more than everything"),
        ("stress --shock Gold=5%", "unknown asset class Gold"),
        ("stress --seed -1", "0 or more"),
        ("stress --time-limit nan", "finite"),
        ("stress --solver gurobi", "Unknown solver"),
        ("reconstruct --method anan --solver scs", "cannot solve this model"),
        ("reconstruct --write-model m.lp", "only --method anan"),
        ("reconstruct --out n.png", "Cannot write a network"),
        ("equilibria --theta 0.9,0.95", "one theta"),
        ("compare --jobs 0", "--jobs"),
        ("ensemble --method maxe", "Unknown random method"),
        ("firesale --impact -1", "0 or more"),
        ("check nowhere.json", "Cannot read"),
    ],
)
def test_bad_input_is_one_message_and_status_2(cli, line, message):
    reply = cli(*line.split())
    assert (reply.status, reply.out) == (2, "")
    assert message in reply.err


def test_standard_output_holds_only_the_json(spawn):
    out, err = spawn("stress", "--method", "maxe", "--write-model", "m.lp", "--json").communicate()
    assert len(json.loads(out)["runs"]) == 1
    assert "WARNING" not in err


def test_help_and_import_load_nothing_heavy():
    code = "import sys, optnet.cli.commands; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True
    ).stdout.split()
    assert "typer" in loaded
    assert not {"numpy", "pandas", "pyomo", "cvxpy", "matplotlib"} & set(loaded)


def test_every_public_name_is_there_and_documented(spawn):
    assert all(getattr(optnet, name).__doc__ for name in optnet.__all__)
    assert spawn("--version").communicate()[0] == f"optnet {optnet.__version__}\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("reconstruct many.csv --method maxe-convex", "limit is 160,000"),
        ("reconstruct many.csv --method anan --formulation textbook", "200 banks"),
        ("reconstruct many.csv --out n.csv", "limit for its kind"),
        ("reconstruct huge.csv", "250 MB"),
        ("reconstruct stray.xlsx", "30,000,000 cells"),
    ],
)
def test_a_limit_is_refused_under_a_cap_on_memory_and_time(spawn, tmp_path, line, message):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (4 * 10**9,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    (tmp_path / "many.csv").write_text(
        "bank,assets\n" + "".join(f"b{x},1\n" for x in range(40_000))
    )
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(10**10)
    book = Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(tmp_path / "stray.xlsx")
    process = spawn(*line.split(), preexec_fn=cap)
    assert message in process.communicate()[1]
    assert process.returncode == 2


def test_ctrl_c_ends_work_that_does_not_look_up():
    code = (
        "import signal, time\n"
        "from optnet.cli.status import progress\n"
        "signal.signal(signal.SIGINT, lambda *_: None)\n"
        "with progress():\n"
        "    signal.raise_signal(signal.SIGINT)\n"
        "    time.sleep(600)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")


def test_a_terminal_without_greek(spawn):
    out, _ = spawn("sweep", env=os.environ | {"PYTHONIOENCODING": "ascii"}).communicate()
    assert "settings of theta and beta" in out


def test_ctrl_c_in_the_solver_keeps_the_best_network(spawn):
    process = spawn(
        "reconstruct",
        "--method",
        "anan",
        "--formulation",
        "textbook",
        "--time-limit",
        600,
        "--json",
    )
    assert any(" s] anan" in line for line in process.stderr)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=60)
    assert '"stopped": "interrupted"' in out
    assert '"optimal": false' in out
    assert "Traceback" not in err


def test_a_tilde_is_the_home_folder(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("USERPROFILE", str(tmp_path / "home"))
    assert cli("init", "~/s").status == 0
    assert cli("reconstruct", "~/s", "--out=~/n.csv").status == 0
    assert (tmp_path / "home" / "n.csv").is_file()
    assert not Path("~").exists()


def test_a_list_may_be_given_by_repeating_its_flag(cli):
    reply = cli("stress", "--method", "maxe", "--theta", "0.9", "--theta", "0.8,0.7", "--json")
    assert [run["theta"] for run in reply.json["runs"]] == [0.9, 0.8, 0.7]


def test_a_file_that_was_written_is_named_when_a_later_one_fails(cli, monkeypatch):
    def locked(*_, **__):
        raise optnet.InputError("Cannot write the report.")

    monkeypatch.setattr(optnet, "save", locked)
    reply = cli("equilibria", "--limit", 2, "--certificate", "c.json", "--out", "report")
    assert reply.status == 2
    assert reply.err.endswith("Wrote c.json\nError: Cannot write the report.\n")


def test_a_report_holds_the_command_that_repeats_it(cli):
    Path("my network.csv").write_text("lender,borrower,amount\nA,B,1\n")
    assert cli("stats", "my network.csv", "--out", "report").status == 0
    manifest = json.loads(Path("report/manifest.json").read_text())
    assert manifest["command"] == "optnet stats 'my network.csv' --out report"


def test_a_bank_s_witnesses_are_saved_and_give_its_two_fates(cli):
    bank = optnet.bounds().depends[-1]
    reply = cli("bounds", "--witness", bank, "--out", "b", "--json")
    for fate, name in reply.json["witnesses"][bank].items():
        failed = optnet.cascade(network=f"b/networks/{name}.csv").failed
        assert (bank in failed) == (fate == "fails_in")
