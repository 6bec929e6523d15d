"""What optnet writes, it reads back; and a failed write loses nothing."""

import errno
import json
from pathlib import Path

import numpy as np
import pytest
from oracles import random_matrix

import optnet
from optnet.files import writing

SAMPLES = Path(__file__).parents[1] / "samples" / "format-1"
AWKWARD = ["007", "NA", "=1+1", "<b>", "$x_{$", 'a,"b"', "Łódź;", "Total", "1,234", "# x", "-"]


@pytest.fixture(params=["hala", "maxe"])
def network(request):
    matrix = random_matrix(3, len(AWKWARD)) * 1.234
    matrix[4] = matrix[:, 4] = 0
    table = {"bank": AWKWARD, "assets": matrix.sum(axis=1), "liabilities": matrix.sum(axis=0)}
    return optnet.reconstruct(table, request.param).network


def assert_same(read, network):
    assert sorted(read.banks) == sorted(network.banks) == sorted(AWKWARD)
    assert read.to_matrix().loc[AWKWARD, AWKWARD].equals(network.to_matrix())


@pytest.mark.parametrize("matrix", [False, True])
@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "graphml", "json"])
def test_a_network_survives_each_file(network, tmp_path, suffix, matrix):
    optnet.write_network(network, tmp_path / f"n.{suffix}", matrix=matrix)
    assert_same(optnet.read_network(tmp_path / f"n.{suffix}"), network)


def test_a_network_survives_each_library(network):
    for converted in (network.to_edges(), network.to_matrix(), network.to_networkx()):
        assert_same(optnet.read_network(converted), network)
    for array in (network.to_scipy(), network.to_numpy()):
        assert np.array_equal(optnet.read_network(array).to_numpy(), network.to_numpy())


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
def test_a_failed_save_leaves_the_earlier_one_whole(tmp_path, monkeypatch, failure):
    optnet.save(optnet.reconstruct(method="hala"), tmp_path)
    before = contents(tmp_path)

    def fail(*_):
        raise failure

    monkeypatch.setattr(writing, "write_workbook", fail)
    with pytest.raises((optnet.InputError, KeyboardInterrupt)):
        optnet.save(optnet.reconstruct(method="hala", seed=1), tmp_path)
    assert contents(tmp_path) == before


def test_a_second_save_removes_only_its_own_stale_files(tmp_path):
    optnet.save(optnet.reconstruct(method="hala"), tmp_path)
    (tmp_path / "networks" / "mine.csv").write_text("kept")
    optnet.save(optnet.reconstruct(method="maxe"), tmp_path)
    assert sorted(x.name for x in (tmp_path / "networks").iterdir()) == ["maxe.csv", "mine.csv"]


def test_inputs_are_never_overwritten(cli, tmp_path):
    assert cli("init", "s").status == 0
    before = contents(tmp_path)
    for arguments in (
        ["init", "s"],
        ["reconstruct", "s", "--out", "s/banks.csv"],
        ["equilibria", "s", "--certificate", "s/../s/shock.csv"],
    ):
        reply = cli(*arguments)
        assert reply.status == 2
        assert "is left as it is" in reply.err
    assert contents(tmp_path) == before
    assert optnet.load("s").fingerprint == optnet.load().fingerprint


def test_an_unwritable_path_is_found_before_the_work(cli, monkeypatch):
    Path("file").touch()
    monkeypatch.setattr("optnet.studies.job.build", lambda *_: pytest.fail("the work began"))
    reply = cli("stress", "--out", "file/out")
    assert reply.status == 2
    assert "Cannot write to file/out" in reply.err


@pytest.mark.parametrize("name", ["best", "worst", "bounds"])
def test_kept_certificates_still_check(name):
    assert optnet.check(SAMPLES / f"{name}.json", SAMPLES / "system").valid


@pytest.mark.parametrize("name", ["sparse.json", "factored.json", "edges.csv"])
def test_kept_networks_still_open(name):
    assert optnet.cascade(SAMPLES / "system", network=SAMPLES / name).failed == ("A", "B")


def test_todays_results_have_every_key_of_the_kept_ones(tmp_path):
    def keys(value, path=""):
        if isinstance(value, list):
            return {key for item in value for key in keys(item, path)}
        items = value.items() if isinstance(value, dict) else ()
        return {path} | {key for name, item in items for key in keys(item, f"{path}/{name}")}

    optnet.save(optnet.stress(SAMPLES / "system", "maxe"), tmp_path)
    kept, new = (json.loads((x / "result.json").read_bytes()) for x in (SAMPLES, tmp_path))
    assert keys(kept) <= keys(new)
    assert kept["runs"][0]["rounds"] == new["runs"][0]["rounds"]
    assert all(json.loads(x.read_bytes())["format"] == 1 for x in tmp_path.rglob("*.json"))
