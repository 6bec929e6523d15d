"""Check an optnet certificate, with exact sums and products. Quotients round against the claim.

This file needs only the standard library, and runs by itself:

    python checker.py CERTIFICATE.json

Bank i lends X[i][j] to bank j, and a unit claim on bank j is worth r[j]. So bank i has the assets
shocked + Σ_j X[i][j]·r[j], where it had total = external + Σ_j X[i][j]. The rule (see `Economy`)
says when a bank fails, and gives r as a function F of r and of who has failed. F is monotone: no
r falls when another rises, and none rises when more banks fail. An equilibrium is a fixed point
whose failed banks are exactly those that the rule fails. The best case is the greatest of them,
and the worst case the least. Given who has failed, three facts bound the values:

  1. Any r ≤ F(r) is at most the greatest fixed point, and any r ≥ F(r) is at least the least.
  2. Under cross-holdings there is only one, since each bank owes banks less than its total.
  3. Under a debt rule, F clips a linear function L to [0, 1]. If u is at least the greatest fixed
     point, so is v, provided that each bank with v < u has L(u) < u and L(v) ≤ v: L stays below
     the segment from u to v, so no bank can be the first to meet the fixed point on it. The
     mirror image holds for the least fixed point.
"""

import decimal
import json
import re
import secrets
import sys
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from decimal import Decimal
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

MAX_BYTES = 400_000_000
MAX_STEPS = 100_000_000  # Of any search: about ten seconds.
_NUMBER = re.compile(r"-?[0-9]{1,40000}(\.[0-9]{1,2000})?([eE][-+]?[0-9]{1,3})?")
_MAX_INPUT_CHARACTERS = 1000
ZERO, ONE = Decimal(0), Decimal(1)
SIGN = {"upper": 1, "lower": -1}
_ROUNDED = {
    1: decimal.Context(60, decimal.ROUND_CEILING),
    -1: decimal.Context(60, decimal.ROUND_FLOOR),
}

Json = Any  # Parsed, but not yet known to have the right shape.
Vector = list[Decimal]
Cells = dict[tuple[int, int], Decimal]


class Verdict(NamedTuple):
    """`reason` says what was proved, or why nothing was."""

    valid: bool
    reason: str


class Refusal(Exception):
    pass


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Refusal(reason)


def number(text: Json, longest: int = _MAX_INPUT_CHARACTERS) -> Decimal:
    plain = isinstance(text, str) and len(text) <= longest and _NUMBER.fullmatch(text)
    require(plain, f"{str(text)[:30]!r} is not a decimal in quotes, or is too long")
    return Decimal(text)


# The banks and their loans


class Banks:
    """The banks, and the reading of lists about them.

    So that a third can be written as a decimal, `adjustments`, `lend` and `borrow` are stated times
    `over`. Every other amount is multiplied by it here.
    """

    def __init__(self, data: Json):
        self.ids = data["banks"]
        named = isinstance(self.ids, list) and all(isinstance(x, str) for x in self.ids)
        require(named and 0 < len(self.ids) == len(set(self.ids)), "the banks are not distinct")
        self.position = {bank: at for at, bank in enumerate(self.ids)}
        self.everyone = set(range(len(self.ids)))
        self.over = number(data.get("over", "1"))
        require(self.over > 0, "a denominator is not positive")

    def vector(self, texts: Json, longest: int = _MAX_INPUT_CHARACTERS) -> Vector:
        require(type(texts) is list and len(texts) == len(self.ids), "a list has the wrong length")
        return [number(text, longest) for text in texts]

    def amounts(self, texts: Json, times: Decimal = ONE) -> Vector:
        values = self.vector(texts)
        require(min(values) >= 0, "an input is negative")
        return [value * times for value in values]

    def group(self, ids: Json) -> set[int]:
        require(type(ids) is list and len(set(ids)) == len(ids), "a group is not a list of banks")
        require(set(ids) <= self.position.keys(), "a group names an unknown bank")
        return {self.position[bank] for bank in ids}

    def cells(self, triples: Json, times: Decimal = ONE) -> Cells:
        cells = {(i, j): number(amount) * times for i, j, amount in triples}
        require(len(cells) == len(triples), "a loan is listed twice")
        for i, j in cells:
            ends = type(i) is type(j) is int and i != j and {i, j} <= self.everyone
            require(ends, "a loan is not between two of the banks")
        return cells


