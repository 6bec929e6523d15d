"""Maximum entropy, knowing that French banks have lent 30 in all to German ones."""

import cvxpy as cp
import numpy as np

import optnet

system = optnet.load(
    {
        "bank": ["A", "B", "C", "D", "E"],
        "country": ["FR", "FR", "DE", "DE", "IT"],
        "interbank_assets": [40, 25, 30, 15, 10],
        "interbank_liabilities": [20, 25, 35, 25, 15],
    }
)
french, german = (np.array(system.countries) == country for country in ("FR", "DE"))
plain = optnet.reconstruct(system, "maxe").network
print(f"From the banks' totals alone: {french @ plain.to_numpy() @ german:.2f}")

model = optnet.models.entropy_model(system.totals)
france_to_germany = cp.sum(model.amount[french][:, german]) == 30
problem = cp.Problem(model.objective, [*model.constraints, france_to_germany])
outcome = optnet.solve(problem)

# This raises an error if the network misses a bank's totals or the constraint above.
network = optnet.solved_network(problem, system.totals)
print(f"With the constraint: {french @ network.to_numpy() @ german:.2f} ({outcome.status})")
print(network.to_matrix().round(2))
