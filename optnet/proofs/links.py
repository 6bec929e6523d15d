"""What may be said of the fewest links, and on what ground."""

from optnet.data.totals import Totals
from optnet.errors import counted
from optnet.proofs.claim import Claim, Ground
from optnet.proofs.scope import totals_scope, totals_words
from optnet.reconstruction.methods import Built


def link_claims(totals: Totals, built: Built) -> list[Claim]:
    """The claims on links that a built network comes with, the highest bound last."""
    estimate = built.estimate
    return bound_claims(
        totals, estimate.network.links, estimate.lower_bound, estimate.certified_bound
    )


def bound_claims(
    totals: Totals, links: int, lower_bound: int | None, certified_bound: int | None
) -> list[Claim]:
    """The certified bound, and then the solver's if it is higher.

    `links` are those of the sparsest network in hand.
    """
    claims = []
    if certified_bound is not None:
        claims.append(_no_fewer(totals, links, certified_bound, "certificate"))
    if lower_bound is not None and (certified_bound is None or lower_bound > certified_bound):
        claims.append(_no_fewer(totals, links, lower_bound, "solver"))
    return claims


def _no_fewer(totals: Totals, links: int, bound: int, ground: Ground) -> Claim:
    fact = f"No network that fits {totals_words(totals)} has fewer than {counted(bound, 'link')}"
    if links == bound:
        fact += ", and one has that many"
    scope = {"networks": "all that fit", **totals_scope(totals), "links_at_least": bound}
    return Claim(fact, scope, ground)
