"""Figures. Each function draws on `ax`, or on a new figure of a fitting size, and returns the axes.

Save one with `ax.figure.savefig("name.pdf")`.
"""

from optnet.report.figures.contagion import (
    cascade_by_round,
    culprits,
    failure_counts,
    fire_sale,
)
from optnet.report.figures.fates import distances, value_ranges
from optnet.report.figures.importance import importance_indices
from optnet.report.figures.links import network
from optnet.report.figures.settings import failure_grid, failures_by_severity
from optnet.report.figures.shock import asset_values, direct_losses
from optnet.report.figures.studies import (
    exact_against_heuristic,
    frontier,
    solver_claims,
)

__all__ = [
    "asset_values",
    "cascade_by_round",
    "culprits",
    "direct_losses",
    "distances",
    "exact_against_heuristic",
    "failure_counts",
    "failure_grid",
    "failures_by_severity",
    "fire_sale",
    "frontier",
    "importance_indices",
    "network",
    "solver_claims",
    "value_ranges",
]
