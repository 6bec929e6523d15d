"""Nothing hangs: solves end at their limit or on Ctrl-C, in any thread, and leave no process."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import cvxpy as cp
import numpy as np
import psutil
import pytest
from oracles import MILP_SOLVERS, installed
from scipy.sparse import csr_array

import optnet
from optnet.data.program import Program
from optnet.solvers import process, watch
from optnet.solvers.convex import solve_convex
from optnet.solvers.outcome import Options
from optnet.solvers.program import solve_program

# Seconds in which to find a first solution. Only a busy machine needs more than the first.
PATIENCE = (0.5, 3, 15)

posix = pytest.mark.skipif(os.name != "posix", reason="it sends signals as a POSIX terminal does")


def market_split(rows=6, choices=50):
    """Cornuéjols and Dawande's program. A solution comes at once, and no proof for hours."""
    weights = np.random.default_rng(0).integers(100, size=(rows, choices))
    half = (weights.sum(axis=1) // 2).astype(float)
    is_choice = np.arange(choices + 2 * rows) < choices
    return Program(
        cost=1.0 - is_choice,
        matrix=csr_array(np.hstack([weights, np.eye(rows), -np.eye(rows)])),
        row_lower=half,
        row_upper=half,
        lower=np.zeros(is_choice.size),
        upper=np.where(is_choice, 1, np.inf),
        integer=is_choice,
    )


@pytest.fixture
def ctrl_c(monkeypatch):
    """Press it so many seconds after the next solve has begun."""
    previous, timers = signal.signal(signal.SIGINT, signal.default_int_handler), []

    wait = watch.arrives

    def press(seconds):
        def wait_and_press(*arguments):
            monkeypatch.setattr(watch, "arrives", wait)
            timers.append(threading.Timer(seconds, os.kill, (os.getpid(), signal.SIGINT)))
            timers[-1].start()
            return wait(*arguments)

        monkeypatch.setattr(watch, "arrives", wait_and_press)

    yield press
    for timer in timers:
        timer.cancel()
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def no_process_is_left():
    before = set(psutil.Process().children(recursive=True))
    yield
    assert set(psutil.Process().children(recursive=True)) <= before


@pytest.mark.parametrize("solver", MILP_SOLVERS)
def test_a_solve_at_its_limit_hands_back_its_best(solver, no_process_is_left):
    for seconds in PATIENCE:
        outcome, values, _ = solve_program(market_split(), Options(solver, seconds))
        assert outcome.status == "time limit"
        if values is not None:
            break
    assert outcome.violation < 1e-6
    assert outcome.objective == pytest.approx(values[50:].sum())


@posix
@pytest.mark.parametrize("solver", MILP_SOLVERS)
def test_ctrl_c_stops_each_solver(solver, ctrl_c, no_process_is_left):
    for seconds in PATIENCE:
        ctrl_c(seconds)
        outcome, values, _ = solve_program(market_split(), Options(solver, 1e6))
        assert outcome.status == "interrupted"
        if solver == "glpk" or values is not None:
            break
    assert solver == "glpk" or outcome.violation < 1e-6


@posix
@pytest.mark.parametrize(
    ("solver", "large"), [("clarabel", 0), ("clarabel", 10**9), ("scs", watch.LARGE)]
)
def test_ctrl_c_stops_a_convex_solve(solver, large, ctrl_c, monkeypatch, no_process_is_left):
    x, weights = cp.Variable(20_000), np.geomspace(1e-6, 1e6, 20_000)
    problem = cp.Problem(cp.Maximize(cp.sum(cp.entr(x))), [weights @ x == 1])
    monkeypatch.setattr(watch, "LARGE", large)
    ctrl_c(0.1 if solver == "clarabel" else 1)
    with pytest.raises(KeyboardInterrupt):
        solve_convex(problem, Options(solver, 60, tolerance=1e-12))


def test_scs_never_runs_where_it_could_take_the_callers_ctrl_c(monkeypatch):
    monkeypatch.delattr("scs.solve")
    x = cp.Variable()
    outcome = solve_convex(cp.Problem(cp.Minimize(x), [x >= 2]), Options("scs", 120))
    assert outcome.objective == pytest.approx(2, abs=1e-3)


def test_a_large_model_is_solved_in_a_process_that_is_kept(monkeypatch):
    here = solve_program(market_split(2, 10), Options())
    monkeypatch.setattr(watch, "LARGE", 0)
    assert solve_program(market_split(2, 10), Options()).values.tolist() == here.values.tolist()
    with process.borrowed() as kept:
        assert kept.call(partial(eval, "'highspy' in __import__('sys').modules"))


def never_looks_up(_):
    time.sleep(600)


def crashes(_):
    os.abort()


@pytest.mark.parametrize(("solve", "status"), [(never_looks_up, "time limit"), (crashes, "failed")])
def test_a_solver_that_hangs_or_crashes_is_reported(solve, status, monkeypatch, no_process_is_left):
    monkeypatch.setattr(watch, "_ANSWER_SECONDS", 0.1)
    deadline = time.monotonic() + (60 if solve is crashes else 0)
    reply = watch.watched(solve, deadline, watch.LARGE)
    assert (reply.status, reply.values) == (status, None)


def test_a_busy_process_ends_with_a_parent_that_is_killed():
    script = (
        "import functools, os, time; from optnet.solvers.process import Process; p = Process(); "
        "print(p.call(os.getpid), flush=True); p.call(functools.partial(time.sleep, 600))"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        time.sleep(0.2)
        parent.kill()
    assert has_ended(child)


def has_ended(child):
    for _ in range(600):
        try:
            if child.status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


@pytest.mark.parametrize("solver", MILP_SOLVERS)
def test_threads_get_the_answers_that_one_thread_gets(demo, solver):
    def run(seed):
        (result,) = optnet.stress(demo, "hala", seed=seed, solver=solver).runs
        return result.failed, result.milp_agrees

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(run, range(6), timeout=300))
    assert together == [(optnet.cascade(demo, "hala", seed=x).failed, True) for x in range(6)]


@pytest.mark.parametrize("solver", installed("clarabel", "scs"))
def test_threads_solve_convex_problems_at_once(solver):
    def rebuilt(size, method="maxe-convex", **options):
        return optnet.reconstruct([size, 9, 8, 7], method, **options).network.to_numpy()

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(partial(rebuilt, solver=solver), range(1, 9), timeout=300))
    assert np.allclose(together, [rebuilt(size, "maxe") for size in range(1, 9)], rtol=1e-4)
