"""How much worse than this shock it would take."""

from typing import Unpack

import numpy as np

from optnet.bounds.reversal import Reversal
from optnet.bounds.severities import Goal, Severities
from optnet.contagion.cascade import CASES
from optnet.data.economy import Economy
from optnet.data.system import System
from optnet.errors import InputError, counted, require_choice, whole_number
from optnet.results.reverse import Reverse
from optnet.studies.scenarios import Stressed, as_settings, bank_ids, prepare


def reverse(
    system: object = None,
    method: str | None = None,
    *,
    failures: int | None = None,
    bank: str | int | None = None,
    theta: float | str | None = None,
    beta: float | str | None = None,
    case: str = "best",
    **settings: Unpack[Stressed],
) -> Reverse:
    """The least multiple of the shock at which `failures` banks fail (by default one), or `bank`.

    It is found to 1e-7 on one network, and bounded from both sides over all that fit the totals.
    """
    require_choice("case", case, CASES)
    if settings.get("severity") is not None:
        raise InputError("reverse finds the severity. Leave --severity out.")
    job, scenario = prepare(system, settings, theta=theta, beta=beta)
    failures, bank = _target(job.system, failures, bank)
    name, network, _ = job.one_network(method)
    severities = Severities(Economy.of(job.system, network, scenario), case)

    among = np.isin(job.system.totals.banks, job.system.banks if bank is None else bank)
    found = Reversal.of(severities, Goal(among, failures or 1))
    target = {"failures": failures} if bank is None else {"bank": bank}
    used = job.settings(method=name, **target, **as_settings(scenario), case=case)
    return Reverse(job.system, name, failures, bank, found, found.curve, settings=used)


def _target(system: System, failures: object, bank: object) -> tuple[int | None, str | None]:
    if bank is None:
        count = whole_number("The number of failures", 1 if failures is None else failures, 1)
        if count > len(system.banks):
            banks = counted(len(system.banks), "bank")
            raise InputError(f"--failures is {count}, but there are only {banks}. Ask for fewer.")
        return count, None
    if failures is not None:
        raise InputError("Give either --failures or --bank, not both.")
    if len(named := bank_ids(system, bank, "follow")) != 1:
        raise InputError("--bank takes one bank. For a number of banks, use --failures.")
    return None, named[0]
