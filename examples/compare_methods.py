"""Exact methods beside heuristic ones, on the synthetic demo."""

import optnet

result = optnet.compare(seeds=5)
print(result.conclusion)
print(result.summary.query("measure in ['links', 'entropy_over_optimum', 'failures']"))
optnet.figures.exact_against_heuristic(result).figure.savefig("links.pdf")