class Network:
    """X is the listed `edges`, or x[i]·y[j] off the diagonal; plus any `adjustments`."""

    def __init__(self, banks: Banks, stated: Json):
        self.x = self.y = [ZERO] * len(banks.ids)
        self.edges = banks.cells(stated.get("edges", []), banks.over)
        if "edges" not in stated:
            self.x, self.y = banks.amounts(stated["x"], banks.over), banks.amounts(stated["y"])
        for cell, change in banks.cells(stated.get("adjustments", [])).items():
            self.edges[cell] = self.edges.get(cell, ZERO) + change
        for (i, j), amount in self.edges.items():
            require(self.x[i] * self.y[j] + amount >= 0, "a loan is negative")
        self.lent = self.claims([ONE] * len(banks.ids))
        all_x = sum(self.x)
        self.borrowed = [y * (all_x - x) for x, y in zip(self.x, self.y, strict=True)]
        for (_, j), amount in self.edges.items():
            self.borrowed[j] += amount

    def claims(self, r: Vector) -> Vector:
        """X·r."""
        pool = sum(y * value for y, value in zip(self.y, r, strict=True))
        sums = [x * (pool - y * value) for x, y, value in zip(self.x, self.y, r, strict=True)]
        for (i, j), amount in self.edges.items():
            sums[i] += amount * r[j]
        return sums


class Totals:
    """Every network that has the `known` cells, and places `lend` and `borrow` in the others."""

    def __init__(self, banks: Banks, data: Json):
        self.known = Network(banks, {"edges": data["known"]})
        self.lend, self.borrow = banks.amounts(data["lend"]), banks.amounts(data["borrow"])
        require(sum(self.lend) == sum(self.borrow), "lending and borrowing differ in sum")
        self.closed = {(i, i) for i in banks.everyone} | self.known.edges.keys()
        self.lent = [a + b for a, b in zip(self.known.lent, self.lend, strict=True)]
        self.borrowed = [a + b for a, b in zip(self.known.borrowed, self.borrow, strict=True)]

    def __str__(self) -> str:
        cells = len(self.known.edges)
        known = f" and {cells} known cell{'s' if cells > 1 else ''}" if cells else ""
        return f"the stated totals{known}"

    def require_a_network(self) -> None:
        """Place all the lending along augmenting paths. What holds of no network is no result."""
        if not self.known.edges:
            most = max(a + b for a, b in zip(self.lend, self.borrow, strict=True))
            require(most <= sum(self.lend), "no network fits the totals")
            return
        room = {j: amount for j, amount in enumerate(self.borrow) if amount}
        loans: dict[int, dict[int, Decimal]] = {j: defaultdict(Decimal) for j in room}
        self.steps, closed_cells = MAX_STEPS, Counter(i for i, _ in self.closed)
        for source, _ in closed_cells.most_common():
            left = self.lend[source]
            while left:
                end, moves = self._path(source, room, loans)
                amount = min(left, room[end], *(loans[j][i] for i, j, sign in moves if sign < 0))
                for i, j, sign in moves:
                    loans[j][i] += sign * amount
                    if not loans[j][i]:
                        del loans[j][i]
                left, room[end] = left - amount, room[end] - amount
                if not room[end]:
                    del room[end]

    def _path(
        self, source: int, room: dict[int, Decimal], loans: dict[int, dict[int, Decimal]]
    ) -> tuple[int, list[tuple[int, int, int]]]:
        """A borrower with room, and the cells to raise (+1) and lower (−1) to reach it."""
        moves: dict[int, list[tuple[int, int, int]]] = {source: []}
        queue, seen = [source], set()
        for i in queue:
            for j in room:
                if (i, j) not in self.closed:
                    return j, [*moves[i], (i, j, 1)]
            self.steps -= 3 * len(loans)
            require(self.steps >= 0, "finding a network that fits would take too long")
            for j in [j for j in loans if j not in seen and (i, j) not in self.closed]:
                seen.add(j)
                for other in [k for k in loans[j] if k not in moves]:
                    moves[other] = [*moves[i], (i, j, 1), (other, j, -1)]
                    queue.append(other)
        raise Refusal("no network fits the totals and the known cells")

    def most(self, r: Vector, levels: Vector) -> Vector:
        """However `lend` is placed, bank i gets at most this from it, whatever its level is:

        lend[i]·level + Σ borrow[j]·max(r[j] − level, 0), over the j that i may still lend to.
        """
        order = sorted(range(len(r)), key=lambda j: -r[j])
        falling = [-r[j] for j in order]
        weight = [ZERO, *accumulate(self.borrow[j] for j in order)]
        worth = [ZERO, *accumulate(self.borrow[j] * r[j] for j in order)]
        sums = []
        for lend, level in zip(self.lend, levels, strict=True):
            above = bisect_right(falling, -level)
            sums.append(lend * level + worth[above] - weight[above] * level)
        for i, j in self.closed:
            sums[i] -= self.borrow[j] * max(r[j] - levels[i], ZERO)
        return sums


# Equilibria, in one network or in all


class Bound(NamedTuple):
    """Values r/scale, with each bank's claims at those values, times `scale`."""

    r: Vector
    claims: Vector
    scale: Decimal


