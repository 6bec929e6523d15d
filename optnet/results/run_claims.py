"""What may be said of one cascade on one network, and when it could mislead."""

from collections.abc import Iterable

import numpy as np

from optnet.checker import Verdict
from optnet.contagion.cascade import Equilibrium
from optnet.data.arrays import Mask
from optnet.data.economy import Economy
from optnet.errors import counted, listing
from optnet.proofs.claim import Claim, Ground
from optnet.proofs.crosscheck import Agreement
from optnet.proofs.scope import network_scope, rebuilt_words, scenario_scope, scenario_words
from optnet.reconstruction.source import GIVEN

CHECK_FAILED = "A CHECK FAILED: see the warnings and what is proved."
# A margin that the last digits of a rebuilt network could decide.
_HAIR = 1e-12


def run_scope(method: str, found: Equilibrium) -> dict[str, object]:
    system, scenario = found.economy.system, found.economy.scenario
    network = network_scope(system, method, method == GIVEN)
    return scenario_scope(system, scenario) | {"case": found.case} | network


def network_words(method: str, economy: Economy) -> str:
    """Such as "the maxe network for the totals and the 2 known cells"."""
    rebuilt = "" if method == GIVEN else rebuilt_words(economy.system.totals)
    return f"the {method} network{rebuilt}"


def setting_words(method: str, found: Equilibrium) -> str:
    """Such as "the best case on the maxe network under debtrank"."""
    economy = found.economy
    under = scenario_words(economy.system, economy.scenario)
    return f"the {found.case} case on {network_words(method, economy)} {under}"


def failures_claim(method: str, found: Equilibrium, certified: bool) -> Claim:
    system, failed = found.economy.system, len(found.economy.ids(found.failed))
    fact = f"In {setting_words(method, found)}, {failed:,} of {len(system.banks):,} banks fail"
    if failed:
        fact += f", in {counted(len(found.rounds), 'round')}"
    scope = run_scope(method, found)
    if certified:
        return Claim(fact, scope, "certificate")
    return Claim(fact, scope | {"margin": found.economy.blur}, "floats")


def model_claim(method: str, found: Equilibrium, agreement: Agreement) -> Claim:
    where = setting_words(method, found)
    if agreement.agrees:
        fact = f"In {where}, the solver's own model finds the same failures"
    else:
        fact = f"For {where}: {agreement.note.removesuffix('.')}"
    return Claim(fact, run_scope(method, found), "solver")


def weakest(grounds: Iterable[Ground]) -> Ground:
    """The ground of a statement that sums up others."""
    order: list[Ground] = ["certificate", "exact", "solver", "floats", "found"]
    return max(grounds, key=order.index)


def run_warnings(method: str, found: Equilibrium, verdict: Verdict | None) -> list[str]:
    economy, where, lines = found.economy, setting_words(method, found), []

    def named(banks: Mask) -> str:
        return listing(map(economy.system.title, economy.ids(banks)))

    if verdict and not verdict.valid:
        lines.append(f"The certificate of {where} was refused. {verdict.reason}")
    if not found.settled:
        lines.append(
            f"In {where}, a bank is too near its threshold to tell, and depends on too many others "
            "to solve exactly. It counts as surviving. Change the shock a little, either way."
        )
    if found.below_zero.any():
        lines.append(
            f"In {where}, the value of {named(found.below_zero)} falls below zero. The rule has "
            "left its range: lenders to such a bank lose more than they lent. Under a debt rule, "
            "such as --rule eisenberg-noe, they cannot."
        )
    margin = np.abs(found.last.margin)
    if method != GIVEN and (close := (margin > 0) & (margin < _HAIR) & ~economy.forced).any():
        lines.append(
            f"In {where}, {named(close)} is within {_HAIR:g} of failing or surviving, so the last "
            "digits of the rebuilt network may decide. optnet bounds does not depend on them."
        )
    return lines
