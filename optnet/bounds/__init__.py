"""What holds in every network that fits the totals."""