class Economy:
    """Balance sheets, loans and a rule."""

    def __init__(self, data: Json):
        self.banks = banks = Banks(data)
        bounds = data["kind"] == "bounds"
        self.loans = loans = Totals(banks, data) if bounds else Network(banks, data["network"])
        external = banks.amounts(data["external"], banks.over)
        self.shocked = banks.amounts(data["shocked"], banks.over)
        self.equity = [value * banks.over for value in banks.vector(data["equity"])]
        self.total = [e + a for e, a in zip(external, loans.lent, strict=True)]
        self.debts = [total - e for total, e in zip(self.total, self.equity, strict=True)]
        self.forced = banks.group(data.get("fail", []))
        self.outside = banks.group(data.get("outside", []))
        require(not self.forced & self.outside, "the outside counterparty fails")
        self.rule = data.get("rule", "cross-holdings")
        require(self.rule in OPTIONS, "its rule is unknown")
        stray = {key for keys in OPTIONS.values() for key in keys if key in data}
        require(stray <= set(OPTIONS[self.rule]), "it has an option of another rule")

        self.is_debt = self.rule != "cross-holdings"
        if self.is_debt:
            self.options = {key: data[key] for key in OPTIONS[self.rule]}
            self.seniority = self.options.get("seniority", "equal")
            require(self.seniority in ("equal", "external"), "its seniority is unknown")
            self.alpha = number(self.options.get("recovery", "1"))
            self.gamma = number(self.options.get("interbank_recovery", "1"))
            require(0 <= self.alpha <= 1 and 0 <= self.gamma <= 1, "a recovery is not a share")
            self.barrier, self.cost = self.debts, [ZERO] * len(banks.ids)
            return
        theta, beta = banks.amounts(data["theta"]), banks.amounts(data["beta"])
        exposed = any(theta[i] or beta[i] for i in self.outside)
        require(not exposed, "the outside counterparty has a threshold or a cost")
        self.options = {"theta": self._span(theta), "beta": self._span(beta)}
        self.barrier = [t * total for t, total in zip(theta, self.total, strict=True)]
        self.cost = [b * t * max(e, ZERO) for b, t, e in zip(beta, theta, self.equity, strict=True)]
        self.insolvent = {i for i in banks.everyone if self.equity[i] <= 0}
        for bank, owes, has in zip(banks.ids, loans.borrowed, self.total, strict=True):
            require(owes < has, f"bank {bank} owes other banks no less than its total assets")

    def line(self, i: int, failed: bool) -> tuple[Decimal, Decimal, Decimal]:
        """The rule: r[i] = (base + slope·claims) / whole. A debt rule clips that to [0, 1]."""
        shocked, debts, owed = self.shocked[i], self.debts[i], self.loans.borrowed[i]
        if self.rule == "cross-holdings":
            base, slope, whole = shocked - (self.cost[i] if failed else 0), ONE, self.total[i]
        elif failed and self.rule == "furfine":
            base, slope, whole = self.alpha, ZERO, ONE
        elif failed and i in self.forced:
            base, slope, whole = ZERO, ZERO, ONE
        elif self.rule == "debtrank":
            base, slope, whole = shocked - debts, ONE, self.equity[i]
        elif not failed:
            base, slope, whole = ONE, ZERO, ONE
        elif self.seniority == "external":
            base, slope, whole = shocked - (debts - owed), ONE, owed
        else:  # Rogers–Veraart, and with alpha = gamma = 1 Eisenberg–Noe.
            base, slope, whole = self.alpha * shocked, self.gamma, debts
        return (base, slope, whole) if whole > 0 else (ZERO, ZERO, ONE)

    def bound(self, step: Json, side: str) -> Bound:
        """The stated values. Over all networks, the claims are the most, or the least, in any."""
        scale, r = number(step["denominator"], 50_000), self.banks.vector(step[side], 50_000)
        require(scale > 0, "a denominator is not positive")
        require(not self.is_debt or 0 <= min(r) <= max(r) <= scale, "a value is not a share")
        if isinstance(self.loans, Network):
            return Bound(r, self.loans.claims(r), scale)
        sign, levels = SIGN[side], self.banks.vector(step["levels"], 50_000)
        rest = self.loans.most([sign * x for x in r], [sign * x for x in levels])
        known = self.loans.known.claims(r)
        return Bound(r, [given + sign * x for given, x in zip(known, rest, strict=True)], scale)

    def excess(self, at: Bound, i: int, failed: set[int]) -> Decimal:
        """A number with the sign of r[i] − L(r)[i]."""
        base, slope, whole = self.line(i, i in failed)
        return whole * at.r[i] - base * at.scale - slope * at.claims[i]

    def follows(self, holds: bool, side: str, i: int) -> None:
        if not holds:
            bank = self.banks.ids[i]
            raise Refusal(f"the {side} bound on bank {bank} does not follow from the inputs")

    def fixed(self, step: Json, side: str, failed: set[int]) -> Bound:
        """Fact 1: an upper bound with r ≥ F(r), or a lower one with r ≤ F(r)."""
        at = self.bound(step, side)
        for i in self.banks.everyone:
            clipped = self.is_debt and at.r[i] == (at.scale if side == "upper" else 0)
            self.follows(clipped or SIGN[side] * self.excess(at, i, failed) >= 0, side, i)
        return at

    def reached(self, step: Json, side: str, failed: set[int], at: Bound | None) -> Bound:
        """Facts 2 and 3: an upper bound on the greatest fixed point, or a lower on the least.

        `at` is the bound of the step before, which holds for this one too.
        """
        if not self.is_debt:
            return self.fixed(step, side, failed)
        sign = SIGN[side]
        if at is None:
            ends = ["1" if side == "upper" else "0"] * len(self.total)
            at = self.bound({side: ends, "levels": ends, "denominator": "1"}, side)
        for stated in [*step.get("path", []), step]:
            last, at = at, self.bound(stated, side)
            for i in self.banks.everyone:
                if sign * (last.r[i] * at.scale - at.r[i] * last.scale) > 0:
                    leaves = sign * self.excess(last, i, failed) > 0
                    self.follows(leaves and sign * self.excess(at, i, failed) >= 0, side, i)
        return at

    def below(self, at: Bound) -> set[int]:
        """The banks that the rule fails at these values."""
        if self.is_debt:
            assets = [e * at.scale + x for e, x in zip(self.shocked, at.claims, strict=True)]
        else:
            assets = [total * r for total, r in zip(self.total, at.r, strict=True)]
        short = {i for i, has in enumerate(assets) if has < self.barrier[i] * at.scale}
        return short | self.forced | (set() if self.is_debt else self.insolvent)

    def shown(self, claimed: set[int], proved: set[int], what: str) -> None:
        for i in sorted(claimed - proved):
            raise Refusal(f"nothing shows that bank {self.banks.ids[i]} {what}")

    def _span(self, values: Vector) -> str:
        own = [value for i, value in enumerate(values) if i not in self.outside]
        return str(own[0]) if min(own) == max(own) else f"from {min(own)} to {max(own)} by bank"

    def setting(self) -> str:
        options = [f"{key.replace('_', ' ')} {value}" for key, value in self.options.items()]
        options += [f"{len(self.forced)} made to fail"] * bool(self.forced)
        return f"under {self.rule}" + f" ({', '.join(options)})" * bool(options)


