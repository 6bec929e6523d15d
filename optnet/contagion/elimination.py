"""Solving a small linear system exactly, and finding the banks that it must cover."""

from fractions import Fraction
from math import lcm

import numpy as np

from optnet.data.arrays import Indices, Mask, Numbers
from optnet.data.economy import Economy
from optnet.data.fitting import SMALL

MOST_BANKS = SMALL


def depended_on(economy: Economy, banks: Mask, through: Mask) -> Mask:
    """These banks, their borrowers, those banks' borrowers and so on, among those in `through`."""
    reverse = economy.exposures.transpose()
    while True:
        wider = banks | (through & (reverse.dot(banks.astype(float)) > 0))
        if (wider == banks).all():
            return banks
        banks = wider


def loans_among(economy: Economy, group: Indices) -> Numbers:
    """The group's loans to each other, as a matrix of fractions in the exact sheets' unit."""
    place = {bank: at for at, bank in enumerate(group.tolist())}
    matrix = np.full((group.size, group.size), Fraction(0), dtype=object)
    for lender, at in place.items():
        for borrower, amount in economy.loans.row(lender).items():
            if borrower in place:
                matrix[at, place[borrower]] = Fraction(amount)
    return matrix


def fractions(values: Numbers) -> Numbers:
    return np.array([Fraction(value) for value in values], dtype=object)


def solve_exactly(matrix: Numbers, right: Numbers) -> Numbers:
    """Bareiss's elimination in integers. An M-matrix needs no pivoting."""
    size, rows = right.size, np.column_stack([matrix, right])
    for row in rows:
        scale = lcm(*(entry.denominator for entry in row))
        row[:] = [int(entry * scale) for entry in row]

    previous = 1
    for at in range(size - 1):
        pivot, rest = rows[at, at], slice(at + 1, None)
        crossed = np.outer(rows[rest, at], rows[at, rest])
        rows[rest, rest] = (rows[rest, rest] * pivot - crossed) // previous
        previous = pivot

    determinant, whole = rows[-1, size - 1], [0] * size
    for at in reversed(range(size)):
        later = sum(rows[at, j] * whole[j] for j in range(at + 1, size))
        whole[at] = (rows[at, size] * determinant - later) // rows[at, at]
    return np.array([Fraction(value, determinant) for value in whole], dtype=object)
