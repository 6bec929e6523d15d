"""Systems, totals, networks and shocks: checked once, then immutable."""