OPTIONS = {
    "cross-holdings": ("theta", "beta"),
    "eisenberg-noe": ("seniority",),
    "rogers-veraart": ("recovery", "interbank_recovery"),
    "furfine": ("recovery",),
    "debtrank": (),
}


def _walk(economy: Economy, case: str, groups: Json, steps: Json) -> set[int]:
    """From no failures or from all, each group is exactly the banks that change side next."""
    everyone = economy.banks.everyone
    require(len(steps) == len(groups) + 1, "there must be one step per round, and a last one")
    failed, upper, lower = set() if case == "best" else everyone, None, None
    for at, step in enumerate(steps):
        change = economy.banks.group(groups[at]) if at < len(groups) else set()
        require(change or at == len(groups), "a round is empty")
        require(change <= (everyone - failed if case == "best" else failed), "a round turns back")
        if case == "best":
            upper = economy.reached(step, "upper", failed, upper)
            lower = economy.fixed(step, "lower", failed)
        else:
            lower = economy.reached(step, "lower", failed, lower)
            upper = economy.fixed(step, "upper", failed)
        failed, when = failed ^ change, f"in round {at + 1}"
        economy.shown(failed, economy.below(upper), f"is failed {when}")
        economy.shown(everyone - failed, everyone - economy.below(lower), f"survives {when}")
    return failed


def _case(stated: Json) -> str:
    require(stated in ("best", "worst"), "the case is neither best nor worst")
    return str(stated)


def _equilibrium(data: Json) -> str:
    economy, case = Economy(data), _case(data["case"])
    banks, rounds = economy.banks, data["rounds"]
    if extra := banks.group(data.get("self_fulfilling", [])):
        require(banks.group(rounds[-1]) == extra, "the last round is not the self-fulfilling group")
        rounds = rounds[:-1]
    failed = best = _walk(economy, "best", rounds, data["steps"])
    if case == "worst":
        failed = _walk(economy, "worst", data["releases"], data["release_steps"])
    require(extra == failed - best, "the self-fulfilling failures are not those listed")
    require(banks.group(data["failed"]) == failed, "the failed banks are not those of the rounds")
    require(not failed & economy.outside, "the outside counterparty fails")
    every = "they fail in every one" if case == "best" else "no other bank fails in any"
    return (
        f"In the {case} case {len(failed)} of {len(banks.everyone - economy.outside)} banks fail "
        f"{economy.setting()}, in the rounds listed. That is an equilibrium of the stated network "
        f"and balance sheets, and {every}."
    )


