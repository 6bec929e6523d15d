"""The same numbers from any number of workers, after any stop."""

import contextlib
import functools
import os
import signal
import threading
import time

import psutil
import pytest

import optnet
from optnet.studies import job
from optnet.studies.parallel import Workers

posix = pytest.mark.skipif(os.name != "posix", reason="it sends signals as a POSIX terminal does")


def numbers(result):
    return result.draws.drop(columns="seconds", errors="ignore")


def test_two_workers_give_the_same_numbers(demo):
    for study, options in (optnet.compare, {"seeds": 3}), (optnet.ensemble, {"seeds": 250}):
        one, two = (study(demo, jobs=jobs, **options) for jobs in (1, 2))
        assert numbers(one).equals(numbers(two))
        assert one.banks.equals(two.banks)


def test_a_rerun_does_only_what_is_left_unless_the_inputs_changed(demo, tmp_path, monkeypatch):
    def run(**options):
        built.clear()
        return optnet.compare(demo, "hala", seeds=5, checkpoint=tmp_path, **options)

    def counting(totals, recipe):
        if recipe.method == "hala":
            built.append(recipe.seed)
        return build(totals, recipe)

    built, build, journal = [], job.build, tmp_path / "trials.jsonl"
    monkeypatch.setattr(job, "build", counting)
    whole = run()
    lines = journal.read_text().splitlines(keepends=True)
    journal.write_text("".join(lines[:4]) + lines[4][:30])
    assert numbers(run()).equals(numbers(whole))
    assert built == [3, 4]
    with pytest.warns(optnet.Notice, match="inputs have changed"):
        run(shock="1%")
    assert built == [0, 1, 2, 3, 4]


def wait_for_tasks(journal, count):
    for _ in range(3000):
        if journal.exists() and len(journal.read_text().splitlines()) > count:
            return
        time.sleep(0.02)
    pytest.fail("no task finished")


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_command_keeps_its_trials(spawn, tmp_path, demo, name):
    stop = getattr(signal, name)
    process = spawn(
        "ensemble", "--seeds", 100_000, "--jobs", 2, "--out", "out", start_new_session=True
    )
    wait_for_tasks(tmp_path / "out" / "trials.jsonl", 2)
    os.killpg(process.pid, stop)
    _, err = process.communicate(timeout=60)
    assert process.returncode == (130 if stop == signal.SIGINT else -stop)
    assert "Traceback" not in err
    kept = (tmp_path / "out" / "trials.jsonl").read_text().splitlines()[:3]
    resumed = optnet.ensemble(demo, seeds=400, checkpoint=tmp_path / "out")
    assert (tmp_path / "out" / "trials.jsonl").read_text().splitlines()[:3] == kept
    assert resumed.draws.equals(optnet.ensemble(demo, seeds=400).draws)


@posix
def test_dask_survives_a_killed_worker(demo, tmp_path):
    distributed = pytest.importorskip("distributed")
    shape = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with distributed.LocalCluster(**shape, dashboard_address="127.0.0.1:0") as cluster:
        victim, done_at_kill = next(iter(cluster.workers.values())).pid, []

        def kill():
            wait_for_tasks(tmp_path / "trials.jsonl", 1)
            os.kill(victim, signal.SIGKILL)
            done_at_kill.append(len((tmp_path / "trials.jsonl").read_text().splitlines()))

        killer = threading.Thread(target=kill)
        killer.start()
        address = cluster.scheduler_address
        drawn = optnet.ensemble(demo, seeds=1040, scheduler=address, checkpoint=tmp_path)
        killer.join()
        swept = optnet.sweep(demo, scheduler=address)
        narrow = {"model": "equilibrium", "solver": "highs", "grid": {"tolerance": [1e-9, 1e-3]}}
        tried = optnet.sensitivity(demo, scheduler=address, **narrow)
    assert done_at_kill[0] < 10
    assert drawn.draws.equals(optnet.ensemble(demo, seeds=1040).draws)
    assert swept.grid.equals(optnet.sweep(demo).grid)
    serial = optnet.sensitivity(demo, **narrow)
    assert tried.trials.drop(columns="seconds").equals(serial.trials.drop(columns="seconds"))


def test_dask_workers_with_several_threads_solve_at_once(demo):
    distributed = pytest.importorskip("distributed")
    shape = {"n_workers": 1, "threads_per_worker": 4, "host": "127.0.0.1"}
    narrow = {"model": "equilibrium", "solver": "highs", "grid": {"seed": [1, 2]}}
    with (
        distributed.LocalCluster(**shape, dashboard_address="127.0.0.1:0") as cluster,
        distributed.Client(cluster) as client,
    ):
        runs = [client.submit(optnet.stress, method="hala", seed=seed) for seed in range(8)]
        agreed = client.map(lambda result: result.runs[0].milp_agrees, runs)
        assert [future.result(timeout=300) for future in agreed] == [True] * 8
        tried = optnet.sensitivity(demo, scheduler=cluster.scheduler_address, **narrow)
    assert tried.trials["holds"].tolist() == [True, True]


def workers_of(process):
    """Wait until the command has begun to start its workers, and return all its children."""
    for _ in range(30_000):
        children = psutil.Process(process.pid).children(recursive=True)
        with contextlib.suppress(psutil.Error):
            if any("LokyProcess" in " ".join(child.cmdline()) for child in children):
                return children
        time.sleep(0.005)
    pytest.fail("no worker started")


def still_running(processes):
    _, left = psutil.wait_procs(processes, timeout=0)
    return [process for process in left if process.status() != psutil.STATUS_ZOMBIE]


@posix
@pytest.mark.parametrize("stop", ["Ctrl-C", "kill"])
def test_a_stop_while_workers_start_leaves_no_process(spawn, stop):
    process = spawn("ensemble", "--seeds", 1_000_000, "--jobs", 2, start_new_session=True)
    children = workers_of(process)
    if stop == "Ctrl-C":
        os.killpg(process.pid, signal.SIGINT)
    else:
        process.kill()
    # The pipes close only when every process that inherited them has ended.
    _, err = process.communicate(timeout=120)
    if stop == "Ctrl-C":
        assert process.returncode == 130
        assert "Traceback" not in err
    time.sleep(0.5)
    assert not still_running(children)


def test_a_killed_worker_is_an_error_with_a_remedy():
    with pytest.raises(optnet.SolverError, match="fewer --jobs"):
        Workers(2).run(dict.fromkeys("ab", functools.partial(os._exit, 1)), [], "tasks")
