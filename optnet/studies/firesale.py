"""Fire-sale spillovers, and what they do to equity through each network."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
import pandas as pd

from optnet.contagion.firesale import fire_sale
from optnet.contagion.losses import vulnerability
from optnet.contagion.valuation import Valuation
from optnet.data.economy import Economy
from optnet.errors import InputError
from optnet.files.context import Reading
from optnet.files.loading import absorb
from optnet.files.shocks import read_impact
from optnet.results.banks import by_bank
from optnet.results.firesale import FireSale
from optnet.studies.job import Job, Settings
from optnet.studies.scenarios import as_settings, one_scenario

# Ten basis points per EUR 10 billion sold, as in Greenwood, Landier and Thesmar.
DEMO_IMPACT = 1e-7


def firesale(
    system: Any = None,
    method: str | Sequence[str] | None = None,
    *,
    impact: Any = None,
    theta: float | str | None = None,
    **settings: Unpack[Settings],
) -> FireSale:
    """`impact` is the fall in price per unit sold: one number, or one per class as for a shock."""
    rule, job = one_scenario({"theta": theta}), Job.of(system, settings)
    equity, holdings, _ = job.system.balance_sheets()
    if impact is None and not job.system.synthetic:
        raise InputError(
            "Give --impact, the fall in price per unit sold, which depends on your files' units. "
            "Ten basis points per EUR 10 billion is 1e-7 if amounts are in EUR million."
        )
    reading = Reading(settings.get("decimal"), settings.get("encoding"))
    impacts = read_impact(DEMO_IMPACT if impact is None else impact, holdings, reading)
    reading.warn()
    loaded, size = absorb(job.system, reading), equity.size
    networks = {name: job.network(name).network for name in job.methods(method, "maxe")}
    before = Economy.of(loaded, None, rule)
    spiral = fire_sale(before, impacts)
    direct, spilled = (before.external - before.shocked)[:size], before.shocked[:size] - spiral.left
    frames = []
    for name, network in networks.items():
        economy = Economy.of(loaded, network, rule)
        # Entered as negative cash, so that with no sales a tie is still settled exactly.
        after = economy.with_cash(
            np.pad(-spilled * (spiral.price_fall.any()), (0, economy.size - size))
        )
        step = Valuation(after).step(np.zeros(economy.size, dtype=bool))
        frame = by_bank(
            loaded,
            equity=equity,
            value=economy.equity * step.values,
            margin=step.margin,
            below_threshold=step.below,
            sold=spiral.sold,
            direct_loss=direct,
            fire_sale_loss=spilled,
            **vulnerability(direct, spilled, equity),
        )
        frame.insert(0, "network", name)
        frames.append(frame)
    prices = pd.DataFrame(
        {"asset": holdings.classes, "impact": impacts, "price_fall": spiral.price_fall}
    ).sort_values("price_fall", ascending=False, kind="stable", ignore_index=True)
    same = impacts.min() == impacts.max()
    shown = job.settings(
        method=list(networks), **as_settings(rule), impact=impacts[0] if same else "per class"
    )
    banks = pd.concat(frames, ignore_index=True)
    return FireSale(loaded, banks, prices, spiral, networks, rule, settings=shown)