class Conservation:
    """What borrowers pay is what lenders get, so not every bank can have its best borrowers.

    In the best case, and in the worst, a bank fails exactly if its claims are below its `edge`.
    Its value is then a function of its claims, which is linear between a few corners.
    """

    def __init__(self, economy: Economy, case: str, lower: Bound, upper: Bound):
        self.economy, self.lent, self.borrowed = economy, economy.loans.lent, economy.loans.borrowed
        self.least = [_divided(claims, lower.scale, -1) for claims in lower.claims]
        self.most = [_divided(claims, upper.scale, 1) for claims in upper.claims]
        sheets = zip(economy.barrier, economy.shocked, economy.cost, strict=True)
        self.edge = [barrier - has + cost * (case == "worst") for barrier, has, cost in sheets]
        for i in economy.forced | (set() if economy.is_debt else economy.insolvent):
            self.edge[i] = self.most[i]
        self.fates = [{True, False} for _ in self.edge]  # Whether each bank may fail, and survive.

    def settle(self, banks: set[int], fails: bool) -> None:
        for i in banks:
            self.fates[i] = {fails}

    def corners(
        self, i: int, fails: bool, charged: bool, sign: int, kinks: Vector
    ) -> list[tuple[Decimal, Decimal]]:
        """Claims and values on one side of the edge, with each value rounded towards `sign`."""
        low, high = ((min if fails else max)(x[i], self.edge[i]) for x in (self.least, self.most))
        base, slope, whole = self.economy.line(i, charged)
        claims = [low, high, *(x for x in (*kinks, -base, whole - base) if low < x < high)]
        values = [_divided(base + slope * x, whole, sign) for x in claims]
        if self.economy.is_debt and slope == 1:  # No other line leaves [0, 1] on its own side.
            values = [min(max(value, ZERO), ONE) for value in values]
        return list(zip(claims, values, strict=True))

    def shown(self, mixture: Json, sign: int, held: set[int]) -> set[int]:
        """Banks that survive (sign −1) or fail (+1) in every network, while the `held` ones are
        valued as if they did. With x⁺ = max(sign·x, 0), every network has at any level

        Σ borrowed[i]·(r[i] − level)⁺ − (claims[i] − lent[i]·level)⁺ ≥ 0,

        and so it has for any mixture of levels.
        """
        weighted = [(number(level), number(weight)) for level, weight in mixture]
        require(all(weight >= 0 for _, weight in weighted), "a weight is negative")

        def beyond(worth: Decimal, face: Decimal) -> Decimal:
            return sum(
                (w * max(sign * (worth - face * level), ZERO) for level, w in weighted), ZERO
            )

        terms = []
        for i, fates in enumerate(self.fates):
            kinks, term = [self.lent[i] * level for level, _ in weighted], {}
            for fails in fates:
                charged = sign > 0 if i in held else fails
                term[fails] = max(
                    self.borrowed[i] * beyond(r, ONE) - beyond(claims, self.lent[i])
                    for claims, r in self.corners(i, fails, charged, sign, kinks)
                )
            terms.append(term)
        spare, other = sum(max(term.values()) for term in terms), sign < 0
        open_terms = [(i, term) for i, term in enumerate(terms) if len(term) == 2]
        return {i for i, term in open_terms if spare - max(term.values()) + term[other] < 0}

    def loss(self, multiplier: Decimal, sign: int) -> Decimal:
        """At least (sign −1) or at most (+1) the banks' loss, since what is unpaid is also lost."""
        require(multiplier >= 0, "a multiplier is negative")
        economy, bound = self.economy, ZERO
        for i, fates in enumerate(self.fates):
            terms = []
            for fails in fates:
                for claims, r in self.corners(i, fails, fails, -sign, []):
                    own = economy.total[i] - economy.shocked[i] - claims + economy.cost[i] * fails
                    passed = self.borrowed[i] * (1 - r) - (self.lent[i] - claims)
                    terms.append(own * (i not in economy.outside) + multiplier * passed)
            bound += max(terms) if sign > 0 else min(terms)
        return bound


def _divided(top: Decimal, bottom: Decimal, sign: int) -> Decimal:
    """No less than the quotient (sign +1), or no more (−1)."""
    return _ROUNDED[sign].divide(top, bottom)


