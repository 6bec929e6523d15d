"""The sensitivity study and its result."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from optnet import checker
from optnet.contagion.cascade import equilibrium
from optnet.contagion.rules.cross_holdings import first_failure_thetas
from optnet.data.economy import Economy
from optnet.data.rule import Scenario
from optnet.errors import InputError, require_choice
from optnet.files.context import Reading
from optnet.files.loading import absorb
from optnet.proofs.certificate import certificate
from optnet.results.answers import Answers
from optnet.results.banks import by_bank
from optnet.results.sensitivity import Sensitivity
from optnet.solvers.outcome import CONVEX_SOLVERS, MILP_SOLVERS
from optnet.studies.job import Job, Settings, several
from optnet.studies.parallel import Task, Workers
from optnet.studies.scenarios import as_settings, one_scenario
from optnet.studies.sensitivity import sandbox
from optnet.studies.sensitivity.grid import MODELS, Trial, trials
from optnet.studies.sensitivity.judge import judge
from optnet.studies.sensitivity.rounding import DIGITS, links_when_rounded

_SECONDS = 5.0
# At real sizes the textbook model does not finish in any time worth waiting for.
_TEXTBOOK_SECONDS = 1.0
_GRACE_SECONDS = 30.0
_COLUMNS = "model solver settings claimed holds objective bound error seconds version note"


def sensitivity(
    system: Any = None,
    method: str | None = None,
    *,
    grid: Any = None,
    model: str | Sequence[str] | None = None,
    theta: float | str | None = None,
    beta: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    **settings: Unpack[Settings],
) -> Sensitivity:
    """Solve each model with each solver and setting, and check what the solver claims.

    `grid` is a dict, a list of them or a JSON file: see `docs/sensitivity.md`. `model` and `solver`
    keep only some of its trials. `method` gives the network for the equilibrium model.
    """
    workers, rule, reading = (
        Workers(jobs, scheduler, checkpoint),
        one_scenario({"theta": theta, "beta": beta}),
        Reading(),
    )
    planned = _kept(trials(grid, reading), model, settings.pop("solver", None))
    job = Job.of(system, settings, _SECONDS)
    answers = _answers(job, method, rule, {trial.model for trial in planned})
    limits = dict.fromkeys(MODELS, job.options.time_limit)
    if settings.get("time_limit") is None:
        limits["textbook"] = _TEXTBOOK_SECONDS
    tasks: dict[str, Task] = {
        trial.key: partial(_guarded, trial, answers, limits[trial.model])
        for trial in planned
        if not trial.obstacle()
    }
    digits = DIGITS if answers.block_model else ()
    tasks |= {f"{count} digits": partial(links_when_rounded, job, count) for count in digits}
    shown = job.settings(method=method, **as_settings(rule))
    done = workers.run(tasks, ["sensitivity", job.system.fingerprint, shown, limits], "trials")
    rows = [
        dict.fromkeys(_COLUMNS.split())
        | {"model": trial.model, "solver": trial.solver, "settings": dict(trial.settings)}
        | done.get(trial.key, {"claimed": "skipped", "note": trial.obstacle()})
        for trial in planned
    ]
    rounding = [tuple(done[f"{count} digits"].values()) for count in digits]
    if digits:
        rounding.append(
            ("as given", answers.links, answers.fewest, answers.links == answers.fewest)
        )
    thresholds = pd.DataFrame(columns=["bank", "name", "theta"])
    if answers.economy:
        thresholds = by_bank(job.system, theta=first_failure_thetas(answers.economy))
    return Sensitivity(
        absorb(job.system, reading),
        pd.DataFrame(rows),
        pd.DataFrame(rounding, columns=["digits", "links", "lower_bound", "optimal"], dtype=object),
        thresholds.sort_values("theta", kind="stable", ignore_index=True),
        answers,
        settings=shown,
    )


def _kept(planned: list[Trial], model: Any, solver: Any) -> list[Trial]:
    for what, given, choices in (
        ("model", model, MODELS),
        ("solver", solver, MILP_SOLVERS + CONVEX_SOLVERS),
    ):
        wanted = choices if given is None else several(given)
        for name in wanted:
            require_choice(what, name, choices)
        planned = [trial for trial in planned if getattr(trial, what) in wanted]
    if not planned:
        raise InputError(
            "No trial is left. Only clarabel and scs solve entropy, and they solve no other."
        )
    return planned


def _answers(job: Job, method: str | None, rule: Scenario, wanted: set[str]) -> Answers:
    answers = Answers(job.system.totals, job.recipe.prior)
    if wanted & {"blocks", "textbook"}:
        patient = replace(job.options, time_limit=max(job.options.time_limit, _SECONDS))
        recipe = replace(job.recipe, formulation="blocks", options=patient)
        found = replace(job, recipe=recipe).build("anan", 0).estimate
        links, fewest = found.network.links, found.lower_bound or 0
        answers = replace(answers, links=links, fewest=fewest, block_model=found.model)
    if "equilibrium" in wanted and job.system.shock and job.system.equity is not None:
        economy = Economy.of(job.system, job.one_network(method).network, rule)
        best = equilibrium(economy)
        if checker.verify(certificate(best)).valid:
            answers = replace(answers, economy=economy, failed=best.failed)
    return answers


def _guarded(trial: Trial, answers: Answers, time_limit: float) -> Any:
    timeout = 2 * trial.settings.get("time_limit", time_limit) + _GRACE_SECONDS
    try:
        return sandbox.call(partial(judge, trial, answers, time_limit), timeout)
    except sandbox.Lost as lost:
        return {"claimed": lost.args[0], "note": lost.args[1]}
