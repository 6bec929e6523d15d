"""A solver calls six links optimal where seven are needed, and optnet catches it."""

import optnet

assets = [700_040_040, 40_000_000, 10_080_800, 80_700_000]
liabilities = [80_000_800, 700_780_000, 40_000_040, 10_040_000]
grid = {"model": "textbook", "solver": "highs", "tolerance": [1e-4, 1e-6, 1e-9]}

result = optnet.sensitivity((assets, liabilities), grid=grid)
print(result.conclusion)
print(result.trials[["settings", "claimed", "objective", "holds", "note"]].to_string())