def _conserved(
    sums: Conservation, case: str, stated: Json, doomed: set[int], safe: set[int]
) -> str:
    """Add to `doomed` and `safe` what conservation shows, and bound the total loss."""
    economy, sign = sums.economy, 1 if case == "best" else -1
    approached, enclosed = (doomed, safe) if case == "best" else (safe, doomed)
    sums.settle(doomed, True)
    sums.settle(safe, False)
    # Banks that all keep their fate while they are valued as if they did, do keep it.
    held = economy.banks.group(stated["held"])
    require(not held & approached, "a bank is held to a fate that it does not have")
    shown = [sums.shown(mixture, -sign, held) for mixture in stated["held_by"]]
    economy.shown(held, enclosed.union(*shown), "keeps its fate")
    enclosed |= held
    sums.settle(held, case == "worst")
    for mixture in stated["steps"]:
        approached |= sums.shown(mixture, sign, set())
        sums.settle(approached, case == "best")

    ends = stated["total_loss"]
    for key, side in (("at_least", -1), ("at_most", 1)):
        amount = number(ends[key]["amount"]) * economy.banks.over
        holds = side * (amount - sums.loss(number(ends[key]["multiplier"]), side)) >= 0
        require(holds, "a bound on the total loss does not follow from the inputs")
    return f" The total loss is from {ends['at_least']['amount']} to {ends['at_most']['amount']}."


def _bounds(data: Json) -> str:
    economy, case = Economy(data), _case(data.get("case", "best"))
    banks, everyone, totals = economy.banks, economy.banks.everyone, economy.loans
    assert isinstance(totals, Totals)
    totals.require_a_network()
    always, never = banks.group(data["always_fail"]), banks.group(data["never_fail"])
    conserved, loss = data.get("conservation"), ""
    enclosed = never if case == "best" else always
    if conserved is not None:
        enclosed = enclosed - banks.group(conserved["held"])
    doomed, safe = set[int](), set[int]()
    upper = lower = None
    if case == "best":
        for step in data["steps"]:
            upper = economy.reached(step, "upper", doomed, upper)
            doomed |= economy.below(upper)
        if enclosed or data["floor"]:
            # If the rest survive when all others fail, the cascade can never reach them.
            lower = economy.fixed(data["floor"], "lower", everyone - enclosed)
            safe = everyone - economy.below(lower)
        economy.shown(enclosed, safe, "is safe")
    else:
        for step in data["steps"]:
            lower = economy.reached(step, "lower", everyone - safe, lower)
            safe |= everyone - economy.below(lower)
        if enclosed or data["ceiling"]:
            # If these fail when they alone are expected to, they fail in the worst case.
            upper = economy.fixed(data["ceiling"], "upper", enclosed)
            doomed = economy.below(upper)
        economy.shown(enclosed, doomed, "always fails")
    if conserved is not None:
        if lower is None or upper is None:
            raise Refusal("conservation needs a floor and a ceiling")
        loss = _conserved(Conservation(economy, case, lower, upper), case, conserved, doomed, safe)
    economy.shown(always, doomed, "always fails")
    economy.shown(never, safe, "is safe")
    require(not doomed & economy.outside, "the outside counterparty fails")
    return (
        f"In the {case} case of every network that fits {totals}, "
        f"{economy.setting()}, the {len(always)} banks under always_fail fail, and the "
        f"{len(never - economy.outside)} under never_fail survive.{loss}"
    )


# The fewest links

UNIT = 10**12  # Weights are read to twelve places.

Places = tuple[int, ...]
# Some nodes, their weight, their sum, and the nodes that may each be added to them.
Stem = tuple[Places, int, int, range]


class Blocks:
    """Node i is bank i with something to lend, and node N + j is bank j with something to borrow.

    Leave out the known cells, and a network falls into connected parts, its blocks. A block of k
    nodes has at least k − 1 links. If the nodes have weights, and every set that could be a block
    weighs at least 1, there are at most ⌊Σ weights⌋ blocks. So there are at least
    nodes − ⌊Σ weights⌋ links, besides the known ones.
    """

    def __init__(self, totals: Totals):
        self.banks = len(totals.lend)
        signed = totals.lend + [-amount for amount in totals.borrow]
        places = -int(sum(signed, ZERO).as_tuple().exponent)
        self.amount = {node: int(x.scaleb(places)) for node, x in enumerate(signed) if x}
        self.lent = sum(x for x in self.amount.values() if x > 0)
        self.closed: dict[int, set[int]] = {node: set() for node in self.amount}
        for i, j in totals.closed:
            if i in self.amount and self.banks + j in self.amount:
                self.closed[i].add(self.banks + j)
                self.closed[self.banks + j].add(i)
        self.busiest = sorted(self.amount, key=lambda x: -self.needs(x, self.closed[x]))[:6]
        self.steps_to_test = 100 + 2 * sum(len(self.closed[node]) for node in self.busiest)

    def needs(self, node: int, closed: set[int]) -> int:
        """The least lending in a group with this node, and these that it cannot deal with."""
        return abs(self.amount[node]) + sum(abs(self.amount[other]) for other in closed)

    def could_be(self, block: set[int]) -> bool:
        """A block balances, and there are partners enough both inside it and outside."""
        amounts = [self.amount[node] for node in block]
        lent = sum(x for x in amounts if x > 0)
        inside = (self.needs(x, self.closed[x] & block) for x in block)
        outside = (self.needs(x, self.closed[x] - block) for x in self.busiest if x not in block)
        return not sum(amounts) and max(inside) <= lent <= self.lent - max(outside, default=0)


