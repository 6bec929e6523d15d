"""An equilibrium as an SMT-LIB script, for a prover such as z3."""

from decimal import Decimal

import numpy as np

from optnet.contagion.cascade import Equilibrium
from optnet.data.arrays import decimals
from optnet.data.network import FactoredNetwork


def smt_script(equilibrium: Equilibrium) -> str:
    """Two queries. The claim holds if the answers are `sat` and then `unsat`.

    Banks appear by position, so that no name can be read as code.
    """
    economy, exact = equilibrium.economy, equilibrium.economy.exact
    terms = economy.exact_terms
    banks, network = range(economy.size), economy.exposures
    lines = [
        f"; The {equilibrium.case} case. Bank i, counted from 0, has relative value r_i, and has",
        "; failed if z_i. Expected answers: sat, then unsat.",
        "(set-logic QF_LRA)",
        *(f"(declare-const r_{i} Real) (declare-const z_{i} Bool)" for i in banks),
    ]
    if isinstance(network, FactoredNetwork):
        x, y = decimals(network.x), decimals(network.y)
        pool = " ".join(f"(* {_real(y[j])} r_{j})" for j in banks)
        lines += ["(declare-const pool Real)", f"(assert (= pool (+ {pool})))"]
        claims = [f"(* {_real(x[i])} (- pool (* {_real(y[i])} r_{i})))" for i in banks]
    else:
        claims = [
            " ".join(f"(* {_real(Decimal(str(a)))} r_{j})" for _, j, a in network.row(i).triples())
            for i in banks
        ]
    for i in banks:
        outside = f"(- {_real(exact.shocked[i])} (ite z_{i} {_real(terms.cost[i])} 0.0))"
        lines.append(
            f"(assert (= (* {_real(exact.total[i])} r_{i}) (+ 0.0 {outside} {claims[i]})))"
        )
        lines.append(
            f"(assert (= z_{i} (< (* {_real(exact.total[i])} r_{i}) {_real(terms.barrier[i])})))"
        )
    failed = [f"z_{i}" for i in np.flatnonzero(equilibrium.failed)]
    survive = [f"(not z_{i})" for i in np.flatnonzero(~equilibrium.failed)]
    best = equilibrium.case == "best"
    lines += [
        "; This set is an equilibrium.",
        f"(push 1) (assert (and true {' '.join(failed + survive)})) (check-sat) (pop 1)",
        f"; No equilibrium lets any {'of these banks survive' if best else 'other bank fail'}.",
        f"(assert (not (and true true {' '.join(failed if best else survive)}))) (check-sat)",
    ]
    return "\n".join(lines) + "\n"


def _real(value: Decimal) -> str:
    text = f"{Decimal(value).copy_abs():f}"
    return text if "." in text else text + ".0"
