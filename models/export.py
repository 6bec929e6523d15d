"""Write the small instance beside each page: `python models/export.py`."""

from pathlib import Path
from typing import Any

import numpy as np

import optnet
from optnet.files.exports import write_model
from optnet.proofs.crosscheck import model_of

BANKS = {
    "bank": ["A", "B", "C", "D"],
    "equity": [8, 6, 7, 9],
    "interbank_assets": [10, 30, 10, 5],
    "interbank_liabilities": [20, 15, 15, 5],
    "total_assets": [100, 100, 100, 100],
}
SHOCK = {"bank": BANKS["bank"], "external": [0.05, 0.024, 0.01, 0.01]}

DEBT_RULES = ("eisenberg-noe", "rogers-veraart", "furfine", "debtrank")
# At twice the shock, A defaults under each of them.
SEVERITY = 2


def linear_models() -> dict[str, Any]:
    system = optnet.load(BANKS, shock=SHOCK)
    valuation = optnet.cascade(system).equilibrium.engine
    values = valuation.values(np.zeros(4, dtype=bool))
    debts = {rule: optnet.economy(system, rule=rule, severity=SEVERITY) for rule in DEBT_RULES}
    return {
        **{rule: optnet.models.equilibrium_model(economy) for rule, economy in debts.items()},
        "bailout-debts": optnet.models.bailout_model(debts["debtrank"], max_failures=1),
        "blocks": optnet.reconstruct(system, "anan").models()["anan"](),
        "textbook": optnet.models.textbook_model(system.totals),
        "equilibrium": model_of(valuation.economy, "best"),
        "bailout": optnet.bailout(system, max_failures=1).models()["bailout"](),
        "bounds": optnet.models.transport_model(
            system.totals, 100 * valuation.influence(1), values
        ),
    }


def entropy_problem() -> Any:
    return optnet.models.entropy_model(optnet.load(BANKS).totals)


def conic_text(problem: Any) -> str:
    """The problem in the Conic Benchmark Format: minimise c·x with b − A·x in the cones."""
    data = problem.get_problem_data("SCS")[0]
    cones, linear = data["dims"], data["dims"].zero + data["dims"].nonneg
    # That format orders each exponential cone the other way round.
    order = [*range(linear), *(linear + 3 * k + at for k in range(cones.exp) for at in (2, 1, 0))]
    matrix, constant = -data["A"].toarray()[order], data["b"][order]
    lines = [
        "VER",
        "3",
        "",
        "OBJSENSE",
        "MIN",
        "",
        "VAR",
        f"{data['c'].size} 1",
        f"F {data['c'].size}",
    ]
    lines += ["", "CON", f"{len(order)} {2 + cones.exp}", f"L= {cones.zero}", f"L+ {cones.nonneg}"]
    lines += ["EXP 3"] * cones.exp
    for name, array in (("OBJACOORD", data["c"]), ("ACOORD", matrix), ("BCOORD", constant)):
        entries = [" ".join(map(str, (*at, float(x)))) for at, x in np.ndenumerate(array) if x]
        lines += ["", name, str(len(entries)), *entries]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    folder = Path(__file__).parent
    for name, model in linear_models().items():
        write_model(model, folder / f"{name}.lp")
    (folder / "entropy.cbf").write_text(conic_text(entropy_problem()))
