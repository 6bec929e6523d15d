"""What users need to build on the equilibrium models: an economy, and the way back from a solve."""

from typing import Any, cast

import pandas as pd

from optnet.contagion.cascade import engine_of
from optnet.data.economy import Economy, require_economy
from optnet.data.network import Network
from optnet.data.system import System
from optnet.data.totals import TOLERANCE
from optnet.errors import InputError, SolverError, listing
from optnet.proofs.crosscheck import miss_of
from optnet.reconstruction.recipe import METHODS
from optnet.results.banks import by_bank
from optnet.studies.scenarios import Stressed, prepare

_MOST_MISS = 1e-6


def economy(
    system: object = None,
    network: object = None,
    *,
    theta: float | str | None = None,
    beta: float | str | None = None,
    **keywords: object,
) -> Economy:
    """A system, a network and a rule, as the equilibrium and bailout models take them.

    `network` is anything that `read_network` takes, or a method's name. By default it is the
    system's own, or else `maxe`. The models index banks by their position in `system.banks`.
    The other keywords are those of `cascade`.
    """
    settings = cast(Stressed, keywords)
    if network is None or (isinstance(network, str) and network in METHODS):
        job, scenario = prepare(system, settings, theta=theta, beta=beta)
        return Economy.of(job.system, job.one_network(network).network, scenario)
    if isinstance(system, System) and isinstance(network, Network):
        job, scenario = prepare(system, settings, theta=theta, beta=beta)
        totals = job.system.totals
        if network.banks == totals.banks and totals.errors(network).max() <= TOLERANCE:
            return Economy.of(job.system, network, scenario)
    given = cast(Stressed, keywords | {"network": network})
    job, scenario = prepare(system, given, theta=theta, beta=beta)
    return Economy.of(job.system, job.system.network, scenario)


def solved_equilibrium(model: Any, economy: Economy) -> pd.DataFrame:
    """Per bank, whether it `failed` and what a unit claim on it is worth (`claim_value`).

    The answer in a solved `equilibrium_model` is checked first, without the solver: exactly where
    the failures fix the values, and otherwise to 1e-6.
    """
    from optnet.models.equilibrium import failed_in, values_in

    require_economy(economy)
    if len(getattr(model, "value", ())) != economy.size:
        raise InputError("This is not an equilibrium model of that economy.")
    if all(variable.value is None for variable in model.value.values()):
        raise InputError("The model holds no solution. Solve it with optnet.solve, and check that.")
    failed, values = failed_in(model), values_in(model)
    if economy.rule.debt and (miss := miss_of(economy, values, failed)) > _MOST_MISS:
        raise SolverError(
            f"The solver's answer is no equilibrium: a value misses the rule by {miss:.1e}. Check "
            "any constraint that you added."
        )
    if economy.rule.finite:
        step = engine_of(economy).step(failed)
        if (wrong := step.below ^ failed).any():
            raise SolverError(
                f"The solver's answer is no equilibrium: {listing(economy.ids(wrong))} would "
                "change sides. Solve again with a smaller tolerance."
            )
        values = step.values
    return by_bank(economy.system, failed=failed, claim_value=values)
