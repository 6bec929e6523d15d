"""An equilibrium as an SMT-LIB script, for a prover such as z3.

The script states the rule's equations in the same exact amounts as a certificate, and none of the
values that optnet found. Banks appear by position, so that no name can be read as code.
"""

from collections.abc import Iterable, Iterator
from decimal import Decimal

import numpy as np

from optnet.contagion.cascade import Equilibrium
from optnet.data.arrays import decimals, exactly
from optnet.data.economy import Economy
from optnet.data.loans import Loans
from optnet.data.network import FactoredNetwork
from optnet.data.rule import Line


def smt_script(equilibrium: Equilibrium) -> str:
    """Two queries. The claim holds if the answers are `sat` and then `unsat`."""
    economy = equilibrium.economy
    lines = [*_declarations(equilibrium), *_loans(economy.loans), *_rule(economy)]
    return "\n".join([*lines, *_queries(equilibrium)]) + "\n"


def _declarations(equilibrium: Equilibrium) -> Iterator[str]:
    economy = equilibrium.economy
    yield f"; The {equilibrium.case} case under {economy.rule.name}. Expected: sat, then unsat."
    yield "; Banks count from 0. A unit claim on bank i is worth r_i, its own loans are worth"
    yield "; claims_i, and it has failed if z_i."
    if economy.loans.over != 1:
        yield f"; To make them decimals, amounts are multiplied by {Decimal(economy.loans.over)}."
    yield "(set-logic QF_LRA)"
    for i in range(economy.size):
        yield f"(declare-const r_{i} Real) (declare-const z_{i} Bool)"


def _loans(loans: Loans) -> Iterator[str]:
    """Define each claims_i. A factored network takes O(N) terms, through the sum `pool`."""
    network = loans.network
    assert network is not None, "an equilibrium has a network"
    banks = range(len(network.banks))
    if isinstance(network, FactoredNetwork):
        with exactly():
            x, y = decimals(network.x) * loans.over, decimals(network.y)
        yield "(declare-const pool Real)"
        yield f"(assert (= pool {_sum(_times(y[j], f'r_{j}') for j in banks)}))"
        rows = [[_times(x[i], f"(- pool {_times(y[i], f'r_{i}')})")] for i in banks]
        for (i, j), change in sorted(loans.fit.adjustments.items()):
            rows[i].append(_times(change, f"r_{j}"))
    else:
        rows = [[_times(loan, f"r_{j}") for j, loan in loans.row(i).items()] for i in banks]
    for i, row in enumerate(rows):
        yield f"(define-fun claims_{i} () Real {_sum(row)})"


def _rule(economy: Economy) -> Iterator[str]:
    """For each bank: whether it has failed, and what a claim on it is worth."""
    shocked, terms = economy.exact.shocked, economy.exact_terms
    everyone = np.ones(economy.size, dtype=bool)
    failed, sound = economy.line(everyone, exact=True), economy.line(~everyone, exact=True)
    for i in range(economy.size):
        has = f"(+ {_real(shocked[i])} claims_{i})"
        if terms.cost[i]:
            has = f"(- {has} (ite z_{i} {_real(terms.cost[i])} 0.0))"
        fails = "true" if economy.forced[i] else f"(< {has} {_real(terms.barrier[i])})"
        yield f"(assert (= z_{i} {fails}))"
        if_failed, if_sound = (_value(line, i, economy.rule.debt) for line in (failed, sound))
        yield f"(assert (ite z_{i} {if_failed} {if_sound}))"
        if economy.rule.debt:
            yield f"(assert (<= 0.0 r_{i} 1.0))"


def _value(line: Line, i: int, clipped: bool) -> str:
    """scale·r = base + slope·claims. A debt is worth no less than nothing, and at most its face."""
    scale = _real(line.scale[i])
    pays = f"(+ {_real(line.base[i])} {_times(line.slope[i], f'claims_{i}')})"
    on_line = f"(= (* {scale} r_{i}) {pays})"
    if not clipped:
        return on_line
    return f"(ite (< {pays} 0.0) (= r_{i} 0.0) (ite (> {pays} {scale}) (= r_{i} 1.0) {on_line}))"


def _queries(equilibrium: Equilibrium) -> Iterator[str]:
    failed = [f"z_{i}" for i in np.flatnonzero(equilibrium.failed)]
    survive = [f"(not z_{i})" for i in np.flatnonzero(~equilibrium.failed)]
    yield "; This set is an equilibrium."
    yield f"(push 1) (assert {_all(failed + survive)}) (check-sat) (pop 1)"
    if equilibrium.case == "best":
        yield "; No equilibrium lets any of these banks survive."
        yield f"(assert (not {_all(failed)})) (check-sat)"
    else:
        yield "; No equilibrium lets any other bank fail."
        yield f"(assert (not {_all(survive)})) (check-sat)"


def _all(statements: list[str]) -> str:
    return _joined("and", statements, "true")


def _sum(terms: Iterable[str]) -> str:
    return _joined("+", list(terms), "0.0")


def _joined(operator: str, parts: list[str], if_none: str) -> str:
    """The standard gives these operators two arguments or more."""
    if len(parts) < 2:
        return parts[0] if parts else if_none
    return f"({operator} {' '.join(parts)})"


def _times(factor: Decimal, term: str) -> str:
    return f"(* {_real(factor)} {term})"


def _real(value: Decimal) -> str:
    """SMT-LIB's numbers have neither sign nor exponent."""
    digits = f"{Decimal(value).copy_abs():f}"
    digits += "" if "." in digits else ".0"
    return f"(- {digits})" if value < 0 else digits
