"""What holds in every network, and what asking the largest borrowers for their lenders settles."""

import optnet

system = optnet.load()
print(optnet.bounds(system, time_limit=3).conclusion)

# A random network stands in for the truth that the banks would report.
truth = optnet.reconstruct(system, "hala").network.to_matrix()
largest = truth.sum().nlargest(20).index
print(optnet.bounds(system, known=truth[largest], time_limit=3).conclusion)
