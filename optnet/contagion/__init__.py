"""Valuation, default cascades, their proofs, fire sales and losses."""
