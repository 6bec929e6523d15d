"""Answers by brute force in exact fractions, from the text of CSV files.

Nothing here imports optnet, so a fault in how optnet reads a table cannot reach these answers.
"""

import csv
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import product
from math import lcm


def rows(text):
    return list(csv.DictReader(text.splitlines()))


@dataclass
class Books:
    """Lists are by bank. `loans` is None where only the totals are known."""

    banks: list
    equity: list
    holdings: list
    decline: list
    lend: list
    borrow: list
    loans: list | None
    known: dict

    @classmethod
    def read(cls, files, balance=None):
        """`files` maps banks, holdings, shock, network and known to their text."""
        table = rows(files["banks"])
        banks = [row["bank"] for row in table]

        def column(name):
            return [Fraction(row[name]) for row in table]

        def cells(name):
            listed = rows(files.get(name, ""))
            ends = [(banks.index(x["lender"]), banks.index(x["borrower"])) for x in listed]
            return {cell: Fraction(x["amount"]) for cell, x in zip(ends, listed, strict=True)}

        loans = None
        if "network" in files:
            given = cells("network")
            loans = [[given.get((i, j), 0) for j in range(len(banks))] for i in range(len(banks))]
            lend, borrow = sums(loans)
        else:
            lend, borrow = column("interbank_assets"), column("interbank_liabilities")
        if balance == "scale":
            borrow = [amount * sum(lend) / sum(borrow) for amount in borrow]

        if "holdings" in files:
            held = {row.pop("bank"): row for row in rows(files["holdings"])}
            holdings = [{name: Fraction(x) for name, x in held[bank].items()} for bank in banks]
        else:
            totals = zip(column("total_assets"), lend, strict=True)
            holdings = [{"external": total - lent} for total, lent in totals]
        shock = {row.pop("bank"): row for row in rows(files["shock"])}
        decline = [{name: Fraction(x) for name, x in shock[bank].items()} for bank in banks]
        return cls(banks, column("equity"), holdings, decline, lend, borrow, loans, cells("known"))

    def fits(self, loans):
        known = all(loans[i][j] == amount for (i, j), amount in self.known.items())
        return known and sums(loans) == (self.lend, self.borrow)

    @cached_property
    def vertices(self):
        """Every network that fits and has no cycle besides the known cells."""
        size = len(self.banks)
        lend, borrow = list(self.lend), list(self.borrow)
        for (i, j), amount in self.known.items():
            lend[i] -= amount
            borrow[j] -= amount
        free = [x for x in product(range(size), repeat=2) if x[0] != x[1] and x not in self.known]

        @cache
        def placings(lend, borrow):
            # A forest has a leaf, whose whole amount goes into one link.
            if not any(lend):
                return {frozenset()}
            found = set()
            for i, j in free:
                if amount := min(lend[i], borrow[j]):
                    rest = placings(less(lend, i, amount), less(borrow, j, amount))
                    found |= {others | {((i, j), amount)} for others in rest}
            return found

        # Whole numbers are much quicker than fractions.
        parts = lcm(*(Fraction(x).denominator for x in lend + borrow))
        whole = (tuple(int(x * parts) for x in side) for side in (lend, borrow))
        networks = [
            self.known | {cell: Fraction(amount, parts) for cell, amount in cells}
            for cells in placings(*whole)
        ]
        return sorted(
            [[x.get((i, j), 0) for j in range(size)] for i in range(size)] for x in networks
        )


def less(amounts, at, amount):
    return (*amounts[:at], amounts[at] - amount, *amounts[at + 1 :])


def sums(loans):
    return [sum(row) for row in loans], [sum(column) for column in zip(*loans, strict=True)]


def links(loans):
    return sum(amount > 0 for row in loans for amount in row)


def loans_in(certificate):
    """The network that a certificate is about, as the page on certificates describes it."""
    stated, size = certificate["network"], len(certificate["banks"])
    loans = [[Fraction(0)] * size for _ in range(size)]
    for i, j in product(range(size), repeat=2):
        if i != j and "x" in stated:
            loans[i][j] = Fraction(stated["x"][i]) * Fraction(stated["y"][j])
    for i, j, amount in stated.get("edges", []):
        loans[i][j] = Fraction(amount)
    for i, j, amount in stated.get("adjustments", []):
        loans[i][j] += Fraction(amount) / Fraction(certificate.get("over", 1))
    return loans


