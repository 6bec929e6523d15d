"""The fewest failures in the synthetic demo for a budget, with a cap on each country's share."""

import pyomo.environ as pyo

import optnet

BUDGET, CAP = 150_000, 30_000

system = optnet.load()
scenario = {"rule": "furfine", "severity": 2}
print("Without the cap:", len(optnet.bailout(system, budget=BUDGET, **scenario).failed), "fail")

economy = optnet.economy(system, "maxe", **scenario)
model = optnet.models.bailout_model(economy, budget=BUDGET)
model.country_cap = pyo.ConstraintList()
for country in sorted(set(system.countries)):
    at_home = [bank for bank, home in enumerate(system.countries) if home == country]
    model.country_cap.add(sum(model.injection[bank] for bank in at_home) <= CAP)
outcome = optnet.solve(model, time_limit=20)

# This runs the exact cascade on the solver's cash, and raises an error if a saved bank fails.
plan = optnet.solved_rescue(model, economy).assign(country=system.countries)
print(f"With it: {plan['failed'].sum()} fail; the solver says {outcome.status}")
print(plan.groupby("country")[["cash", "failed"]].sum().round())
