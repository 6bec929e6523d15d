"""Small systems whose fewest links are known by brute force. `benchmarks/` runs many more."""

import random
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
from oracles import fewest_links, random_matrix, sums

import optnet
from optnet import checker


class Case(NamedTuple):
    totals: tuple
    options: dict
    fewest: int


def small_case(seed):
    """By turns plain, with lending equal to borrowing, near a star, scaled, or with known cells."""
    stream = random.Random(seed)
    size, kind = stream.choice([3, 4, 4, 4, 5]), seed % 6
    truth = random_matrix(seed, size, stream.choice([1, 2, 3, 9, 99]), stream.uniform(0.3, 0.8))
    if kind == 1:
        truth = truth + truth.T
    if kind == 2:
        truth[1:, 1:] //= stream.choice([2, 3, 100])
    assets, liabilities = sums(truth)
    if kind == 3 and truth.any():
        # Scaling must give back the true liabilities exactly, through sevenths.
        return Case((assets, 7 * liabilities), {"balance": "scale"}, fewest_links(*sums(truth)))
    if kind < 4:
        return Case((assets / 10, liabilities / 10), {}, fewest_links(assets, liabilities))
    cells = [(i, j) for i in range(size) for j in range(size) if i != j]
    closed = stream.sample(cells, stream.randint(1, size + 1))
    known = pd.DataFrame([(*x, truth[x]) for x in closed], columns=["from", "to", "amount"])
    rest = truth.copy()
    rest[tuple(zip(*closed, strict=True))] = 0
    fewest = fewest_links(*sums(rest), closed) + np.count_nonzero(truth - rest)
    return Case((assets, liabilities), {"known": known}, fewest)


def hold_certificate(seed):
    """No accepted bound is above the fewest links. Returns whether the certified one meets them."""
    case = small_case(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", optnet.Notice)
        found = optnet.reconstruct(case.totals, "anan", seed=seed, **case.options)
    certificate = found.certificate()
    assert checker.verify(certificate).valid, seed
    assert certificate["bound"] == found.certified_bound, seed
    assert found.certified_bound <= found.lower_bound <= case.fewest <= found.links, seed
    return found.certified_bound == case.fewest