class LightSets:
    """The search for sets that could be blocks and weigh less than 1: a head that cancels a tail.

    Among few nodes, a set's head is its lenders and its tail is its borrowers. Among many, the head
    is its lighter half, with the middle node. Nodes are known by their place in `nodes`.
    """

    def __init__(self, blocks: Blocks, weight: dict[int, int], steps: int = MAX_STEPS):
        self.blocks, self.steps = blocks, steps
        self.nodes = sorted(blocks.amount, key=weight.__getitem__)
        self.heads = self.tails = range(len(self.nodes))
        lenders = [node for node in self.nodes if node < blocks.banks]
        borrowers = [node for node in self.nodes if node >= blocks.banks]
        self.lightest_pair = sum(weight[node] for node in lenders[:1] + borrowers[:1])
        self.by_side = max(len(lenders), len(borrowers)) <= 20
        if self.by_side:
            self.nodes = lenders + borrowers
            self.heads, self.tails = range(len(lenders)), range(len(lenders), len(self.nodes))
        self.weights = [weight[node] for node in self.nodes]
        self.lightest = [0, *accumulate(self.weights), UNIT]
        # Sums are matched by remainders that no forger can foresee. `could_be` has the last word.
        self.modulus = 2**59 + secrets.randbits(59)
        self.sums = [blocks.amount[node] % self.modulus for node in self.nodes]

    def find(self, most: int) -> list[set[int]]:
        """Up to `most` such sets. If none comes back, there is none."""
        if self.lightest_pair >= UNIT or (self.by_side and not self.sides_meet()):
            return []
        weights, sums, modulus, found = self.weights, self.sums, self.modulus, []
        tails, heads = self.subsets("tail"), self.subsets("head")
        cancelling = defaultdict(list)
        for stem, load, total, ends in tails:
            for end in ends:
                cancelling[-(total + sums[end]) % modulus].append((load + weights[end], *stem, end))
        for matches in cancelling.values():
            matches.sort()
        # Two remainders add up to less than twice the modulus, so the heads need no division.
        cancelling.update({key + modulus: matches for key, matches in cancelling.items()})
        for stem, load, total, ends in heads:
            self.spend(1)
            for end in [end for end in ends if total + sums[end] in cancelling]:
                matches = cancelling[total + sums[end]]
                found += self.joined((*stem, end), UNIT - load - weights[end], matches)
                if len(found) >= most:
                    return found
        return found

    def sides_meet(self) -> bool:
        """Whether any lenders and borrowers cancel and weigh less than 1. Quicker than `find`."""
        lent, borrowed = self.lightest_by_sum(self.heads), self.lightest_by_sum(self.tails)
        return any(
            x + borrowed.get(-total % self.modulus, UNIT) < UNIT for total, x in lent.items()
        )

    def lightest_by_sum(self, among: range) -> dict[int, int]:
        """A knapsack: for each sum of one or more of these nodes, their least weight if below 1."""
        lightest: dict[int, int] = {}
        for at in among:
            self.spend(5 * len(lightest))
            for total, load in [(0, 0), *lightest.items()]:
                total, load = (total + self.sums[at]) % self.modulus, load + self.weights[at]
                if load < lightest.get(total, UNIT):
                    lightest[total] = load
        return lightest

    def joined(self, head: Places, room: int, matches: list[Places]) -> list[set[int]]:
        """The head with each tail that follows it and fits. A match is a weight, then a tail."""
        light = [tail for _, *tail in matches[: bisect_left(matches, (room,))]]
        sets = [{self.nodes[at] for at in (*head, *tail)} for tail in light if tail[0] > head[-1]]
        self.spend(10 + 3 * len(light) + self.blocks.steps_to_test * len(sets))
        return [block for block in sets if self.blocks.could_be(block)]

    def subsets(self, part: str) -> list[Stem]:
        """All that are light enough to be heads, or tails, grouped by all but their last nodes."""
        among, steps_each = (self.heads, 1) if part == "head" else (self.tails, 40)

        def stem(places: Places, load: int, total: int, start: int) -> Stem:
            too_heavy = self.too_heavy(part, len(places) + 1, UNIT - load)
            ends = range(start, bisect_left(self.weights, too_heavy, start, among.stop))
            self.spend(20 + steps_each * len(ends))
            return places, load, total % self.modulus, ends

        stems = [stem((), 0, 0, among.start)]
        for places, load, total, ends in stems:
            for end in ends:
                longer = stem(
                    (*places, end), load + self.weights[end], total + self.sums[end], end + 1
                )
                if not longer[-1]:
                    break  # Weights rise, so no later end leaves room for another node either.
                stems.append(longer)
        return stems

    def too_heavy(self, part: str, size: int, room: int) -> int:
        """What the last of `size` nodes must weigh less than, if the others leave `room` of 1."""
        if self.by_side:
            return room
        if part == "tail":
            return room - self.lightest[size]  # Its head has at least as many nodes.
        return (room + size - 1) // size  # Its tail has size − 1 nodes or more, none lighter.

    def spend(self, steps: int) -> None:
        self.steps -= steps
        require(self.steps >= 0, "its weights would take too long to check")


