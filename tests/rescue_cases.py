"""Rescues of the systems in `edge_cases`, held against brute force in exact fractions.

The tests try a few dozen cases; `benchmarks/claims.py` tries many more.
"""

from copy import copy
from fractions import Fraction
from itertools import combinations, product

from edge_cases import RULES, named
from text_oracle import Contagion, loans_in

import optnet


def with_cash(contagion, cash):
    aided = copy(contagion)
    aided.kept = [kept + amount for kept, amount in zip(contagion.kept, cash, strict=True)]
    return aided


def solved(equations):
    """The one solution of rows [coefficients, right side], or None."""
    size = len(equations)
    for i in range(size):
        pivot = next((k for k in range(i, size) if equations[k][i]), None)
        if pivot is None:
            return None
        equations[i], equations[pivot] = equations[pivot], equations[i]
        row = equations[i] = [Fraction(x) / equations[i][i] for x in equations[i]]
        for k in range(size):
            if k != i and (factor := equations[k][i]):
                equations[k] = [x - factor * y for x, y in zip(equations[k], row, strict=True)]
    return [equation[-1] for equation in equations]


def vertices(contagion, failed):
    """Values among which are those of the cheapest rescue that lets only these banks fail.

    At a vertex each bank is on its line with no cash, or at a bound, or on its threshold with no
    cash. Only DebtRank needs the last kind, and may have two for one bank and none for another.
    """
    c, planes = contagion, []
    for i in c.banks:
        own, loans = [int(i == j) for j in c.banks], c.loans[i]
        constant = c.formula(i, i in failed, 0)
        slope = c.formula(i, i in failed, 1) - constant
        planes.append([[*(u - slope * x for u, x in zip(own, loans, strict=True)), constant]])
        if c.rule == "cross-holdings":
            planes[i] += [[*own, c.theta(i)]] * (i not in failed)
        elif slope:
            planes[i] += [[*own, 0], [*own, 1]]
        if c.rule == "debtrank" and i not in failed:
            planes[i].append([*loans, c.debts[i] - c.kept[i]])
    if c.rule == "debtrank":
        chosen = combinations([plane for own in planes for plane in own], len(planes))
    else:
        chosen = product(*planes)
    return {tuple(values) for rows in chosen if (values := solved(list(rows))) is not None}


def cash_for(contagion, failed, values):
    """The least cash with which these values are at most what the rule gives, or None."""
    c, total = contagion, 0
    richer = with_cash(c, [1] * len(values))
    for i in c.banks:
        claims, down = c.claims(i, values), i in failed
        if c.rule == "cross-holdings":
            if not down and values[i] < c.theta(i):
                return None
            total += max(values[i] - c.formula(i, down, claims), 0) * c.total[i]
            continue
        missing = values[i] - c.value(i, down, values)
        per_cash = richer.formula(i, down, claims) - c.formula(i, down, claims)
        if not 0 <= values[i] <= 1 or (missing > 0 and not per_cash):
            return None
        to_pay = (values[i] - c.formula(i, down, claims)) / per_cash if missing > 0 else 0
        total += max(to_pay, 0 if down else c.debts[i] - c.kept[i] - claims, 0)
    return total


def least_costs(contagion):
    """By the number of failures allowed."""
    free = sorted(contagion.equilibrium()[0] - contagion.forced)
    least = {}
    for size in range(len(free) + 1):
        sets = [contagion.forced | set(chosen) for chosen in combinations(free, size)]
        costs = [cash_for(contagion, x, r) for x in sets for r in vertices(contagion, x)]
        least[len(sets[0])] = min([*least.values(), *(x for x in costs if x is not None)])
    return least


def hold_rescue(books, system, stream, **settings):
    """One bailout: for a number of failures, or for a budget at or a hair from an exact cost.

    Returns the result, and whether it is as good as the best.
    """
    options = dict(stream.choice(RULES), severity=stream.choice(["1", "2", "3"]))
    if stream.random() < 0.15:
        options["fail"] = stream.choice(books.banks)
    loans = books.loans or loans_in(optnet.cascade(system, **options).certificate())
    contagion = Contagion(books, loans, **options)
    least = least_costs(contagion)
    allowed = stream.choice(list(least)[:-1] or list(least))
    budget = float(
        least[allowed] * Fraction(stream.choice(["1", "1", "1", "0.999999999", "1.001"]))
    )
    goal = {"budget": budget} if stream.random() < 0.6 else {"max_failures": allowed}
    result = optnet.bailout(system, **goal, **options, **settings)

    cash = [Fraction(repr(result.injections.get(bank, 0))) for bank in books.banks]
    failed = with_cash(contagion, cash).equilibrium()[0]
    assert set(result.failed) == named(books, failed), "wrong failures after the cash"
    assert sum(cash) >= least[len(failed)], "the brute force missed a plan"
    assert (checked := optnet.check(result.certificates()["after-bailout"], system)).valid, checked
    for claim in result.claims:
        if "at_least" in claim.scope:
            most = min(claim.scope["max_failures"], max(least))
            assert claim.scope["at_least"] <= least[most], "a bound on the cost is too high"
    if "budget" in goal:
        assert sum(cash) <= Fraction(repr(budget)), "over the budget"
        fewest = min(k for k, cost in least.items() if cost <= Fraction(repr(budget)))
        bounds = [x.scope["at_least_failures"] for x in result.claims if "budget" in x.scope]
        assert all(bound <= fewest for bound in bounds), "a bound on the failures is too high"
        best = len(failed) == fewest
    else:
        assert len(failed) <= allowed, "too many failures"
        best = sum(cash) <= least[allowed] * (1 + Fraction("2e-6"))
    assert best or not result.optimal, "called optimal, but there is a better plan"
    return result, best
