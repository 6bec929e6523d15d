"""The sensitivity study: find the answers without a solver, then try each solver against them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Unpack, cast

import pandas as pd

from optnet import checker
from optnet.contagion.cascade import equilibrium
from optnet.data.economy import Economy
from optnet.data.rule import Scenario
from optnet.files.context import Reading
from optnet.files.loading import absorb
from optnet.proofs.certificate import certificate
from optnet.results.answers import Answers
from optnet.results.sensitivity import Sensitivity
from optnet.results.trials import Judged, Rounded, trial_row
from optnet.studies.job import Job
from optnet.studies.parallel import Workers
from optnet.studies.scenarios import Stressed, as_settings, one_scenario, split
from optnet.studies.sensitivity import sandbox
from optnet.studies.sensitivity.grid import MODELS, Trial, trials
from optnet.studies.sensitivity.judge import judge
from optnet.studies.sensitivity.rounding import DIGITS, links_when_rounded, rounded_row
from optnet.studies.shocked import with_scenario

_SECONDS = 5.0
# At real sizes the textbook model does not finish in any time worth waiting for.
_TEXTBOOK_SECONDS = 1.0
_GRACE_SECONDS = 30.0


def sensitivity(
    system: object = None,
    method: str | None = None,
    *,
    grid: object = None,
    model: str | Sequence[str] | None = None,
    theta: float | str | None = None,
    beta: float | str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    **settings: Unpack[Stressed],
) -> Sensitivity:
    """Solve each model with each solver and setting, and check what the solver claims.

    `grid` is a dict, a list of them or a JSON file: see `docs/sensitivity.md`. `model` and `solver`
    keep only some of its trials. `method` and the rule are those of the equilibrium model.
    """
    workers, reading = Workers(jobs, scheduler, checkpoint), Reading()
    options, inputs = split(settings)
    asked = any(value is not None for value in options.values())
    options |= {"theta": theta, "beta": beta}
    planned = trials(grid, reading, model, inputs.pop("solver", None))
    job, scenario = with_scenario(Job.of(system, inputs, _SECONDS), options, needed=asked)
    answers = _answers(job, method, scenario, {trial.model for trial in planned})

    limits = dict.fromkeys(MODELS, job.options.time_limit)
    if inputs.get("time_limit") is None:
        limits["textbook"] = _TEXTBOOK_SECONDS
    tasks: dict[str, Callable[[], Judged | Rounded]] = {
        trial.key: partial(_guarded, trial, answers, limits[trial.model])
        for trial in planned
        if not trial.obstacle()
    }
    if answers.sparsest:
        tasks |= {f"{digits} digits": partial(links_when_rounded, job, digits) for digits in DIGITS}
    shown = job.settings(method=method, **as_settings(scenario or one_scenario(options)))
    done = workers.run(tasks, ["sensitivity", job.system.fingerprint, shown, limits], "trials")

    rows, rounding = _trials_table(planned, done), _rounding_table(answers, done)
    return Sensitivity(absorb(job.system, reading), rows, rounding, answers, settings=shown)


def _answers(job: Job, method: str | None, scenario: Scenario | None, wanted: set[str]) -> Answers:
    answers = Answers(job.system.totals, job.recipe.prior)
    if wanted & {"blocks", "textbook"}:
        patient = replace(job.options, time_limit=max(job.options.time_limit, _SECONDS))
        search = replace(job, recipe=replace(job.recipe, formulation="blocks", options=patient))
        answers = replace(answers, sparsest=search.build("anan", 0).estimate)
    if "equilibrium" in wanted and scenario:
        source = job.one_network(method)
        best = equilibrium(Economy.of(job.system, source.network, scenario).sharpened())
        if checker.verify(certificate(best)).valid:
            answers = replace(answers, cascade=best, method=source.name)
    return answers


def _guarded(trial: Trial, answers: Answers, time_limit: float) -> Judged:
    timeout = 2 * trial.options(time_limit).time_limit + _GRACE_SECONDS
    try:
        return sandbox.call(partial(judge, trial, answers, time_limit), timeout)
    except sandbox.Lost as lost:
        return {"claimed": lost.args[0], "note": lost.args[1]}


def _trials_table(planned: list[Trial], done: dict[str, Judged | Rounded]) -> pd.DataFrame:
    rows = []
    for trial in planned:
        skipped = Judged(claimed="skipped", note=trial.obstacle() or "")
        judged = cast(Judged, done.get(trial.key, skipped))
        rows.append(trial_row(trial.model, trial.solver, trial.settings, judged))
    return pd.DataFrame(rows)


def _rounding_table(answers: Answers, done: dict[str, Judged | Rounded]) -> pd.DataFrame:
    rows = []
    if answers.sparsest:
        rows = [done[f"{digits} digits"] for digits in DIGITS]
        rows.append(rounded_row("as given", answers.sparsest))
    return pd.DataFrame(rows, columns=list(Rounded.__annotations__), dtype=object)
