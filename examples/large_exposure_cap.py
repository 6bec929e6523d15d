"""The sparsest network in which no loan exceeds a quarter of its lender's equity."""

import pyomo.environ as pyo

import optnet

system = optnet.load(
    {
        "bank": ["A", "B", "C", "D", "E"],
        "equity": [16, 12, 8, 8, 12],
        "interbank_assets": [7, 5, 3, 1, 3],
        "interbank_liabilities": [4, 5, 5, 3, 2],
    }
)
print("Without the cap:", optnet.reconstruct(system, "anan").links, "links")

model = optnet.models.textbook_model(system.totals)
model.large_exposure_cap = pyo.Constraint(
    model.cells, rule=lambda m, i, j: m.amount[i, j] <= 0.25 * system.equity[i]
)
outcome = optnet.solve(model, "highs", time_limit=20)

# This raises an error if the solver sent flow through a link that it counts as closed.
network = optnet.solved_network(model, system.totals)
print(f"With it: {network.links} links; the solver says {outcome.status}, bound {outcome.bound:g}")
print(network.to_matrix().round(6))
