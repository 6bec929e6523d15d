"""A bound as a certificate states it."""

from decimal import Decimal

from optnet.bounds.equations import Bound
from optnet.bounds.placement import LOWER, UPPER
from optnet.proofs.certificate import Certificate, texts

_SIDES = {UPPER: "upper", LOWER: "lower"}


def stated_bound(bound: Bound) -> Certificate:
    values = texts(bound.exact.values if bound.exact else bound.values)
    stated: Certificate = {
        _SIDES[bound.side]: values,
        "levels": [values[borrower] for borrower in bound.marginal.tolist()],
        "denominator": str(Decimal(bound.exact.denominator if bound.exact else 1)),
    }
    if bound.path:
        stated["path"] = [stated_bound(point) for point in bound.path]
    return stated
