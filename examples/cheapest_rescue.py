"""The least cash that leaves ten failures in the synthetic demo, with one bank protected."""

import optnet

plan = optnet.bailout(max_failures=10, protect="Ibis Trust", frontier=5)
print(plan)
optnet.figures.frontier(plan).figure.savefig("frontier.svg")
