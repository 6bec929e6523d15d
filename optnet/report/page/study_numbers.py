"""The headline numbers of the results that are not stress tests.

Their grounds are in the conclusion above them, which is rendered from the claims.
"""

import math
from collections.abc import Callable

from optnet.errors import counted
from optnet.report.page.numbers import Number, amount, between, in_unit, percent
from optnet.results.bailout import Bailout
from optnet.results.base import Result
from optnet.results.describe import Description
from optnet.results.ensemble import Ensemble
from optnet.results.equilibria import Equilibria
from optnet.results.firesale import FireSale
from optnet.results.importance import Importance
from optnet.results.reconstruct import Reconstruction
from optnet.results.reverse import Reverse
from optnet.results.sweep import Sweep


def numbers_of(result: Result) -> list[Number]:
    match result:
        case Bailout():
            return _of_bailout(result)
        case Description():
            return _of_description(result)
        case Ensemble():
            return _of_ensemble(result)
        case Equilibria():
            return _of_equilibria(result)
        case FireSale():
            return _of_fire_sale(result)
        case Importance():
            return _of_importance(result)
        case Reconstruction():
            return _of_reconstruction(result)
        case Reverse():
            return _of_reverse(result)
        case Sweep():
            return _of_sweep(result)
    return []


def _fail(result: Result, where: str) -> str:
    return f"of {len(result.system.banks):,} banks fail {where}"


def _of_bailout(result: Bailout) -> list[Number]:
    unaided = result.plans["failures"].iloc[1]
    cash = f"of cash, to {counted(len(result.injections), 'bank')}"
    return [
        Number(amount(result.cost), in_unit(result.system, cash)),
        Number(f"{len(result.failed):,}", _fail(result, "with it")),
        Number(f"{unaided:,}", "fail without it"),
    ]


def _of_description(result: Description) -> list[Number]:
    sums = {
        "of total assets": result.total_assets,
        "of equity": result.equity,
        "lent between banks": result.interbank_assets,
        "lost to the shock": result.direct_loss,
    }
    known = {meaning: value for meaning, value in sums.items() if value is not None}
    amounts = [Number(amount(x), in_unit(result.system, meaning)) for meaning, x in known.items()]
    return [Number(f"{result.banks:,}", "banks"), *amounts]


def _of_ensemble(result: Ensemble) -> list[Number]:
    failures, share = result.draws["failures"], result.banks["failure_share"]
    return [
        Number(between(failures), _fail(result, f"in {counted(len(failures), 'draw')}")),
        Number(f"{(share == 1).sum():,}", "fail in every draw"),
        Number(f"{(share == 0).sum():,}", "survive in every draw"),
    ]


def _of_equilibria(result: Equilibria) -> list[Number]:
    return [
        Number(f"{len(result.best):,}", _fail(result, "in the best case")),
        Number(f"{len(result.worst):,}", "fail in the worst case"),
        Number(f"{len(result.self_fulfilling):,}", "fail only because they are expected to"),
    ]


def _of_fire_sale(result: FireSale) -> list[Number]:
    direct, *later = result.loss_by_round
    by_network = result.banks.groupby("network")
    below, without = (by_network[x].sum() for x in ("below_threshold", "below_without_sales"))
    sales = f"more lost to the sales: {percent(result.aggregate_vulnerability, 1)} of all equity"
    return [
        Number(amount(direct), in_unit(result.system, "lost to the shock")),
        Number(amount(sum(later)), in_unit(result.system, sales)),
        Number(between(below), _fail(result, "with the sales")),
        Number(between(without), "fail without them"),
    ]


def _of_importance(result: Importance) -> list[Number]:
    banks = result.banks
    dangerous, exposed = banks.iloc[0], banks.nlargest(1, "vulnerability_index").iloc[0]
    if not dangerous["contagion_index"]:
        return []
    spreading = (banks["induced_failures"] > 0).sum()
    danger = f"of the others' equity is lost if {dangerous['name']} fails"
    exposure = f"of the equity of {exposed['name']} is lost, on average, if another fails"
    spread = f"of {len(banks):,} banks would take another down, on the {result.methods[0]} network"
    return [
        Number(percent(dangerous["contagion_index"]), danger),
        Number(percent(exposed["vulnerability_index"]), exposure),
        Number(f"{spreading:,}", spread),
    ]


def _of_reconstruction(result: Reconstruction) -> list[Number]:
    numbers = [Number(f"{result.links:,}", f"links among {len(result.system.banks):,} banks")]
    if (bound := result.certified_bound) is not None:
        numbers.append(Number(f"{bound:,}", "links in every network that fits", None, "at least"))
    return numbers


def _of_reverse(result: Reverse) -> list[Number]:
    """Each severity is rounded in the direction that keeps its words true."""

    def times(severity: float, direction: Callable[[float], int]) -> str:
        return f"{direction(1000 * severity) / 1000:,.3f}"

    numbers = []
    if result.earliest:
        meaning = "times the shock is too little in every network that fits"
        numbers.append(Number(times(result.earliest, math.floor), meaning))
    if result.severity is not None:
        meaning = f"times the shock is enough on the {result.method} network"
        numbers.append(Number(times(result.severity, math.ceil), meaning))
    if result.latest is not None:
        meaning = "times the shock is enough in every network that fits"
        numbers.append(Number(times(result.latest, math.ceil), meaning))
    return numbers


def _of_sweep(result: Sweep) -> list[Number]:
    failures = result.grid["failures"]
    settings = counted(len(failures), "setting")
    return [
        Number(between(failures), _fail(result, f"on the {result.method} network")),
        Number(f"{(failures > 0).sum():,}", f"of {settings} fail at least one bank"),
    ]
