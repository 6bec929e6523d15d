"""Fire-sale spillovers, and what they do to equity through each network."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

import pandas as pd

from optnet.contagion.firesale import Spiral, fire_sale, valued
from optnet.contagion.losses import vulnerability
from optnet.data.economy import Economy
from optnet.errors import InputError
from optnet.files.context import Reading
from optnet.files.loading import finish
from optnet.files.shocks import read_impact
from optnet.results.banks import by_bank
from optnet.results.firesale import FireSale
from optnet.studies.job import Job, Settings
from optnet.studies.scenarios import as_settings, one_scenario

# One basis point per EUR 100 billion sold. docs/paper.md says why it is no larger.
DEMO_IMPACT = 1e-9


def firesale(
    system: object = None,
    method: str | Sequence[str] | None = None,
    *,
    impact: object = None,
    theta: float | str | None = None,
    severity: float | str | None = None,
    **settings: Unpack[Settings],
) -> FireSale:
    """`impact` is the fall in price per unit sold: one number, or one per class as for a shock."""
    # No costs of failure are charged.
    scenario = one_scenario({"theta": theta, "beta": 0, "severity": severity})
    reading = Reading.of(settings)
    job = Job.of(system, settings, reading=reading)
    equity, holdings, _ = job.system.balance_sheets()
    if equity.max() <= 0:
        raise InputError("No bank has any equity, so none has a leverage to restore. Check it.")
    if impact is None and not job.system.synthetic:
        raise InputError(
            "Give --impact, the fall in price per unit sold, which depends on your files' units. "
            "One basis point per EUR 100 billion is 1e-9 if amounts are in EUR million."
        )
    impacts = read_impact(DEMO_IMPACT if impact is None else impact, holdings, reading)
    job = replace(job, system=finish(job.system, reading))

    networks = {name: job.network(name).network for name in job.methods(method, "maxe")}
    spiral = fire_sale(Economy.of(job.system, None, scenario), impacts)
    banks = [_banks(x, Economy.of(job.system, networks[x], scenario), spiral) for x in networks]
    prices = pd.DataFrame(
        {"asset": holdings.classes, "impact": impacts, "price_fall": spiral.price_fall}
    ).sort_values("price_fall", ascending=False, kind="stable", ignore_index=True)

    own = {key: x for key, x in as_settings(scenario).items() if key in ("theta", "severity")}
    common = impacts[0] if impacts.min() == impacts.max() else "per class"
    used = job.settings(method=list(networks), **own, impact=common)
    every_bank = pd.concat(banks, ignore_index=True)
    return FireSale(job.system, every_bank, prices, spiral, networks, scenario, settings=used)


def _banks(network: str, economy: Economy, spiral: Spiral) -> pd.DataFrame:
    equity = economy.system.balance_sheets()[0]
    after = valued(economy, spiral.spillover)
    frame = by_bank(
        economy.system,
        equity=equity,
        value=economy.rule.equity(economy, economy.total * after.values),
        margin=after.margin,
        below_threshold=after.below,
        below_without_sales=valued(economy).below,
        sold=spiral.sold,
        direct_loss=spiral.direct,
        fire_sale_loss=spiral.spillover,
        **vulnerability(spiral.direct, spiral.spillover, equity),
    )
    frame.insert(0, "network", network)
    return frame