class Contagion:
    """One rule on one network. Options are given as on the command line, in text."""

    def __init__(self, books, loans, rule="cross-holdings", severity="1", fail="", **options):
        self.rule, self.options, self.loans = rule, options, loans
        self.banks, self.equity = range(len(loans)), books.equity
        lent, self.owed = sums(loans)
        self.total = [sum(held.values()) + a for held, a in zip(books.holdings, lent, strict=True)]
        self.debts = [total - e for total, e in zip(self.total, books.equity, strict=True)]
        self.kept = [
            sum(x * (1 - min(falls[name] * Fraction(severity), 1)) for name, x in held.items())
            for held, falls in zip(books.holdings, books.decline, strict=True)
        ]
        self.forced = {books.banks.index(bank) for bank in fail.split(",") if bank}
        if rule == "cross-holdings":
            self.forced |= {i for i in self.banks if self.equity[i] <= 0}

    def option(self, name, default):
        return Fraction(self.options.get(name, default))

    def theta(self, i):
        if self.options.get("theta") == "book":
            return min(max(self.debts[i] / self.total[i], 0), 1)
        return self.option("theta", "0.973")

    def claims(self, i, values):
        return sum(x * value for x, value in zip(self.loans[i], values, strict=True) if x)

    def fails(self, i, values):
        if i in self.forced:
            return True
        if self.rule == "cross-holdings":
            return values[i] < self.theta(i)
        return self.kept[i] + self.claims(i, values) < self.debts[i]

    def formula(self, i, failed, claims):
        """The row of the rule's table, without any clipping."""
        assets = self.kept[i] + claims
        if self.rule == "cross-holdings":
            cost = self.option("beta", "0.3") * self.theta(i) * max(self.equity[i], 0)
            return (assets - failed * cost) / self.total[i]
        if failed and self.rule == "furfine":
            return self.option("recovery", "0.4")
        if failed and i in self.forced:
            return Fraction(0)
        if self.rule == "debtrank":
            return (assets - self.debts[i]) / self.equity[i] if self.equity[i] > 0 else Fraction(0)
        if not failed or self.debts[i] <= 0:
            return Fraction(1)
        if self.rule == "rogers-veraart":
            alpha = self.option("recovery", "0.9")
            gamma = self.option("interbank_recovery", alpha)
            return (alpha * self.kept[i] + gamma * claims) / self.debts[i]
        if self.options.get("seniority") == "external":
            owed = self.owed[i]
            return (assets - self.debts[i] + owed) / owed if owed else Fraction(0)
        return assets / self.debts[i]

    def value(self, i, failed, values):
        value = self.formula(i, failed, self.claims(i, values))
        return value if self.rule == "cross-holdings" else min(max(value, 0), 1)

    def _pieces(self, i, failed):
        """The linear pieces, as (constant, slope), on one of which bank i's value must lie."""
        constant = self.formula(i, failed, 0)
        slope = self.formula(i, failed, 1) - constant
        if self.rule == "cross-holdings":
            return {(constant, slope)}
        most = constant + slope * sum(self.loans[i])
        pieces = {(constant, slope)} if constant <= 1 and most >= 0 else set()
        return pieces | {(end, 0) for end, near in ((0, constant <= 0), (1, most >= 1)) if near}

    def fixed_points(self, failed=None):
        """Each isolated fixed point, and the ends of each continuum. With `failed`, those banks
        and no others are valued as failed."""

        def states(i):
            return [i in failed] if failed is not None else {True, i in self.forced}

        pieces = [{x for state in states(i) for x in self._pieces(i, state)} for i in self.banks]
        found = set()
        for chosen in product(*pieces):
            if (values := self._solve(chosen)) is not None:
                marked = self.failures(values) if failed is None else failed
                if all(values[i] == self.value(i, i in marked, values) for i in self.banks):
                    found.add(tuple(values))
        return sorted(found, key=sum, reverse=True)

    def _solve(self, pieces):
        equations = [
            [(i == j) - slope * x for j, x in enumerate(self.loans[i])] + [constant]
            for i, (constant, slope) in enumerate(pieces)
        ]
        for i in self.banks:
            pivot = next((k for k in self.banks if k >= i and equations[k][i]), None)
            if pivot is None:
                return None
            equations[i], equations[pivot] = equations[pivot], equations[i]
            row = equations[i] = [Fraction(x) / equations[i][i] for x in equations[i]]
            for k in self.banks:
                if k != i and (factor := equations[k][i]):
                    equations[k] = [x - factor * y for x, y in zip(equations[k], row, strict=True)]
        return [equation[-1] for equation in equations]

    def failures(self, values):
        return {i for i in self.banks if self.fails(i, values)}

    def equilibrium(self, case="best"):
        """The failed banks and the values."""
        values = self.fixed_points()[0 if case == "best" else -1]
        return self.failures(values), values

    def rounds(self):
        """Each round holds the banks that fail once those before have cleared."""
        failed, rounds = set(), []
        while new := self.failures(self.fixed_points(failed)[0]) - failed:
            rounds.append(new)
            failed = failed | new
        return rounds
