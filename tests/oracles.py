"""Independent answers, by brute force in exact fractions. Nothing here uses optnet's algorithms."""

import random
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations, permutations

import numpy as np
import pytest

import optnet
from optnet.solvers.outcome import missing

METHODS = ("anan", "anan-heuristic", "hala", "maxe", "maxe-convex")


def installed(*solvers):
    return [
        pytest.param(name, marks=pytest.mark.skipif(bool(missing(name)), reason=f"no {name}"))
        for name in solvers
    ]


MILP_SOLVERS = installed("highs", "scip", "cbc", "glpk")


@lru_cache(maxsize=10_000, typed=True)
def exact(value):
    return Fraction(str(value))


def fewest_links(assets, liabilities, closed=()):
    """Some sparsest network is a forest, and every forest has a leaf that empties into one link."""
    cells = [x for x in permutations(range(len(assets)), 2) if x not in closed]

    @cache
    def search(lend, borrow):
        if not any(lend):
            return 0
        options = [float("inf")]
        for i, j in cells:
            if lend[i] and borrow[j]:
                amount = min(lend[i], borrow[j])
                still_to_lend = (*lend[:i], lend[i] - amount, *lend[i + 1 :])
                still_to_borrow = (*borrow[:j], borrow[j] - amount, *borrow[j + 1 :])
                options.append(1 + search(still_to_lend, still_to_borrow))
        return min(options)

    return search(*(tuple(int(exact(x) * 1000) for x in side) for side in (assets, liabilities)))


def random_matrix(seed, size, largest=9, density=0.5):
    noise = np.random.default_rng(seed)
    matrix = noise.integers(1, largest + 1, (size, size)) * (noise.random((size, size)) < density)
    np.fill_diagonal(matrix, 0)
    return matrix


def sums(matrix):
    return matrix.sum(axis=1), matrix.sum(axis=0)


def assert_fits(network, assets, liabilities):
    matrix = network.to_numpy()
    assert (matrix >= 0).all()
    assert not matrix.diagonal().any()
    np.testing.assert_allclose(matrix.sum(axis=1), assets, rtol=1e-9, atol=0)
    np.testing.assert_allclose(matrix.sum(axis=0), liabilities, rtol=1e-9, atol=0)


def plain_ras(prior, assets, liabilities, steps=20_000):
    matrix = np.array(prior, dtype=float)
    np.fill_diagonal(matrix, 0)
    for _ in range(steps):
        matrix *= (assets / np.maximum(matrix.sum(axis=1), 1e-300))[:, None]
        matrix *= liabilities / np.maximum(matrix.sum(axis=0), 1e-300)
        if np.allclose(matrix.sum(axis=1), assets, rtol=1e-13):
            break
    return matrix


@dataclass
class Toy:
    """A small economy. Lists are by bank, and `loans[i][j]` is what i lends to j."""

    loans: list
    external: list
    decline: list
    equity: list
    theta: list
    beta: list

    @classmethod
    def random(cls, seed, size=None, ties=False):
        """Thresholds lie between a bank's best and worst values, so equilibria are many."""
        stream = random.Random(seed)
        size = size or stream.randint(2, 6)
        loans = random_matrix(seed, size).tolist()
        external = [sum(row[i] for row in loans) + stream.randint(2, 9) for i in range(size)]
        decline = [stream.choice([0, 0.05, 0.1, 0.2]) for _ in range(size)]
        equity = [stream.randint(1, 2) for _ in range(size)]
        beta = [stream.choice([0, 0.5, 1, 1]) for _ in range(size)]
        toy = cls(loans, external, decline, equity, [0.9] * size, beta)
        ends = zip(toy.values(set()), toy.values(set(range(size))), strict=True)
        toy.theta = [
            round(min(float(high - (high - low) * stream.uniform(-0.2, 0.9)), 1), 2)
            for high, low in ends
        ]
        if ties:
            toy._tie(stream)
        return toy

    def _tie(self, stream):
        """Make every value a short decimal for one set of failures, and put banks on them."""
        size = len(self.loans)
        values = [exact(stream.choice([0.5, 0.55, 0.6])) for _ in range(size)]
        self.theta = [float(x + exact(stream.choice([0, 0, 0.01, -0.01, 1e-12]))) for x in values]
        self.external = [100] * size
        for i, row in enumerate(self.loans):
            failed = values[i] < exact(self.theta[i])
            self.beta[i] *= exact(self.theta[i]) - values[i] != exact(1e-12)
            claims = sum(x * value for x, value in zip(row, values, strict=True))
            needed = (100 + sum(row)) * values[i] - claims + failed * self.cost(i)
            self.decline[i] = float(1 - needed / 100)

    def cost(self, i):
        return exact(self.beta[i]) * exact(self.theta[i]) * exact(self.equity[i])

    def values(self, failed, cash=None):
        size = len(self.loans)
        rows = []
        for i in range(size):
            row = [-exact(x) for x in self.loans[i]]
            row[i] = exact(self.external[i]) - sum(row)
            kept = exact(self.external[i]) * (1 - exact(self.decline[i]))
            rows.append([*row, kept - (i in failed) * self.cost(i) + exact(cash[i] if cash else 0)])
        for i in range(size):
            # The columns before the pivot are zero in its row already.
            pivot = rows[i][i:] = [x / rows[i][i] for x in rows[i][i:]]
            for row in rows[:i] + rows[i + 1 :]:
                if row[i]:
                    row[i:] = [x - row[i] * y for x, y in zip(row[i:], pivot, strict=True)]
        return [row[-1] for row in rows]

    def below(self, failed, cash=None):
        return {i for i, x in enumerate(self.values(failed, cash)) if x < exact(self.theta[i])}

    def subsets(self):
        banks = range(len(self.loans))
        return [set(x) for size in range(len(banks) + 1) for x in combinations(banks, size)]

    def equilibria(self):
        """From the fewest failures to the most."""
        return [failed for failed in self.subsets() if self.below(failed) == failed]

    def rounds(self, cash=None):
        failed, rounds = set(), []
        while new := self.below(failed, cash) - failed:
            rounds.append(new)
            failed = failed | new
        return rounds

    def system(self, network=True, **more):
        banks = list(map(str, range(len(self.loans))))
        table = {"bank": banks, "equity": self.equity, "theta": self.theta, "beta": self.beta}
        matrix = np.array(self.loans)
        if not network:
            table["interbank_assets"], table["interbank_liabilities"] = sums(matrix)
        return optnet.load(
            table,
            holdings={"bank": banks, "loans": self.external},
            shock={"bank": banks, "loans": self.decline},
            network=matrix if network else None,
            **more,
        )


def positions(ids):
    return set(map(int, ids))
