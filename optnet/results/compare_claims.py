"""What may be said of the networks that a comparison drew. `draws` has a row for each."""

from collections.abc import Sequence

import pandas as pd

from optnet.data.rule import Scenario
from optnet.data.system import System
from optnet.errors import counted, listing
from optnet.proofs.claim import Claim
from optnet.proofs.scope import scenario_scope, scenario_words, totals_scope, totals_words


def median_links(system: System, draws: pd.DataFrame) -> Claim:
    medians = draws.groupby("method", sort=False)["links"].median()
    counts = listing(f"{links:,.10g} for {method}" for method, links in medians.items())
    fact = f"For the totals of {system.label}, the median number of links drawn is {counts}"
    return Claim(fact, _scope(system, draws), "found")


def nearest_the_truth(system: System, draws: pd.DataFrame) -> Claim:
    cosines = draws.groupby("method", sort=False)["cosine"].median().round(6)
    nearest = list(cosines.index[cosines == cosines.max()])
    verb = "is" if len(nearest) == 1 else "are"
    fact = (
        f"Of the methods run, {listing(nearest)} {verb} nearest the true network, with a median "
        f"cosine of {cosines.max():.4g}"
    )
    return Claim(fact, _scope(system, draws), "found")


def fates(
    system: System, draws: pd.DataFrame, scenario: Scenario, disagree: Sequence[str]
) -> Claim:
    """Other networks fit too, so the banks seen to differ are only a lower limit."""
    setting = f"In the best case {scenario_words(system, scenario)}"
    if disagree:
        names = listing(map(system.title, disagree), 3)
        fact = (
            f"{setting}, the choice among networks that fit {totals_words(system.totals)} decides "
            f"the fate of at least {counted(len(disagree), 'bank')}: {names}"
        )
    else:
        fact = (
            f"{setting}, no bank's fate differs among the {counted(len(draws), 'network')} drawn, "
            "though it may in others that fit"
        )
    scope = scenario_scope(system, scenario) | {"case": "best"} | _scope(system, draws)
    return Claim(fact, scope, "found")


def totals_met(system: System, draws: pd.DataFrame) -> Claim:
    margin = float(draws["max_error"].max())
    fact = f"Every network drawn meets each bank's totals to {margin:.1e} of their size"
    return Claim(fact, _scope(system, draws) | {"margin": margin}, "floats")


def _scope(system: System, draws: pd.DataFrame) -> dict[str, object]:
    counts = draws.groupby("method", sort=False).size()
    return {
        "networks": "those drawn",
        "draws": {str(method): int(count) for method, count in counts.items()},
        "first_seed": int(draws["seed"].min()),
        **totals_scope(system.totals),
    }
