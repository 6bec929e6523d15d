"""Holding an equilibrium against the solver's model, which is given nothing from the iteration."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optnet import checker, models
from optnet.contagion.cascade import Equilibrium
from optnet.data.arrays import Floats, Mask
from optnet.data.economy import Economy
from optnet.data.network import SparseNetwork
from optnet.errors import counted, listing
from optnet.progress import announce
from optnet.proofs.certificate import certificate
from optnet.solvers.outcome import MILP_SOLVERS, Options, Outcome

MAX_BANKS = 20_000
MAX_LINKS = 1_000_000
TIGHT = 1e-9
# GLPK's tolerance on a binary is 1e-5 and cannot be set; the others are asked for `TIGHT`.
_BLIND_SPOT = {"glpk": 1e-5}
_SAME_VALUE = 1e-5
_MOST_SECONDS = 20.0


@dataclass(frozen=True)
class Agreement:
    """`agrees` is None if the MILP did not finish. A disagreement is `excused` by a near tie."""

    agrees: bool | None
    note: str = ""
    excused: bool = False

    @property
    def passed(self) -> bool:
        return self.agrees is not False or self.excused


def verified(found: Equilibrium, options: Options) -> tuple[Agreement, checker.Verdict]:
    """Both checks of an equilibrium: by the solver's model, and by its certificate."""
    rule = found.economy.rule.name
    announce(f"Certifying the {found.case} case under {rule}")
    verdict = checker.verify(certificate(found))
    announce(f"Solving the model of the {found.case} case under {rule}")
    return crosscheck(found, options), verdict


def model_of(economy: Economy, case: str, scale: bool = True, slack: float = 0.0) -> Any:
    """The model with the tightest big-M values, each loosened by `slack`."""
    return models.equilibrium_model(economy, case=case, scale=scale, slack=slack)


def too_large(economy: Economy) -> bool:
    stored = economy.exposures.links if isinstance(economy.network, SparseNetwork) else 0
    return economy.size > MAX_BANKS or stored > MAX_LINKS


def solve_for_failures(model: Any, options: Options) -> tuple[Outcome, Mask]:
    from optnet.models.equilibrium import failed_in
    from optnet.solvers.milp import solve_milp

    outcome = solve_milp(model, options.among(MILP_SOLVERS))
    if outcome.status == "interrupted":
        raise KeyboardInterrupt
    return outcome, failed_in(model)


def crosscheck(found: Equilibrium, options: Options) -> Agreement:
    if too_large(found.economy):
        limits = f"{MAX_BANKS:,} banks and {MAX_LINKS:,} stored links"
        return Agreement(None, f"The MILP was not run: its limits are {limits}.")
    options = replace(options, time_limit=min(options.time_limit, _MOST_SECONDS))
    model = model_of(found.economy, found.case)
    first = _compared(found, model, options)
    if first.agrees is not False:
        return first
    # A tight tolerance sees nearer ties, but can call a large model infeasible: it goes second.
    second = _compared(found, model, replace(options, tolerance=TIGHT))
    return second if second.agrees or second.excused else first


def _compared(found: Equilibrium, model: Any, options: Options) -> Agreement:
    from optnet.models.equilibrium import values_in

    outcome, failed = solve_for_failures(model, options)
    if outcome.status == "time limit":
        return Agreement(None, f"The MILP did not finish in {options.time_limit:g} s.")
    if outcome.status != "optimal" or outcome.objective is None:
        return Agreement(False, f"The MILP failed: {outcome.solver} said '{outcome.message}'.")

    economy, values = found.economy, values_in(model)
    differ = failed ^ found.failed
    if economy.rule.debt:
        theirs = _margins(economy, values)
        differ |= np.abs(theirs - found.last.margin) > _SAME_VALUE
    if not differ.any():
        return Agreement(True)
    if not economy.rule.debt:
        theirs = found.engine.step(failed).margin

    blind_spot = _BLIND_SPOT.get(outcome.solver, 1e-6)
    so = f"so the MILP differs on {counted(int(differ.sum()), 'bank')}. The exact answer stands."
    margin = np.where(np.abs(theirs) < np.abs(found.last.margin), theirs, found.last.margin)
    # Under a debt rule a bank on its threshold can move others while it reads the same itself.
    suspects = ~economy.forced if economy.rule.debt and economy.rule.jumps else differ
    bank = int(np.where(suspects, np.abs(margin), np.inf).argmin())
    if suspects.any() and abs(margin[bank]) <= blind_spot:
        near = f"Bank {economy.system.totals.banks[bank]} is {margin[bank]:.1e} from its threshold"
        return Agreement(False, f"{near}, too near for the MILP's tolerance, {so}", excused=True)
    if economy.rule.debt and 1e-13 < (miss := miss_of(economy, values, failed)) <= blind_spot:
        near = f"The MILP's values miss the rule by {miss:.1e}, within its tolerance"
        return Agreement(False, f"{near}, and the rule magnifies that, {so}", excused=True)
    return Agreement(False, f"The MILP and the iteration differ on {listing(economy.ids(differ))}.")


def miss_of(economy: Economy, values: Floats, failed: Mask) -> float:
    """Under a debt rule, the most by which these values differ from F of them."""
    base, slope, scale = economy.line(failed)
    implied = np.clip((base + slope * economy.exposures.dot(values)) / scale, 0, 1)
    return float(np.abs(implied - values).max())


def _margins(economy: Economy, values: Floats) -> Floats:
    assets = economy.shocked + economy.exposures.dot(values)
    return assets / economy.total - economy.threshold
