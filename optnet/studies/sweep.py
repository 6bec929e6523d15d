"""Failures over a grid of the rule's parameters and the severity, on one network."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Unpack

import pandas as pd

from optnet.contagion.cascade import equilibrium
from optnet.contagion.outline import Outline, outline
from optnet.contagion.rules.grids import usual_grid
from optnet.data.economy import Economy
from optnet.data.network import Network
from optnet.data.rule import Scenario
from optnet.data.system import System
from optnet.errors import InputError, listing
from optnet.reconstruction.measures.components import components
from optnet.results.sweep import Sweep
from optnet.studies.job import several
from optnet.studies.parallel import Workers
from optnet.studies.scenarios import Stressed, Values, as_lists, prepare_all, scenarios, split

_SETTINGS_PER_TASK = 6


def sweep(
    system: object = None,
    method: str | None = None,
    *,
    theta: Values = None,
    beta: Values = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    **settings: Unpack[Stressed],
) -> Sweep:
    """The best case at every combination of one or two lists, among the rule's parameters and
    the severity.

    Under cross-holdings, unless the severity is a list, β runs from 0 to 1 by default, and θ over
    the range in which the shock fails banks. Under a debt rule with no list, the severity runs from
    0.5 to 5, against the recovery or the seniority.
    """
    workers = Workers(jobs, scheduler, checkpoint)
    options = split(settings)[0] | {"theta": theta, "beta": beta}
    given = {name: x for name, x in options.items() if x is not None and name != "fail"}
    _listed(given)
    job, scenario = prepare_all(system, settings, theta=theta, beta=beta)[0]
    name, network, _ = job.one_network(method)
    economy = Economy.of(job.system, network, scenario)
    return _swept(economy, given, workers, job.settings(method=name))


def sweep_on(system: System, name: str, network: Network, like: Scenario | None = None) -> Sweep:
    """The usual grid on a network in hand, with the rule and the failures of a scenario."""
    like = like or scenarios({})[0]
    economy = Economy.of(system, network, like)
    fixed = {"rule": like.rule.name} | ({} if like.rule.debt else {"severity": like.severity})
    return _swept(economy, fixed, Workers(), {"method": name})


def _swept(
    economy: Economy, given: Mapping[str, object], workers: Workers, shown: dict[str, object]
) -> Sweep:
    system, usual = economy.system, usual_grid(economy, _listed(given))
    options = {**usual, **given}
    used = [replace(scenario, fail=economy.scenario.fail) for scenario in scenarios(options)]
    axes = _listed(options) or list(usual) or ["severity"]
    # A parameter that only follows another is left out, so that these settings repeat the sweep.
    lists = as_lists(system, used).items()
    shown |= {name: x for name, x in lists if name in (*axes, "fail") or len(several(x)) == 1}

    starts = range(0, len(used), _SETTINGS_PER_TASK)
    tasks = {str(x): partial(_outlines, economy, used[x : x + _SETTINGS_PER_TASK]) for x in starts}
    done = workers.run(tasks, ["sweep", system.fingerprint, shown], "batches of settings")
    keys = [{**x.rule.parameters(system), "severity": x.severity} for x in used]
    outlines = [row for batch in done.values() for row in batch]
    grid = pd.DataFrame(keys).join(pd.DataFrame(outlines))

    islands = components(economy.exposures)
    return Sweep(system, grid, tuple(axes), tuple(used), islands, settings=shown)


def _listed(options: Mapping[str, object]) -> list[str]:
    """The options that have several values."""
    listed = [name for name, values in options.items() if len(several(values)) > 1]
    if "rule" in listed:
        raise InputError("A sweep takes one rule. To compare rules, give stress a list of them.")
    if len(listed) > 2:
        flags = listing(f"--{name.replace('_', '-')}" for name in listed)
        raise InputError(
            f"A sweep varies at most two things, but {flags} are lists. Give one of them a single "
            "value, or use stress, which takes any number of lists."
        )
    return listed


def _outlines(economy: Economy, used: list[Scenario]) -> list[Outline]:
    return [outline(equilibrium(economy.under(scenario))) for scenario in used]
