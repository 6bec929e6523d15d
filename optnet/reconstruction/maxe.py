"""Maximum entropy: the limit of RAS, in factored form where nothing else is known."""

from collections.abc import Callable

import numpy as np

from optnet.data.arrays import Floats, others
from optnet.data.network import Cells, FactoredNetwork, Network, SparseNetwork
from optnet.data.totals import Totals
from optnet.reconstruction.recipe import Estimate, Recipe


def maxe(totals: Totals, recipe: Recipe) -> Estimate:
    if recipe.prior is None and not totals.known.amount.size:
        return Estimate(totals.star() if totals.hub is not None else _factored(totals))
    from optnet.data.openings import Openings
    from optnet.reconstruction.scaling import scale_to

    fitted = scale_to(*Openings.of(totals, recipe.prior))
    return Estimate(SparseNetwork.of(totals.banks, Cells.join(totals.known, fitted)))


def entropy_cost(network: Network, totals: Totals, prior: Cells | None = None) -> float:
    """Σ p·log(p/q) in nats, over the cells that are not known: what both entropy methods minimise.

    p is the network and q the prior (by default a_i·l_j off the diagonal), each scaled to sum 1.
    It is infinite if the network uses a cell that the prior rules out.
    """
    if not (total := float(totals.assets.sum())):
        return 0.0
    assets, liabilities = totals.assets / total, totals.liabilities / total
    mass = float(assets @ others(liabilities))
    if isinstance(network, FactoredNetwork) and prior is None:
        sides = (assets, network.x / total), (liabilities, network.y)
        cost = sum(a[a > 0] @ np.log(factor[a > 0] / a[a > 0]) for a, factor in sides)
        return float(cost + np.log(mass))
    size, known, cells = len(totals.banks), totals.known, network.cells()
    keys = cells.lender * size + cells.borrower
    free = ~np.isin(keys, known.lender * size + known.borrower)
    cells, keys = cells.take(free), keys[free]
    if prior is None:
        q = assets[cells.lender] * liabilities[cells.borrower] / mass
    else:
        stored = SparseNetwork.of(totals.banks, prior).cells()
        prior_keys = stored.lender * size + stored.borrower
        if not np.isin(keys, prior_keys).all():
            return float("inf")
        q = stored.amount[np.searchsorted(prior_keys, keys)] / stored.amount.sum()
    p = cells.amount / total
    return float(p @ np.log(p / q))


def _factored(totals: Totals) -> FactoredNetwork:
    """Solve the RAS equations through one scalar root, at the same cost for any slack.

    Write X_ij = K·p_i·q_j with Σp = Σq = 1. Given K, each bank's two equations
    K·p_i(1 − q_i) = a_i and K·q_i(1 − p_i) = l_i are a quadratic, and every bank but the tightest
    takes its smaller root. With μ = K(1 − p_h)(1 − q_h) for the tightest bank h, Σp = 1 becomes
    μ = slack_h + Σ_{i≠h} K·p_i·q_i. Only positive terms are added, so no digits cancel.
    """
    total = totals.assets.sum()
    assets, liabilities = totals.assets / total, totals.liabilities / total
    slack = totals.slack() / total
    mean = np.sqrt(assets) * np.sqrt(liabilities)
    room = slack - 2 * mean
    hub = int(room.argmin())
    room -= room[hub]
    half_lend, half_borrow, twice_mean = assets + mean, liabilities + mean, 2 * mean

    def shares(mu: float) -> tuple[float, Floats, Floats]:
        excess = max((mu - mean[hub]) ** 2 / mu, 1e-300)
        half = (room + excess) / 2
        half += np.sqrt(half) * np.sqrt(half + twice_mean)
        p, q = assets / (half + half_lend), liabilities / (half + half_borrow)
        p[hub] = q[hub] = 0
        return (mu + assets[hub]) * (1 + liabilities[hub] / mu), p, q

    def surplus(log_mu: float) -> float:
        scale, p, q = shares(np.exp(log_mu))
        return float(np.log(slack[hub] + scale * (p * q).sum()) - log_mu)

    largest = slack[hub] + others(mean)[hub]
    mu = float(np.exp(_root(surplus, np.log(slack[hub]), np.log(largest))))
    q = shares(mu)[2]
    q[hub] = liabilities[hub] / (mu + liabilities[hub])
    # One RAS step from the root leaves only rounding.
    x = np.divide(totals.assets, others(q), out=np.zeros(q.size), where=assets > 0)
    y = np.divide(totals.liabilities, others(x), out=np.zeros(q.size), where=liabilities > 0)
    return FactoredNetwork(totals.banks, x, y)


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a function that is positive at `low` and negative at `high` is zero.

    The Illinois rule, written out because importing scipy.optimize takes longer than most solves.
    """
    at_low, at_high = function(low), function(high)
    if at_low <= 0 or at_high >= 0:
        return low if at_low <= 0 else high
    side = 0
    for _ in range(200):
        middle = low + (high - low) * at_low / (at_low - at_high)
        value = function(middle)
        if abs(value) < 1e-14 or not low < middle < high:
            break
        if value > 0:
            low, at_low, at_high, side = middle, value, at_high / (2 if side > 0 else 1), 1
        else:
            high, at_high, at_low, side = middle, value, at_low / (2 if side < 0 else 1), -1
    return middle
