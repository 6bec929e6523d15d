"""The only code that calls a solver. Every call gives an `Outcome`."""
