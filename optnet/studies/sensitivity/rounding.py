"""The data's side: how the fewest links change as the totals are rounded."""

from dataclasses import replace

import numpy as np

from optnet.data.arrays import decimals, exactly
from optnet.data.totals import Totals
from optnet.errors import InfeasibleError
from optnet.reconstruction.recipe import Estimate
from optnet.results.trials import Rounded
from optnet.studies.job import Job

DIGITS = (1, 2, 3, 4, 6)


def links_when_rounded(job: Job, digits: int) -> Rounded:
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
        return Rounded(
            digits=digits, links=None, lower_bound=None, certified_bound=None, optimal=None
        )
    built = replace(job, system=replace(job.system, totals=rounded)).build("anan", 0)
    return rounded_row(digits, built.estimate)


def rounded_row(digits: int | str, sparsest: Estimate) -> Rounded:
    return Rounded(
        digits=digits,
        links=sparsest.network.links,
        lower_bound=sparsest.lower_bound,
        certified_bound=sparsest.certified_bound,
        optimal=sparsest.lower_bound == sparsest.network.links,
    )
