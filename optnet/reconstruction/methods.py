"""Running any of the five methods, and checking what it returns."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from optnet.data.totals import TOLERANCE, Totals
from optnet.errors import LimitError, SolverError
from optnet.progress import announce
from optnet.reconstruction.hala import hala
from optnet.reconstruction.heuristic import anan_heuristic
from optnet.reconstruction.maxe import maxe
from optnet.reconstruction.recipe import Estimate, Recipe

MAX_BANKS = {"anan": 50_000, "anan-heuristic": 20_000, "hala": 500_000}


@dataclass(frozen=True, eq=False)
class Built:
    """An estimate whose network was found to meet every total to `max_error` of that total."""

    method: str
    estimate: Estimate
    max_error: float
    seconds: float

    @property
    def optimal(self) -> bool:
        """Whether the links meet `lower_bound`, which may rest on a solver's word."""
        return self.estimate.lower_bound == self.estimate.network.links

    def facts(self) -> dict[str, object]:
        estimate = self.estimate
        links, bound = estimate.network.links, estimate.lower_bound
        return {
            "method": self.method,
            "links": links,
            "lower_bound": bound,
            "certified_bound": estimate.certified_bound,
            "gap": None if bound is None else links - bound,
            "optimal": self.optimal,
            "max_error": self.max_error,
            "seconds": self.seconds,
            "stopped": estimate.stopped,
            "details": dict(estimate.details),
        }


def build(totals: Totals, recipe: Recipe) -> Built:
    if len(totals.banks) > (most := MAX_BANKS.get(recipe.method, len(totals.banks))):
        raise LimitError(
            f"The limit for {recipe.method} is {most:,} banks, and this system has "
            f"{len(totals.banks):,}. Use --method maxe, which has none."
        )
    announce(f"Rebuilding the network by {recipe.method}")
    method, start = _method(recipe), time.perf_counter()
    estimate = method(totals, recipe)
    errors = totals.errors(estimate.network)
    if not errors.max() <= TOLERANCE:
        raise SolverError(
            f"{recipe.method} missed the totals of bank {totals.banks[int(errors.argmax())]} by "
            f"{errors.max():.1e} of their size, so its network is not used. Try another method."
        )
    return Built(recipe.method, estimate, float(errors.max()), time.perf_counter() - start)


def _method(recipe: Recipe) -> Callable[[Totals, Recipe], Estimate]:
    if recipe.method == "maxe-convex":
        from optnet.reconstruction.convex import maxe_convex

        return maxe_convex
    if recipe.method == "anan" and recipe.formulation == "blocks":
        from optnet.reconstruction.blocks.search import anan_blocks

        return anan_blocks
    if recipe.method == "anan":
        from optnet.reconstruction.textbook import anan_textbook

        return anan_textbook
    return {"anan-heuristic": anan_heuristic, "hala": hala, "maxe": maxe}[recipe.method]
