"""The data's side: how the fewest links change as the totals are rounded."""

from dataclasses import replace
from typing import Any

import numpy as np

from optnet.data.arrays import decimals, exactly
from optnet.data.totals import Totals
from optnet.errors import InfeasibleError
from optnet.studies.job import Job

DIGITS = (1, 2, 3, 4, 6)


def links_when_rounded(job: Job, digits: int) -> dict[str, Any]:
    """Round to significant digits. The gap that this opens goes to the smaller side's largest."""
    totals = job.system.totals
    sides = [
        decimals(np.array([float(f"{value:.{digits}g}") for value in side.tolist()]))
        for side in (totals.assets, totals.liabilities)
    ]
    with exactly():
        smaller = min(sides, key=sum)
        smaller[smaller.argmax()] += abs(sides[0].sum() - sides[1].sum())
    try:
        rounded = Totals.of(totals.banks, sides[0].astype(float), sides[1].astype(float))
    except InfeasibleError:
        return {"digits": digits, "links": None, "lower_bound": None, "optimal": None}
    facts = replace(job, system=replace(job.system, totals=rounded)).build("anan", 0).facts()
    return {"digits": digits} | {key: facts[key] for key in ("links", "lower_bound", "optimal")}