def links_in(banks: Banks, totals: Totals, stated: Json) -> int:
    """The links of a network, which must fit."""
    network = Network(
        banks, {"edges": stated["edges"], "adjustments": stated.get("adjustments", [])}
    )
    fits = (network.lent, network.borrowed) == (totals.lent, totals.borrowed)
    require(fits, "its network does not meet the totals")
    kept = all(network.edges.get(cell, ZERO) == x for cell, x in totals.known.edges.items())
    require(kept, "its network does not keep the known cells")
    return sum(amount > 0 for amount in network.edges.values())


def _links(data: Json) -> str:
    banks, bound = Banks(data), data["bound"]
    totals = Totals(banks, data)
    links, blocks = links_in(banks, totals, data["network"]), Blocks(totals)
    require(type(bound) is int and 0 <= bound <= links, "the bound is not from 0 to its own links")
    stated = banks.amounts(data["weights"]["lend"]) + banks.amounts(data["weights"]["borrow"])
    weight = {node: int(stated[node] * UNIT) for node in blocks.amount}
    # A bank that is party to every loan leaves only one network: the star around it.
    if sum(totals.lend) not in map(sum, zip(totals.lend, totals.borrow, strict=True)):
        known_links = sum(amount > 0 for amount in totals.known.edges.values())
        shown = known_links + len(weight) - sum(weight.values()) // UNIT
        require(bound <= shown, f"its weights show only {shown} links")
        for block in LightSets(blocks, weight).find(most=1):
            names = ", ".join(sorted({banks.ids[node % blocks.banks] for node in block}))
            raise Refusal(f"a block among the banks {names} weighs less than 1")
    return (
        f"No network that fits {totals} has fewer than {bound} links. "
        f"The stated network fits, and has {links}."
    )


# Reading a certificate

KINDS = {"equilibrium": _equilibrium, "bounds": _bounds, "links": _links}


def verify(data: Json) -> Verdict:
    """Check a parsed certificate."""
    exact = decimal.Context(prec=decimal.MAX_PREC, traps=[decimal.Inexact, decimal.Overflow])
    try:
        with decimal.localcontext(exact):
            known = type(data["format"]) is int and data["format"] == 1
            require(known, "its format is not 1, the one that this checker knows")
            require(data["kind"] in KINDS, "its kind is unknown")
            return Verdict(True, KINDS[data["kind"]](data))
    except Refusal as refusal:
        return Verdict(False, f"Not proved: {refusal}.")
    except KeyError as key:
        return Verdict(False, f"Not a whole certificate: {key} is missing.")
    except (TypeError, ValueError, IndexError, AttributeError, ArithmeticError, RecursionError):
        return Verdict(False, "Not a certificate: one of its parts has the wrong shape.")


def read(path: str | Path) -> Json:
    """Parse a file, or raise `Refusal`. A repeated key could show a reader a different claim."""

    def unique(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
        require(len(dict(pairs)) == len(pairs), f"{path} gives a key twice")
        return dict(pairs)

    with Path(path).open("rb") as stream:
        large = Path(path).stat().st_size > MAX_BYTES
        content = b"" if large else stream.read(MAX_BYTES + 1)
    require(not large and len(content) <= MAX_BYTES, f"{path} is over {MAX_BYTES // 10**6} MB")
    try:
        return json.loads(content, object_pairs_hook=unique)
    except (ValueError, RecursionError):
        raise Refusal(f"{path} is cut off, or is not JSON") from None


if __name__ == "__main__":
    try:
        require(len(sys.argv) == 2, "give one certificate file")
        verdict = verify(read(sys.argv[1]))
    except (Refusal, OSError) as problem:
        verdict = Verdict(False, f"Not checked: {problem}.")
    print(verdict.reason.encode("ascii", "backslashreplace").decode())
    sys.exit(0 if verdict.valid else 1)
