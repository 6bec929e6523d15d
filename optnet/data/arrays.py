"""The array types that the package shares, in floats and in exact decimals."""

import decimal
from contextlib import AbstractContextManager
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Decimals = NDArray[Any]
# Floats or decimals, for arithmetic that is the same in both.
Numbers = NDArray[Any]


def lock(*arrays: NDArray[Any] | None) -> None:
    """Make arrays read-only, so that data checked once stays as it was checked."""
    for array in arrays:
        if array is not None:
            array.flags.writeable = False


def others(values: Floats) -> Floats:
    """For each entry, the sum of all the others, accurate even where one entry dwarfs the rest."""
    top = int(np.abs(values).argmax())
    rest = values[:top].sum() + values[top + 1 :].sum()
    sums: Floats = rest + values[top] - values
    sums[top] = rest
    return sums


def decimals(values: Floats) -> Decimals:
    """The decimals that floats stand for: each one's shortest `repr`."""
    typed = map(Decimal, map(repr, values.ravel().tolist()))
    return np.fromiter(typed, dtype=object, count=values.size).reshape(values.shape)


def exactly() -> AbstractContextManager[decimal.Context]:
    """A context in which sums and products of decimals are never rounded."""
    traps: list[Any] = [decimal.Inexact, decimal.InvalidOperation]
    return decimal.localcontext(decimal.Context(decimal.MAX_PREC, traps=traps))


def rounding_to(
    digits: int, mode: str = decimal.ROUND_HALF_EVEN
) -> AbstractContextManager[decimal.Context]:
    """A context in which decimals are rounded to so many significant digits."""
    return decimal.localcontext(decimal.Context(digits, mode))
